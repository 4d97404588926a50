/** Local inflows, from the total flows of VAZOES and VAZPAST. */
import { linearRegression, mean, sum } from "simple-statistics";
import { indicesUpTo } from "../../common/arrays.js";
import type { PlainTable } from "../tables/table.js";
import { rounded, sectionOf, sized, type Deck } from "./deck.js";
import { mendDiversions } from "./diversions.js";
import type { General } from "./general.js";
import { countOf, type DeckMonth } from "./months.js";
import { courseOf, yieldOf } from "./ratings.js";
import type { Site } from "./sites.js";

export interface Inflows {
  firstYear: number;
  monthCount: number;
  /** By month of the record, in m³/s; only for sites that have any. */
  local: Map<Site, number[]>;
}

/** The file does not say whether a month has 320 gauges or 600. Under the right width, one month resembles the next. */
function gaugeCountOf(bytes: Buffer): number {
  const count = Math.min(bytes.length / 4, 24_000) - 600;
  const size = (index: number) => Math.log1p(Math.abs(bytes.readInt32LE(4 * index)));
  const change = (width: number) => {
    let total = 0;
    for (let index = 0; index + 1 <= count; index++) total += Math.abs(size(index + width) - size(index));
    return total;
  };
  return change(600) < change(320) ? 600 : 320;
}

/** The years that every site's record covers. */
function recordYears(sites: Site[], { firstRecordYear }: General): [first: number, last: number] {
  let [first, last] = [firstRecordYear, Infinity];
  for (const { line } of sites) {
    first = Math.max(first, line.number(58, 62, "the first year of the record", 0));
    last = Math.min(last, line.number(67, 71, "the last year of the record", 0) || Infinity);
    if (last < first) throw line.error("This plant's record has no year in common with those before it.");
  }
  return [first, last];
}

function gaugeReader(deck: Deck, general: General, sites: Site[]) {
  const bytes = deck.bytes("VAZOES");
  const gaugeCount = gaugeCountOf(bytes);
  const [firstYear, declaredLast] = recordYears(sites, general);
  // Undeclared, the record ends where NEWAVE's does: two years before the study.
  const lastYear = Number.isFinite(declaredLast) ? declaredLast : general.first.year - 2;
  const [start, monthCount] = [12 * (firstYear - general.firstRecordYear), 12 * (lastYear - firstYear + 1)];
  if (monthCount <= 0 || bytes.length < 4 * gaugeCount * (start + monthCount)) {
    throw deck.error("VAZOES", `It does not hold the record of ${firstYear} to ${lastYear} for ${gaugeCount} gauges.`);
  }
  const beyond = sites.find((site) => site.gauge > gaugeCount);
  if (beyond)
    throw beyond.line.error(`The gauge ${beyond.gauge} is past the ${gaugeCount} of ${deck.nameOf("VAZOES")}.`);
  const flow = (gauge: number, month: number) => bytes.readInt32LE(4 * (gaugeCount * (start + month) + gauge - 1));
  return { firstYear, monthCount, flow };
}

const gaugesOf = (site: Site, sites: Site[]) =>
  site.localGauges ?? [site.gauge, ...sites.filter((other) => other.dischargesTo === site).map(({ gauge }) => -gauge)];

const localFlow = (gauges: readonly number[], flowAt: (gauge: number) => number) =>
  gauges.reduce((total, gauge) => total + Math.sign(gauge) * flowAt(Math.abs(gauge)), 0);

/** Also reroutes the sites on rivers with a known diversion. */
export function readInflows(deck: Deck, general: General, sites: Site[]): Inflows {
  const { firstYear, monthCount, flow } = gaugeReader(deck, general, sites);
  const months = Array.from({ length: monthCount }, (_, month) => month);
  mendDiversions(deck, sites, (gauge) => months.some((month) => flow(gauge, month) !== 0));
  const local = new Map<Site, number[]>();
  const negatives = new Map<Site, number[]>();
  for (const site of sites) {
    const gauges = gaugesOf(site, sites);
    const series = months.map((month) => localFlow(gauges, (gauge) => flow(gauge, month)));
    const negative = series.filter((value) => value < 0);
    if (negative.length > 0) negatives.set(site, negative);
    if (series.some((value) => value > 0))
      local.set(
        site,
        series.map((value) => Math.max(0, value)),
      );
  }
  if (local.size === 0) throw deck.error("VAZOES", "It gives no inflow to any plant.");
  reportNegatives(deck, negatives, monthCount);
  return { firstYear, monthCount, local };
}

