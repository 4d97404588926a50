/** Local inflows, from the total flows of VAZOES.DAT. */
import type { Deck } from "./deck.js";
import { mendDiversions } from "./diversions.js";
import type { General } from "./general.js";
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

/** Also reroutes the sites on rivers with a known diversion. */
export function readInflows(deck: Deck, general: General, sites: Site[]): Inflows {
  const { firstYear, monthCount, flow } = gaugeReader(deck, general, sites);
  const months = Array.from({ length: monthCount }, (_, month) => month);
  mendDiversions(deck, sites, (gauge) => months.some((month) => flow(gauge, month) !== 0));
  const local = new Map<Site, number[]>();
  const negatives = new Map<Site, number>();
  for (const site of sites) {
    const above = sites.filter((other) => other.dischargesTo === site);
    const gauges = site.localGauges ?? [site.gauge, ...above.map(({ gauge }) => -gauge)];
    const series = months.map((month) =>
      gauges.reduce((total, gauge) => total + Math.sign(gauge) * flow(Math.abs(gauge), month), 0),
    );
    const negativeCount = series.filter((value) => value < 0).length;
    if (negativeCount > 0) negatives.set(site, negativeCount);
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

function reportNegatives(deck: Deck, negatives: Map<Site, number>, monthCount: number): void {
  const total = [...negatives.values()].reduce((sum, count) => sum + count, 0);
  if (total > 0) deck.adjustments.push(`${total} negative local inflows, in ${negatives.size} series, are set to 0.`);
  for (const [{ name, gauge }, count] of negatives) {
    if (count < monthCount / 10) continue;
    deck.adjustments.push(
      `Check ${name}: its local inflow is negative in ${count} of ${monthCount} months. Gauge ${gauge}, or one above it, ` +
        "may be artificial, and then the case has too much water there.",
    );
  }
}
