/** What a site can store and produce, by NEWAVE's own rules. */
import { sum } from "simple-statistics";
import { polynomialAt } from "../../hydro/production/level.js";
import { countOf, settled, type DeckMonth } from "./months.js";
import type { PlantRecord, UnitSet } from "./register.js";
import type { Site } from "./sites.js";

/** The MWh that one hm³ gives at 1 MW per m³/s. */
export const MWH_PER_HM3 = 1e6 / 3600;

/** A site that does not regulate from month to month stays at its reference volume. */
export function volumesOf({
  stores,
  minVolume,
  maxVolume,
  referenceVolume,
}: PlantRecord): [least: number, most: number] {
  const fixed = referenceVolume > 0 ? referenceVolume : maxVolume;
  return stores ? [minVolume, maxVolume] : [fixed, fixed];
}

/** The mean level over the useful volume, at which a full lake's water gives its true energy. */
export function equivalentLevel(record: PlantRecord): number {
  const [least, most] = volumesOf(record);
  if (most <= least) return polynomialAt(record.level, least);
  const integral = [0, ...record.level.map((term, power) => term / (power + 1))];
  return (polynomialAt(integral, most) - polynomialAt(integral, least)) / (most - least);
}

export function headLossOf(record: PlantRecord, grossHead: number): number {
  return record.isLossInPercent ? (grossHead * record.headLoss) / 100 : record.headLoss;
}

/** In MW per m³/s. */
export function productivityAt(record: PlantRecord, level = equivalentLevel(record), tailrace = record.meanTailrace) {
  return Math.max(0, record.specificProductivity * (level - tailrace - headLossOf(record, level - tailrace)));
}

/** The units in service in a month, or when all have entered. */
export function unitsOf({ record, expansion }: Site, when?: DeckMonth): UnitSet[] {
  const inService = expansion?.isNew ? 0 : record.setCount;
  const sets = record.sets.map((set, index) => ({ ...set, count: index < inService ? set.count : 0 }));
  for (const { from, megawatts, set, line } of expansion?.units ?? []) {
    if (when && from > countOf(settled(when))) continue;
    const miss = (unit: UnitSet) => (unit.megawatts > 0 ? Math.abs(unit.megawatts - megawatts) : Infinity);
    const own = set === undefined ? sets.reduce((best, each) => (miss(each) < miss(best) ? each : best)) : sets[set];
    if (own.megawatts === 0) throw line.error("The register has no such set of units for this plant.");
    own.count++;
  }
  return sets.filter(({ count, megawatts }) => count > 0 && megawatts > 0);
}

export const capacityOf = (sets: UnitSet[]): number => sum(sets.map((set) => set.count * set.megawatts));
export const maxFlowOf = (sets: UnitSet[]): number => sum(sets.map((set) => set.count * set.flow));

export const generates = (site: Site): boolean => maxFlowOf(unitsOf(site)) > 0 && productivityAt(site.record) > 0;

/** A site and those below it. */
export function courseOf(start: Site, way: "dischargesTo" | "spillsTo" = "dischargesTo"): Site[] {
  const course: Site[] = [];
  for (let site: Site | undefined = start; site; site = site[way]) {
    if (course.includes(site)) throw site.line.error(`The river below ${site.name} comes back to it.`);
    course.push(site);
  }
  return course;
}

/** The level of a lake that is empty (0) or full (1). */
export const levelAtEnd = (record: PlantRecord, end: 0 | 1): number =>
  polynomialAt(record.level, volumesOf(record)[end]);

/** The MW that one m³/s gives on its way down the river. */
export function yieldOf(start: Site, levelOf = equivalentLevel): number {
  return sum(
    courseOf(start)
      .filter(generates)
      .map(({ record }) => productivityAt(record, levelOf(record))),
  );
}

/** Whether the lake's dead volume has been filled, so that it stores and evaporates. */
export function isFilled({ expansion }: Site, when: DeckMonth): boolean {
  const filling = expansion?.isNew ? expansion.filling : undefined;
  return !filling || countOf(settled(when)) >= filling.from + filling.months;
}
