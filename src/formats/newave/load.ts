/** Demand, and the small plants that NEWAVE takes off it: here they are renewables, so that a surplus can be exported. */
import { max, min } from "simple-statistics";
import { groupsOf, rounded, sectionOf, type DeckLine } from "./deck.js";
import { inYearRows, isYearRow } from "./months.js";
import type { Source } from "./source.js";
import { areaAt } from "./system.js";
import type { CaseRecord } from "./timeline.js";

/** By area, as MW by month and block. */
function totals({ timeline, areas, blocks }: Source, lines: DeckLine[], what: "load" | "small") {
  const byArea = new Map(
    [...areas.values()].map((area) => [area, timeline.months.map(() => blocks.names.map(() => 0))]),
  );
  for (const group of groupsOf(lines, (line) => !isYearRow(line))) {
    const { head } = group;
    const numbers = [head.number(0, 4, "the subsystem")];
    if (what === "small") numbers.push(Number(/^\d+/.exec(head.text(4, 10))?.[0] ?? 1));
    const total = byArea.get(areaAt(head, 0, areas))!;
    timeline.months.forEach((when, index) => {
      const mw = inYearRows(group, when, 7, 8);
      blocks.factorsOf(what, numbers, when).forEach((factor, block) => (total[index][block] += mw * factor));
    });
  }
  return byArea;
}

export function loadRows(source: Source, lines: { load: DeckLine[]; small: DeckLine[] }) {
  const { deck, general, timeline, blocks } = source;
  const extra = sectionOf(deck.optionalLines("C_ADIC", 2, general.flag("extraLoad") !== 0));
  const [load, small] = [totals(source, [...lines.load, ...extra], "load"), totals(source, lines.small, "small")];
  // Either may be negative, and then counts as the other.
  const netted = (own: typeof load, other: typeof load) =>
    [...own].map(([area, mw]) => ({
      area,
      mw: mw.map((byBlock, index) =>
        byBlock.map((value, block) => Math.max(0, value) + Math.max(0, -other.get(area)![index][block])),
      ),
    }));
  const plants = netted(small, load)
    .map(({ area, mw }) => ({ name: `${area} small plants`, area, mw, maxMw: Math.ceil(max(mw.flat())) }))
    .filter(({ maxMw }) => maxMw > 0);
  const rowsOf = (columns: { name: string; values: number[][] }[]): CaseRecord[] =>
    timeline.months.flatMap((_, index) =>
      blocks.names.map((name, block) => ({
        ...timeline.timeOf(index),
        block: name,
        ...Object.fromEntries(columns.map((column) => [column.name, column.values[index][block]])),
      })),
    );
  const scaled = (mw: number[][], by: number, decimals: number) =>
    mw.map((byBlock) => byBlock.map((value) => rounded(value / by, decimals)));
  return {
    demand: rowsOf(netted(load, small).map(({ area, mw }) => ({ name: area, values: scaled(mw, 1, 2) }))),
    renewables: plants.map(({ name, area, maxMw }) => ({ name, area, max_mw: maxMw })),
    profiles:
      plants.length === 0 ? [] : rowsOf(plants.map(({ name, mw, maxMw }) => ({ name, values: scaled(mw, maxMw, 8) }))),
  };
}

/** NEWAVE lets must-run power that no load takes go to waste. An area that may need to has a market that pays nothing. */
export function wasteRows(demand: CaseRecord[], mustRunMw: Map<string, number>): CaseRecord[] {
  return [...mustRunMw].flatMap(([area, mw]) => {
    const excess = Math.ceil(mw - min(demand.map((row) => Number(row[area]))));
    return excess > 0 ? [{ name: `${area} waste`, area, price: 0, max_sell_mw: excess }] : [];
  });
}
