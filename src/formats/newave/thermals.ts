/** Thermal plants, from CONFT, TERM, EXPT, MANUTT, CLAST and ADTERM. */
import { max, sum } from "simple-statistics";
import { dot } from "../../common/arrays.js";
import type { UniqueNames } from "../unique-names.js";
import { byNumber, groupsOf, secondSectionOf, sectionOf, sized, type DeckLine, type Group } from "./deck.js";
import type { General } from "./general.js";
import { settled, spanAt, type DeckMonth } from "./months.js";
import type { Source } from "./source.js";
import type { CaseRecord } from "./timeline.js";

const CHANGE_KEYS = ["POTEF", "FCMAX", "TEIFT", "IPTER", "GTMIN"] as const;
const DAY_MS = 86_400_000;

/** MW, capacity factor, forced and planned outage in percent, and minimum MW, under EXPT's names. */
type Rating = Record<(typeof CHANGE_KEYS)[number], number>;

interface Unit {
  register: DeckLine;
  /** A plant that is being enlarged or built has only what EXPT gives it; otherwise its replacements would count twice. */
  exists: boolean;
  changes: ReturnType<typeof readChange>[];
  maintenance: DeckLine[];
}

function readChange(line: DeckLine) {
  const key = CHANGE_KEYS.find((known) => known === line.text(5, 10).toUpperCase());
  if (!key) throw line.error(`The change "${line.text(5, 10)}" is not supported; ${CHANGE_KEYS.join(", ")} are.`);
  return { key, value: line.number(11, 19, "the new value"), covers: spanAt(line, 20, 28) };
}

/** The mean MW under maintenance in a month. */
function maintenanceMw(lines: DeckLine[], { year, month }: DeckMonth): number {
  const [first, after] = [Date.UTC(year, month), Date.UTC(year, month + 1)];
  return sum(
    lines.map((line) => {
      const from = Date.UTC(
        line.wholeNumber(44, 48, "the year", 1900, 2500),
        line.wholeNumber(42, 44, "the month", 1, 12) - 1,
        line.wholeNumber(40, 42, "the day", 1, 31),
      );
      const to = from + DAY_MS * line.number(49, 52, "the days of maintenance");
      const share = Math.max(0, Math.min(to, after) - Math.max(from, first)) / (after - first);
      return share * line.number(55, 62, "the MW under maintenance");
    }),
  );
}

function ratingIn(when: DeckMonth, general: General, { register, exists, changes, maintenance }: Unit): Rating {
  const maintenanceYears = general.flag("maintenanceYears") ?? 0;
  const isScheduled = when.year < general.first.year + maintenanceYears;
  const minimumAt = when.year === general.first.year ? 45 + 7 * when.month : 129;
  const rating = {
    POTEF: exists ? register.number(19, 24, "the capacity") : 0,
    FCMAX: register.number(25, 29, "the capacity factor"),
    TEIFT: register.number(31, 37, "the forced outage rate", 0),
    IPTER: isScheduled ? 0 : register.number(38, 44, "the planned outage rate", 0),
    GTMIN: exists ? register.number(minimumAt, minimumAt + 6, "the minimum output", 0) : 0,
  };
  for (const { key, value, covers } of changes) if (covers(when)) rating[key] = value;
  // In the first years, the schedule takes the place of the planned outage rate.
  const outMw = isScheduled ? maintenanceMw(maintenance, when) : 0;
  if (outMw > 0) rating.IPTER = Math.min(100, (100 * outMw) / rating.POTEF);
  return rating;
}

function costIn(when: DeckMonth, general: General, yearly: DeckLine, exceptions: DeckLine[]): number {
  const exception = exceptions.findLast((line) => spanAt(line, 17, 26)(when));
  const start = 30 + 8 * (when.year - general.first.year);
  return exception?.number(8, 15, "the cost") ?? yearly.number(start, start + 7, `the cost in ${when.year}`);
}

