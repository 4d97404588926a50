/** The tables of reservoirs, plants, units and inflows. */
import { max, mean, min, sum } from "simple-statistics";
import { polynomialAt } from "../../hydro/production/level.js";
import { tableOfRecords, type PlainTable, type Value } from "../tables/table.js";
import { rounded, type Deck } from "./deck.js";
import type { General } from "./general.js";
import { readInflows, type Inflows } from "./inflows.js";
import { openRegister, type PlantRecord } from "./register.js";
import type { Site } from "./sites.js";

/** NEWAVE's custom: constant productivity is that at this share of the useful volume. */
const RATED_STORAGE = 0.65;
const MW_PER_FLOW_AND_METRE = 0.00981;

const numbered = (stem: string, values: number[]) =>
  Object.fromEntries(values.map((value, power) => [`${stem}_${power}`, value]));

/** A site that does not regulate from month to month stays at its reference volume. */
function volumesOf({ stores, minVolume, maxVolume, referenceVolume }: PlantRecord): [least: number, most: number] {
  const fixed = referenceVolume > 0 ? referenceVolume : maxVolume;
  return stores ? [minVolume, maxVolume] : [fixed, fixed];
}

/** For each site, the most that has reached it in a month: its own inflow and all that can spill into it. */
function largestFlows(sites: Site[], { local, monthCount }: Inflows): Map<Site, number> {
  const totals = new Map(sites.map((site) => [site, new Array<number>(monthCount).fill(0)]));
  for (const [source, series] of local) {
    const passed = new Set<Site>();
    for (let site: Site | undefined = source; site; site = site.spillsTo) {
      if (passed.has(site)) throw site.line.error(`The river below ${site.name} comes back to it.`);
      passed.add(site);
      const total = totals.get(site)!;
      series.forEach((value, month) => (total[month] += value));
    }
  }
  return new Map([...totals].map(([site, series]) => [site, max(series)]));
}

/** Whether the polynomial behaves like a tailrace from no outflow to `flow`. `highest` leaves no net head. */
function isSound(polynomial: number[], flow: number, meanTailrace: number, highest: number): boolean {
  const levels = Array.from({ length: 301 }, (_, point) => polynomialAt(polynomial, (flow * point) / 300));
  let peak = -Infinity;
  const rises = levels.every((level) => level >= (peak = Math.max(peak, level)) - 0.01);
  return rises && peak < highest && min(levels) - 3 <= meanTailrace && meanTailrace <= peak + 3;
}

/** Of the polynomials that vary, the one nearest the mean tailrace at full flow. */
function tailraceCandidate({ tailraces, meanTailrace }: PlantRecord, maxFlow: number): number[] | undefined {
  const miss = (polynomial: number[]) => Math.abs(polynomialAt(polynomial, maxFlow) - meanTailrace);
  const nearest = tailraces.toSorted((a, b) => miss(a) - miss(b)).at(0);
  return nearest?.slice(1).some((term) => term !== 0) ? nearest : undefined;
}

/** Undefined if the record gives it no way to produce. */
function plantRow(
  site: Site,
  record: PlantRecord,
  largestFlow: number,
  unsound: string[],
): Record<string, Value> | undefined {
  const { sets, level, meanTailrace, specificProductivity } = record;
  const [least, most] = volumesOf(record);
  const maxFlow = sum(sets.map((set) => set.count * set.flow));
  const grossHead = polynomialAt(level, least + RATED_STORAGE * (most - least)) - meanTailrace;
  const headLoss = rounded(record.isLossInPercent ? (grossHead * record.headLoss) / 100 : record.headLoss, 3);
  if (!(maxFlow > 0 && specificProductivity > 0 && grossHead > headLoss)) return undefined;
  const candidate = tailraceCandidate(record, maxFlow);
  const highest = polynomialAt(level, least) - headLoss;
  const reaches = [3 * maxFlow, Math.max(3 * maxFlow, largestFlow)];
  const isKept = candidate !== undefined && reaches.every((flow) => isSound(candidate, flow, meanTailrace, highest));
  if (candidate && !isKept) unsound.push(site.name);
  return {
    name: site.name,
    area: site.area,
    reservoir: site.name,
    discharges_to: site.dischargesTo?.name,
    max_mw: rounded(sum(sets.map((set) => set.count * set.megawatts)), 6),
    max_flow: maxFlow,
    productivity: rounded(specificProductivity * (grossHead - headLoss), 6),
    efficiency: rounded(specificProductivity / MW_PER_FLOW_AND_METRE, 6),
    head_loss: headLoss,
    ...numbered("tailrace", isKept ? candidate : [meanTailrace, 0, 0, 0, 0]),
  };
}

function reservoirRow(
  site: Site,
  record: PlantRecord,
  series: number[] | undefined,
  firstMonth: number,
): Record<string, Value> {
  const [least, most] = volumesOf(record);
  return {
    name: site.name,
    unit: "hm3",
    min: least,
    max: most,
    initial: Math.min(most, Math.max(least, rounded(least + site.initialShare * (most - least), 3))),
    spills_to: site.spillsTo?.name,
    first_inflow: series ? rounded(mean(series.filter((_, month) => month % 12 === firstMonth)), 2) : 0,
    ...numbered("level", record.level),
  };
}

function inflowTable({ firstYear, monthCount, local }: Inflows): PlainTable {
  const series = [...local.values()];
  return {
    columns: ["year", "season", ...[...local.keys()].map((site) => site.name)],
    rows: Array.from({ length: monthCount }, (_, month) => [
      firstYear + Math.floor(month / 12),
      (month % 12) + 1,
      ...series.map((values) => values[month]),
    ]),
  };
}

export function hydroTables(deck: Deck, general: General, sites: Site[]): Record<string, PlainTable> {
  const recordOf = openRegister(deck);
  const inflows = readInflows(deck, general, sites);
  const largest = largestFlows(sites, inflows);
  const [reservoirs, plants, units]: Record<string, Value>[][] = [[], [], []];
  const unsound: string[] = [];
  for (const site of sites) {
    const record = recordOf(site.number);
    reservoirs.push(reservoirRow(site, record, inflows.local.get(site), general.first.month));
    const plant = plantRow(site, record, largest.get(site)!, unsound);
    if (plant) {
      plants.push(plant);
      units.push(
        ...record.sets.map(({ count, megawatts, flow }) => ({
          plant: site.name,
          count,
          max_mw: megawatts,
          max_flow: flow,
        })),
      );
    } else if (record.sets.length > 0) {
      deck.omissions.push(
        `The units of ${site.name}, to which ${deck.nameOf("HIDR")} gives no flow, head or productivity.`,
      );
    }
  }
  if (plants.length === 0) throw deck.error("HIDR", "It gives units to none of the plants.");
  if (unsound.length > 0) {
    deck.adjustments.push(
      `${unsound.length} tailrace polynomials fall, leave no head or miss their mean level within the flows that can ` +
        `occur, and are replaced by that mean level: ${unsound.join(", ")}.`,
    );
  }
  return {
    reservoirs: tableOfRecords(reservoirs),
    plants: tableOfRecords(plants),
    units: tableOfRecords(units),
    inflows: inflowTable(inflows),
  };
}
