/** SISTEMA's sections, its areas and its deficit. */
import type { PlainTable } from "../tables/table.js";
import { UniqueNames } from "../unique-names.js";
import { sectionOf, type Deck, type DeckLine } from "./deck.js";

/** The operator's own abbreviations. */
const SHORT_NAMES = new Map([
  ["SUDESTE", "SE"],
  ["SUL", "S"],
  ["NORDESTE", "NE"],
  ["NORTE", "N"],
]);

/** Names by subsystem number. */
export type Areas = Map<number, string>;

/** After line 4, each section is a title, two lines of headings, its data and 999. */
function systemSections(deck: Deck): { tiers: number; sections: DeckLine[][] } {
  let lines = deck.lines("SISTEMA");
  const count = lines.at(3);
  lines = lines.slice(4);
  const sections = ["deficit costs", "link limits", "load", "small generation"].map((what) => {
    const end = lines.findIndex((line) => line.isEnd);
    if (end < 3) throw deck.error("SISTEMA", `Its section of ${what} is missing, or is not closed by 999.`);
    const section = sectionOf(lines.slice(3));
    lines = lines.slice(end + 1);
    return section;
  });
  return { tiers: count!.wholeNumber(0, 5, "the number of deficit tiers", 0, 4), sections };
}

const isHub = (line: DeckLine) => line.text(17, 18) === "1";

function areasOf(lines: DeckLine[]): Areas {
  const names = new UniqueNames();
  const hubCount = lines.filter(isHub).length;
  return new Map(
    lines.map((line) => {
      const [number, name] = [line.number(1, 4, "the subsystem"), line.text(5, 15)];
      return [
        number,
        names.take(isHub(line) && hubCount === 1 ? "Hub" : (SHORT_NAMES.get(name) ?? (name || `area ${number}`))),
      ];
    }),
  );
}

export const areaAt = (line: DeckLine, start: number, areas: Areas) =>
  line.lookUp(start, start + 4, areas, "subsystem", "SISTEMA's list");

function deficitTable(lines: DeckLine[], tiers: number, areas: Areas): PlainTable {
  const byArea = lines
    .filter((line) => !isHub(line))
    .map((line) => ({
      area: areaAt(line, 0, areas),
      rows: Array.from({ length: tiers }, (_, tier) => [
        line.number(51 + 6 * tier, 56 + 6 * tier, "the depth of a deficit tier"),
        line.number(19 + 8 * tier, 26 + 8 * tier, "the cost of a deficit tier"),
      ]).filter(([depth]) => depth > 0),
    }));
  if (new Set(byArea.map(({ rows }) => rows.join(" "))).size === 1)
    return { columns: ["depth", "cost"], rows: byArea[0].rows };
  return {
    columns: ["depth", "cost", "area"],
    rows: byArea.flatMap(({ area, rows }) => rows.map((row) => [...row, area])),
  };
}

/** For a deck that allows no deficit, but whose other limits need a price. */
const FALLBACK_DEFICIT_COST = 10_000;

export function readSystem(deck: Deck) {
  const { tiers, sections } = systemSections(deck);
  const [costs, links, load, small] = sections;
  const areas = areasOf(costs);
  const deficit = deficitTable(costs, tiers, areas);
  const deficitCost = Math.max(0, ...[...deficit.rows].map(([, cost]) => Number(cost))) || FALLBACK_DEFICIT_COST;
  return { areas, deficit, deficitCost, lines: { links, load, small } };
}