/** An LNG plant's lead time, and the output already ordered for the months within it. */
function advanceDispatch(
  { deck, timeline, blocks }: Source,
  name: string,
  group: Group,
  limits: number[][],
): CaseRecord {
  const lead = group.head.wholeNumber(19, 23, "the months of notice", 1, 12);
  if (group.rows.length < lead) throw group.head.error(`${lead} rows of ordered output should follow this line.`);
  const { months, start } = timeline;
  const byBlock = group.rows
    .slice(0, lead)
    .map((row) => blocks.names.map((_, block) => row.numberInWord(block, "the ordered MW")));
  const means = byBlock.map((mw, stage) => dot(blocks.sharesIn(months[(start + stage) % months.length]), mw));
  const move = max(byBlock.flatMap((mw, stage) => mw.map((each) => Math.abs(each - means[stage]))));
  if (move >= 0.1)
    deck.adjustments.push(
      `The output ordered from ${name} is the same in all blocks, which moves up to ${sized(move, "MW")}.`,
    );
  // As in NEWAVE, an order that the plant's limits do not allow gives way to them.
  const ordered = months.map((_, index) => {
    const stage = (index - start + months.length) % months.length;
    return stage < lead ? Math.min(limits[1][index], Math.max(limits[0][index], means[stage])) : 0;
  });
  return { lead_stages: lead, committed_mw: timeline.follow("thermals", name, "committed_mw", ordered, 2, 0) };
}

/** `mustRunMw` has, by area, the most that its thermals can be made to give. */
export function thermalRows(source: Source, names: UniqueNames) {
  const { deck, general, timeline, areas } = source;
  const registers = byNumber(sectionOf(deck.lines("TERM").slice(2)), 1, 4);
  const changes = byNumber(sectionOf(deck.optionalLines("EXPT", 2)), 0, 4);
  const maintenance = byNumber(
    sectionOf(deck.optionalLines("MANUTT", 2, general.flag("maintenanceYears") !== 0)),
    17,
    20,
  );
  const classLines = deck.lines("CLAST").slice(2);
  const [classes, exceptions] = [sectionOf(classLines), secondSectionOf(classLines, 2)].map((lines) =>
    byNumber(lines, 1, 5),
  );
  const advanceLines = sectionOf(deck.optionalLines("ADTERM", 2, general.flag("advanceDispatch") === 1));
  const advances = groupsOf(advanceLines, (line) => line.text(0, 5) !== "");
  const months = timeline.months.map(settled);
  const idle: string[] = [];
  const mustRunMw = new Map<string, number>();
  const rows = sectionOf(deck.lines("CONFT").slice(2)).flatMap<CaseRecord>((line) => {
    const [number, status] = [line.number(1, 5, "the plant's number"), line.text(30, 32)];
    const listedName = line.text(6, 18) || `thermal ${number}`;
    if (!["EX", "EE", "NE", "NC"].includes(status))
      throw line.error(`The status "${status}" is not one of EX, EE, NE and NC.`);
    const own = (changes.get(number) ?? []).map(readChange);
    const ratings = (status === "NC" ? [] : months).map((when) =>
      ratingIn(when, general, {
        register: line.lookUp(1, 5, registers, "plant", deck.nameOf("TERM"))[0],
        exists: status === "EX",
        changes: own,
        maintenance: maintenance.get(number) ?? [],
      }),
    );
    const most = ratings.map(
      ({ POTEF, FCMAX, TEIFT, IPTER }) => POTEF * (FCMAX / 100) * (1 - TEIFT / 100) * (1 - IPTER / 100),
    );
    if (most.every((mw) => mw < 0.005)) {
      idle.push(listedName);
      return [];
    }
    const least = ratings.map(({ GTMIN }, index) => Math.min(GTMIN, most[index]));
    const [yearly] = line.lookUp(35, 39, classes, "cost class", deck.nameOf("CLAST"));
    const dated = exceptions.get(line.number(35, 39, "the cost class")) ?? [];
    const costs = months.map((when) => costIn(when, general, yearly, dated));
    const name = names.take(listedName);
    const advance = advances.find(({ head }) => head.number(0, 5, "the plant's number") === number);
    const area = line.lookUp(21, 25, areas, "subsystem", deck.nameOf("SISTEMA"));
    mustRunMw.set(area, (mustRunMw.get(area) ?? 0) + max(advance ? most : least));
    return {
      name,
      area,
      min_mw: timeline.follow("thermals", name, "min_mw", least, 2),
      max_mw: timeline.follow("thermals", name, "max_mw", most, 2),
      cost: timeline.follow("thermals", name, "cost", costs, 2),
      ...(advance && advanceDispatch(source, name, advance, [least, most])),
    };
  });
  if (idle.length > 0) deck.omissions.push(`${idle.length} thermal plants with 0 MW throughout: ${idle.join(", ")}.`);
  return { thermals: rows, mustRunMw };
}
