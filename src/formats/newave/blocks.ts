/** PATAMAR: the load blocks, and the factors that shape load, link limits and small plants over them. */
import { sum } from "simple-statistics";
import { indicesUpTo } from "../../common/arrays.js";
import { groupsOf, rounded, type Deck, type DeckLine, type Group } from "./deck.js";
import type { DeckMonth } from "./months.js";
import type { CaseRecord, Timeline } from "./timeline.js";

type Shaped = "load" | "links" | "small";

export interface Blocks {
  names: string[];
  /** By block; they sum to 1. */
  sharesIn: (when: DeckMonth) => number[];
  /** By block, for the thing with these numbers; 1 where the file gives none. */
  factorsOf: (what: Shaped, numbers: number[], when: DeckMonth) => number[];
}

const hasValues = (line: DeckLine) => /\d\.\d|(^|\s)\.\d/.test(line.content);
const isHeading = (line: DeckLine) => /^[^\d]*[A-Z]/i.test(line.content) && !hasValues(line);

/** The stretches of data between headings: shares, then the factors of load, links and small plants. */
function sectionsOf(lines: DeckLine[]): DeckLine[][] {
  const sections: DeckLine[][] = [];
  let isOpen = false;
  for (const line of lines.filter(({ isBlank }) => !isBlank)) {
    const isData = !line.isEnd && !isHeading(line);
    if (!isOpen && (isData || line.isEnd)) sections.push([]);
    if (isData) sections[sections.length - 1].push(line);
    isOpen = isData;
  }
  return sections;
}

/** Rows of twelve months, one for each block. Rows by year have the year on the first of each set. */
export function blockValues({ head, rows }: Group, count: number, when: DeckMonth, start: number, width: number) {
  const isByYear = rows.some((row) => /^\d{4}$/.test(row.text(0, start - 1)));
  if (isByYear) {
    const first = rows.findIndex((row) => row.text(0, start - 1) === String(when.year));
    if (first < 0 || first + count > rows.length)
      throw head.error(`No ${count} rows for ${when.year} follow this line.`);
    const at = start + width * when.month;
    return rows.slice(first, first + count).map((row) => row.number(at, at + width - 1, "a load block's value"));
  }
  // Seasonal values come as a row for each block, or as one for each month.
  const table = rows.map((row) => (row.content.match(/\d*\.\d+/g) ?? []).map(Number));
  const fits = (height: number, length: number) =>
    table.length === height && table.every((row) => row.length === length);
  if (fits(count, 12)) return table.map((row) => row[when.month]);
  if (fits(12, count)) return table[when.month];
  throw head.error(`Values for 12 months and ${count} blocks should follow this line.`);
}

export function readBlocks(deck: Deck): Blocks {
  const lines = deck.optionalLines("PATAMAR", 0);
  const count =
    lines.length === 0 ? 1 : (lines.at(2) ?? lines[0]).wholeNumber(0, 4, "the number of load blocks", 1, 24);
  if (count === 1) return { names: ["all"], sharesIn: () => [1], factorsOf: () => [1] };
  const sections = sectionsOf(lines.slice(3));
  if (sections.length < 2) throw deck.error("PATAMAR", "Its section of load factors is missing.");
  const [load, links, small] = [1, 2, 3].map((index) => {
    const groups = groupsOf(sections.at(index) ?? [], (line) => !hasValues(line));
    const keyOf = ({ head }: Group) => /^[\d\s]*/.exec(head.content)![0].trim().split(/\s+/).map(Number).join();
    return new Map(groups.map((group) => [keyOf(group), group]));
  });
  const shaped = { load, links, small };
  return {
    names: count === 3 ? ["heavy", "medium", "light"] : indicesUpTo(count).map((block) => `block ${block + 1}`),
    sharesIn(when) {
      const shares = blockValues({ head: lines[2], rows: sections[0] }, count, when, 6, 8);
      if (!shares.every((share) => share > 0))
        throw lines[2].error(`A block has no hours in ${when.month + 1}/${when.year}.`);
      return shares.map((share) => share / sum(shares));
    },
    factorsOf(what, numbers, when) {
      const group = shaped[what].get(numbers.join());
      return group ? blockValues(group, count, when, 8, 7) : new Array<number>(count).fill(1);
    },
  };
}

/** The last year's shares by season, and those of the earlier years that differ. */
export function blockRows(blocks: Blocks, { months, isFrozen }: Timeline): CaseRecord[] {
  const rowsOf = (when: DeckMonth, season: number, year?: number) =>
    blocks
      .sharesIn(when)
      .map((share, block) => ({ year, season, block: blocks.names[block], share: rounded(share, 9) }));
  if (isFrozen) return months.flatMap((when, index) => rowsOf(when, index + 1));
  const lastYear = months.slice(-12);
  const differs = (when: DeckMonth) =>
    blocks.sharesIn(when).join() !== blocks.sharesIn(lastYear.find(({ month }) => month === when.month)!).join();
  return [
    ...lastYear.flatMap((when) => rowsOf(when, when.month + 1)),
    ...months.filter(differs).flatMap((when) => rowsOf(when, when.month + 1, when.year)),
  ];
}