function reportNegatives(deck: Deck, negatives: Map<Site, number[]>, monthCount: number): void {
  if (negatives.size === 0) return;
  const total = [...negatives.values()].flat().length;
  const addedMw = -sum([...negatives].map(([site, flows]) => sum(flows) * yieldOf(site))) / monthCount;
  deck.adjustments.push(
    `${total} negative local inflows, in ${negatives.size} series, are set to 0, which adds ${sized(addedMw, "MW")} on average.`,
  );
  for (const [{ name, gauge }, { length: count }] of negatives) {
    if (count < monthCount / 10) continue;
    deck.adjustments.push(
      `Check ${name}: its local inflow is negative in ${count} of ${monthCount} months. Gauge ${gauge}, or one above it, ` +
        "may be artificial, and then the case has too much water there.",
    );
  }
}

export function inflowTable({ firstYear, monthCount, local }: Inflows): PlainTable {
  const series = [...local.values()];
  return {
    columns: ["year", "season", ...[...local.keys()].map((site) => site.name)],
    rows: indicesUpTo(monthCount).map((month) => [
      firstYear + Math.floor(month / 12),
      (month % 12) + 1,
      ...series.map((values) => values[month]),
    ]),
  };
}

/** The inflow to expect in the first month: its mean, or its regression on the month before, where that is known. */
export function firstInflow({ local }: Inflows, site: Site, first: DeckMonth, recent?: PlainTable): number {
  const series = local.get(site);
  if (!series) return 0;
  const months = indicesUpTo(series.length).filter((index) => index % 12 === first.month);
  const latest =
    recent && [...recent.rows].find(([year, season]) => 12 * Number(year) + Number(season) === countOf(first));
  const before = Number(latest?.[recent!.columns.indexOf(site.name)]);
  const pairs = months.filter((index) => index > 0).map((index) => [series[index - 1], series[index]]);
  const { m: slope, b: intercept } = linearRegression(pairs);
  const expected = slope > 0 && before >= 0 ? intercept + slope * before : mean(months.map((index) => series[index]));
  return rounded(Math.max(0, expected), 2);
}

/** The twelve months before the deck's planning month, which stand in calendar order. */
export function recentInflowTable(deck: Deck, general: General, sites: Site[], { local }: Inflows) {
  const isByGauge = general.flag("recentInflows") === 2 && general.frozenYear === undefined;
  const [dated, ...lines] = deck.optionalLines("VAZPAST", 2, isByGauge);
  if (lines.length === 0) return undefined;
  const [month, year] = (dated.content.match(/\d+/g) ?? []).map(Number);
  if (!(month >= 1 && month <= 12 && year > 1800))
    throw dated.error("This line should give the planning month and year.");
  const byGauge = new Map(sectionOf(lines).map((line) => [line.number(0, 5, "the gauge"), line]));
  const gauges = [...local.keys()].map((site) => gaugesOf(site, sites));
  const rows = indicesUpTo(12)
    .map((back) => countOf({ year, month: month - 1 }) - 12 + back)
    .filter((count) => count < countOf(general.first))
    .map((count) => {
      const start = 18 + 10 * (count % 12);
      const flowAt = (gauge: number) => byGauge.get(gauge)?.number(start, start + 10, "a flow", NaN) ?? NaN;
      const flows = gauges.map((own) => rounded(Math.max(0, localFlow(own, flowAt)), 2));
      return [Math.floor(count / 12), (count % 12) + 1, ...flows];
    });
  return rows.length > 0
    ? { columns: ["year", "season", ...[...local.keys()].map(({ name }) => name)], rows }
    : undefined;
}

/** For each site and month of the record, its own inflow and all that can spill into it. */
export function totalFlows(sites: Site[], { local, monthCount }: Inflows): Map<Site, number[]> {
  const totals = new Map(sites.map((site) => [site, new Array<number>(monthCount).fill(0)]));
  for (const [source, series] of local) {
    for (const site of courseOf(source, "spillsTo")) {
      const total = totals.get(site)!;
      series.forEach((value, month) => (total[month] += value));
    }
  }
  return totals;
}
