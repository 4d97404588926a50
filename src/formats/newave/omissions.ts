/** What a deck holds that a case does not take. */
import type { Deck, DeckFile } from "./deck.js";
import type { General } from "./general.js";

/** What each file holds, and the line of DGER that switches it. */
const UNREAD_FILES: [file: DeckFile, content: string, switchLine?: number][] = [
  ["EXPH", "Dates of new hydro units and the filling of new reservoirs; existing plants have all their units"],
  ["MANUTT", "Dated thermal maintenance", 33],
  ["GTMINPAT", "Thermal minimums by load block"],
  ["ADTERM", "Advance dispatch of LNG plants", 55],
  ["VAZPAST", "Last year's flows; stage 1 has the mean inflow of its month", 34],
  ["DSVAGUA", "Withdrawals of water", 41],
  ["GHMIN", "Least hydro output", 57],
  ["RE", "Electrical limits on groups of plants", 64],
  ["AGRINT", "Joint limits on links", 47],
  ["LOSS", "Transmission losses", 37],
  ["PENALID", "Penalties for breaking limits"],
  ["CURVA", "Risk-aversion curves", 43],
  ["SAR", "The risk-aversion surface", 60],
  ["CVAR", "The risk measure", 61],
  ["ITAIPU", "Itaipu's limits", 35],
  ["BID", "Demand-side bids", 36],
  ["ELNINO", "El Niño conditioning", 38],
  ["ENSOAUX", "El Niño indices", 38],
  ["C_ADIC", "Extra load", 51],
];

const CHANGE_MEANINGS = new Map([
  ["VAZMIN", "least release"],
  ["VAZMINT", "dated least release"],
  ["VMAXT", "flood-control volume"],
  ["VMINT", "least operating volume"],
  ["CFUGA", "tailrace level"],
  ["VOLMAX", "maximum volume"],
  ["NUMCNJ", "machine sets"],
  ["NUMMAQ", "units"],
]);

function plantChanges(deck: Deck): string[] {
  const counts = new Map<string, number>();
  for (const line of deck.has("MODIF") ? deck.lines("MODIF").slice(2) : []) {
    const key = line.text(0).split(/\s/)[0].toUpperCase();
    if (key !== "" && key !== "USINA") counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  const kinds = [...counts].map(
    ([key, count]) => `${count} ${key}${CHANGE_MEANINGS.has(key) ? ` (${CHANGE_MEANINGS.get(key)})` : ""}`,
  );
  return kinds.length === 0 ? [] : [`Changes to hydro plants (${deck.nameOf("MODIF")}): ${kinds.join(", ")}.`];
}

function riskMeasure(deck: Deck, { flag }: General): string[] {
  const line = deck.has("CVAR") && flag(61) === 1 ? deck.lines("CVAR").at(2) : undefined;
  if (!line) return [];
  const [alpha, lambda] = [
    line.number(7, 12, "alpha in percent") / 100,
    line.number(14, 19, "lambda in percent") / 100,
  ];
  return [
    `The risk measure (${deck.nameOf("CVAR")}). To use it, add --set risk.lambda=${lambda} --set risk.alpha=${alpha}.`,
  ];
}

function unreadFiles(deck: Deck, { flag }: General): string[] {
  const unread = new Set(deck.unopenedFiles());
  const known = UNREAD_FILES.filter(([file]) => unread.delete(deck.nameOf(file)));
  const describe = ([file, content]: (typeof known)[number]) => `${content} (${deck.nameOf(file)})`;
  const off = known.filter(([, , line]) => line !== undefined && flag(line) === 0);
  return [
    ...known.filter((entry) => !off.includes(entry)).map((entry) => `${describe(entry)}.`),
    ...(off.length > 0 ? [`Switched off in the deck too: ${off.map(describe).join("; ")}.`] : []),
    ...(unread.size > 0 ? [`Other files, not read: ${[...unread].join(", ")}.`] : []),
  ];
}

/** Call it last, since it lists the files that nothing has opened. */
export function listOmissions(deck: Deck, general: General): string[] {
  const { years, year, postStudyYears, flag } = general;
  const settings = deck.nameOf("DGER");
  return [
    `Change over ${years > 1 ? "the years" : "the year"}: every year has the demand and load blocks of ${year}, and thermal ` +
      `limits, thermal costs and link limits are the means of ${year}. The starting volumes are those of the deck's first month.`,
    ...(postStudyYears > 0 ? [`The ${postStudyYears} post-study years: water left at the end has no value.`] : []),
    `The inflow model and the solver's settings (${settings}): inflows follow the regional model. For PAR(p), add --set inflows.model=par, and for PAR(p)-A also --set inflows.annual=true.`,
    ...(flag(22) === 0
      ? [
          `The starting energy by region (${settings}): each plant starts at its own volume in ${deck.nameOf("CONFHD")}.`,
        ]
      : []),
    ...riskMeasure(deck, general),
    ...deck.omissions,
    `Evaporation, least flows, hydro outage rates and diversions (${deck.nameOf("HIDR")}), and storage that is regulated weekly or daily.`,
    ...plantChanges(deck),
    ...unreadFiles(deck, general),
  ];
}
