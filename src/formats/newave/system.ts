/** Areas, deficit, links, load blocks and demand, from SISTEMA, C_ADIC and PATAMAR. */
import { mean, sum } from "simple-statistics";
import type { PlainTable } from "../tables/table.js";
import { UniqueNames } from "../unique-names.js";
import { rounded, sectionOf, type Deck, type DeckLine } from "./deck.js";
import type { General } from "./general.js";

/** The operator's own abbreviations. */
const SHORT_NAMES = new Map([
  ["SUDESTE", "SE"],
  ["SUL", "S"],
  ["NORDESTE", "NE"],
  ["NORTE", "N"],
]);

/** Names by subsystem number. */
export type Areas = Map<number, string>;

/** A line that says what follows, and the rows of years under it. */
interface Group {
  head: DeckLine;
  rows: DeckLine[];
}

function groupsOf(lines: DeckLine[], isHead: (line: DeckLine) => boolean): Group[] {
  const groups: Group[] = [];
  for (const line of lines) {
    if (isHead(line)) groups.push({ head: line, rows: [] });
    else if (groups.length > 0) groups[groups.length - 1].rows.push(line);
    else throw line.error("Expected a line with the number of a subsystem before this one.");
  }
  return groups;
}

const yearGroups = (lines: DeckLine[]) => groupsOf(lines, (line) => !/^(\d{4}|POS|PRE)$/.test(line.text(0, 4)));

/** Mean MW by season. */
function monthlyValues({ head, rows }: Group, { months }: General): number[] {
  return months.map(({ year, month }) => {
    const row = rows.find((line) => line.text(0, 4) === String(year));
    if (!row) throw head.error(`No row for ${year} follows this line.`);
    return row.number(7 + 8 * month, 14 + 8 * month, "mean MW", 0);
  });
}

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

const areaAt = (line: DeckLine, start: number, areas: Areas) =>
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

function linkTable(deck: Deck, lines: DeckLine[], general: General, areas: Areas): PlainTable {
  const rows = yearGroups(lines).flatMap(({ head, rows }) => {
    const [from, to] = [areaAt(head, 0, areas), areaAt(head, 4, areas)];
    if (head.text(23, 24) === "1") {
      deck.omissions.push(`The least exchange between ${from} and ${to} (${deck.nameOf("SISTEMA")}).`);
      return [];
    }
    // The years start again for the way back.
    const turn = rows.findLastIndex((row) => row.text(0, 4) === rows[0].text(0, 4));
    if (turn <= 0) throw head.error("Rows for both directions should follow this line.");
    const limit = (part: DeckLine[]) => rounded(mean(monthlyValues({ head, rows: part }, general)), 1);
    return [
      [from, to, limit(rows.slice(0, turn))],
      [to, from, limit(rows.slice(turn))],
    ].filter(([, , megawatts]) => megawatts !== 0);
  });
  return { columns: ["from", "to", "max_mw"], rows };
}

interface Blocks {
  names: string[];
  /** By season and block. */
  shares: number[][];
  /** By area, season and block; 1 for an area that has none. */
  factors: Map<string, number[][]>;
}

/** A table with one line a block for each year, the year standing on the first of them. */
function blockValues({ head, rows }: Group, count: number, general: General, start: number, step: number): number[][] {
  return general.months.map(({ year, month }) => {
    const first = rows.findIndex((row) => row.text(0, start - 1) === String(year));
    if (first < 0 || first + count > rows.length) throw head.error(`No ${count} rows for ${year} follow this line.`);
    return rows
      .slice(first, first + count)
      .map((row) => row.number(start + step * month, start + 6 + step * month, "a load block's value"));
  });
}

function readBlocks(deck: Deck, general: General, areas: Areas): Blocks {
  const lines = deck.has("PATAMAR") ? deck.lines("PATAMAR") : [];
  const count =
    lines.length === 0 ? 1 : (lines.at(2) ?? lines[0]).wholeNumber(0, 4, "the number of load blocks", 1, 24);
  if (count === 1) return { names: ["all"], shares: general.months.map(() => [1]), factors: new Map() };
  if (general.flag(40) === 0) {
    throw deck.error(
      "PATAMAR",
      "Seasonal load blocks (DURACAO POR PATAMAR 0 in DGER) are not supported; blocks by year are.",
    );
  }
  const headings = lines.findIndex((line, index) => index >= 6 && /[A-Z]/i.test(line.content));
  if (headings < 0) throw deck.error("PATAMAR", "Its section of load factors is missing.");
  const groups = groupsOf(
    sectionOf(lines.slice(headings + 4)),
    (line) => line.text(8) === "" || /^[A-Z]/i.test(line.text(4)),
  );
  deck.omissions.push(`Block factors of links and of small generation (${deck.nameOf("PATAMAR")}).`);
  return {
    names:
      count === 3 ? ["heavy", "medium", "light"] : Array.from({ length: count }, (_, block) => `block ${block + 1}`),
    shares: blockValues({ head: lines[5], rows: lines.slice(6, headings) }, count, general, 6, 8),
    factors: new Map(groups.map((group) => [areaAt(group.head, 0, areas), blockValues(group, count, general, 8, 7)])),
  };
}

/** For an area and a season, the sum of its groups. */
function totals(lines: DeckLine[], general: General, areas: Areas): (area: string, season: number) => number {
  const groups = yearGroups(lines).map((group) => ({
    area: areaAt(group.head, 0, areas),
    values: monthlyValues(group, general),
  }));
  return (area, season) => sum(groups.filter((group) => group.area === area).map(({ values }) => values[season]));
}

function demandTable(
  deck: Deck,
  general: General,
  areas: Areas,
  blocks: Blocks,
  load: DeckLine[],
  small: DeckLine[],
): PlainTable {
  const hasExtra = deck.has("C_ADIC") && general.flag(51) !== 0;
  const extra = hasExtra ? sectionOf(deck.lines("C_ADIC").slice(2)) : [];
  const [loadOf, smallOf] = [totals([...load, ...extra], general, areas), totals(small, general, areas)];
  const surplusAreas = new Set<string>();
  const rows = general.months.flatMap((_, season) =>
    blocks.names.map((name, block) => {
      const demands = [...areas.values()].map((area) => {
        const net = loadOf(area, season) * (blocks.factors.get(area)?.[season][block] ?? 1) - smallOf(area, season);
        if (net < 0) surplusAreas.add(area);
        return rounded(Math.max(0, net), 1);
      });
      return [season + 1, name, ...demands];
    }),
  );
  for (const area of surplusAreas) {
    deck.omissions.push(
      `Small generation beyond the load of ${area}: where it is the larger, demand is 0 and the surplus is lost.`,
    );
  }
  return { columns: ["season", "block", ...areas.values()], rows };
}

export function readSystem(deck: Deck, general: General): { areas: Areas; tables: Record<string, PlainTable> } {
  const { tiers, sections } = systemSections(deck);
  const [deficit, links, load, small] = sections;
  const areas = areasOf(deficit);
  const blocks = readBlocks(deck, general, areas);
  const shares = blocks.shares.flatMap((season, index) =>
    season.map((share, block) => [index + 1, blocks.names[block], rounded(share / sum(season), 9)]),
  );
  const tables = {
    demand: demandTable(deck, general, areas, blocks, load, small),
    blocks: { columns: ["season", "block", "share"], rows: shares },
    deficit: deficitTable(deficit, tiers, areas),
    links: linkTable(deck, links, general, areas),
  };
  return { areas, tables };
}
