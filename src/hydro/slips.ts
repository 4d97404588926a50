/** What is valid in a case, and yet seldom meant. */
import { sum } from "simple-statistics";
import { significant } from "../common/figures.js";
import { systemAtMost } from "./changes.js";
import { HOURS_PER_YEAR, meanInflows, overviewOf, reachesOf } from "./overview.js";
import type { PowerSystem, Study } from "./system.js";
import { UNITS } from "./units.js";

/** No real reservoir holds a tenth of this. */
const MOST_YEARS_OF_INFLOW = 100;
/** MW per m³/s; the highest heads in the world give 16. */
const MOST_PRODUCTIVITY = 20;
/** Beyond these shares of the capacity, a demand or an inflow is more likely in another unit. */
const LIKELY_SHARES = { demand: [0.01, 3], inflow: [0.01, 1] };
const NAMED = 4;

function named(names: string[]): string {
  const rest = names.length > NAMED ? ` and ${names.length - NAMED} more` : "";
  return (
    names
      .slice(0, NAMED)
      .map((name) => `"${name}"`)
      .join(", ") + rest
  );
}

const unlessNone = (names: string[], message: (list: string) => string) =>
  names.length > 0 ? [message(named(names))] : [];

export function likelySlips(study: Study): string[] {
  const largest = systemAtMost(study.system);
  return [
    ...wrongUnits(study, largest),
    ...twinNames(largest),
    ...earlyEnds(largest),
    ...lakesWithoutInflow(study),
    ...areasWithoutSupply(largest),
  ];
}

/** By reservoir: the mean flow that could reach it from its own inflow and all above. */
function flowsThrough(study: Study): number[] {
  const { reservoirs, pumps } = study.system;
  const reaches = [...reachesOf(study.system), ...pumps.map(({ from = "", to }) => [from, to])];
  const below = new Map<string, string[]>();
  for (const [from, to] of reaches) below.set(from, [...(below.get(from) ?? []), to]);
  const flows = new Map<string, number>();
  meanInflows(study).forEach((inflow, row) => {
    const reached = new Set(inflow === 0 ? [] : [reservoirs[row].name]);
    for (const name of reached) {
      flows.set(name, (flows.get(name) ?? 0) + inflow);
      for (const next of below.get(name) ?? []) reached.add(next);
    }
  });
  return reservoirs.map(({ name }) => flows.get(name) ?? 0);
}

function wrongUnits(study: Study, { plants, thermals, renewables, reservoirs, pumps }: PowerSystem): string[] {
  const { peakMw, meanInflowMw } = overviewOf(study);
  const capacityOf = (units: { maxMw: number }[]) => sum(units.map(({ maxMw }) => maxMw));
  const [hydroMw, allMw] = [capacityOf(plants), capacityOf([...plants, ...thermals, ...renewables])];
  const isUnlikely = (mw: number, capacityMw: number, [least, most]: number[]) =>
    mw > 0 && capacityMw > 0 && (mw < least * capacityMw || mw > most * capacityMw);
  const flows = flowsThrough(study);
  const vast = reservoirs.filter(({ name, min, max, unit }, row) => {
    const yearly = flows[row] * UNITS[unit].volumePerFlowHour * HOURS_PER_YEAR;
    return yearly > 0 && max - min > MOST_YEARS_OF_INFLOW * yearly && !pumps.some(({ to }) => to === name);
  });
  const steep = plants.filter(({ productivity = 0 }) => productivity > MOST_PRODUCTIVITY);
  const hint = "A heading can state another unit, as in";
  return [
    ...unlessNone(
      vast.map(({ name }) => name),
      (list) =>
        `Check the units of ${list}: it would take over ${MOST_YEARS_OF_INFLOW} years of inflow to fill. Volumes are in hm³ or GWh. ${hint} "max (m3)".`,
    ),
    ...unlessNone(
      steep.map(({ name }) => name),
      (list) => `Check the units of ${list}: no head gives a productivity above ${MOST_PRODUCTIVITY} MW per m³/s.`,
    ),
    ...(isUnlikely(meanInflowMw, hydroMw, LIKELY_SHARES.inflow) && pumps.length === 0
      ? [
          `Check the units of the inflows: their mean is worth ${significant(meanInflowMw)} MW, and the plants have ${significant(hydroMw)} MW. Inflows are in m³/s, or MW for a reservoir in GWh. ${hint} "${study.record.names[0]} (hm3)".`,
        ]
      : []),
    ...(isUnlikely(peakMw, allMw, LIKELY_SHARES.demand) && !study.system.markets?.length
      ? [
          `Check the units of the demand: its peak is ${significant(peakMw)} MW, and all units together have ${significant(allMw)} MW.`,
        ]
      : []),
  ];
}

function twinNames({ areas, reservoirs, plants, thermals, renewables }: PowerSystem): string[] {
  // A separator between digits tells "1-11" from "11-1".
  const bare = (name: string) =>
    name
      .normalize("NFKD")
      .toLowerCase()
      .replace(/(?<=\d)\W+(?=\d)/g, "+")
      .replace(/[\p{M}\p{P}\s]/gu, "");
  const namesOf = (rows: { name: string }[]) => rows.map(({ name }) => name);
  const kinds = {
    areas,
    reservoirs: namesOf(reservoirs),
    plants: namesOf(plants),
    thermals: namesOf(thermals),
    renewables: namesOf(renewables),
  };
  return Object.entries(kinds).flatMap(([kind, names]) => {
    const firstOf = new Map(names.toReversed().map((name) => [bare(name), name]));
    const twins = names.filter((name) => firstOf.get(bare(name)) !== name);
    return twins
      .slice(0, NAMED)
      .map(
        (name) =>
          `The ${kind} "${firstOf.get(bare(name))}" and "${name}" count as two. If they are one, remove the other.`,
      );
  });
}

function earlyEnds({ reservoirs, plants }: PowerSystem): string[] {
  const spillsOn = new Set(reservoirs.flatMap(({ name, spillsTo }) => (spillsTo === undefined ? [] : name)));
  const lost = plants.filter(({ reservoir, dischargesTo }) => dischargesTo === undefined && spillsOn.has(reservoir));
  return unlessNone(
    lost.map(({ name }) => name),
    (list) =>
      `The river ends early at ${list}: turbined water leaves the system, while spill goes on to a reservoir below. If both go on, give discharges_to.`,
  );
}

function lakesWithoutInflow({ system, record }: Study): string[] {
  const fed = new Set([...record.names, ...reachesOf(system).map(([, to]) => to), ...system.pumps.map(({ to }) => to)]);
  const dry = system.reservoirs.filter(({ name }) => !fed.has(name));
  return unlessNone(
    dry.map(({ name }) => name),
    (list) => `No inflow reaches ${list}: inflows has no such column, and nothing lies upstream.`,
  );
}

/** A battery is no supply, as it gives back less than it takes. */
function areasWithoutSupply(system: PowerSystem): string[] {
  const { areas, demand, plants, thermals, renewables, links, lines = [], markets = [] } = system;
  const supplied = new Set(
    [...plants, ...thermals, ...renewables].flatMap(({ area, maxMw }) => (maxMw > 0 ? area : [])),
  );
  for (const { area, maxBuyMw } of markets) if (maxBuyMw) supplied.add(area);
  const ways = [...links, ...lines, ...lines.map((line) => ({ ...line, from: line.to, to: line.from }))];
  for (const area of supplied) for (const { from, to, maxMw } of ways) if (from === area && maxMw > 0) supplied.add(to);
  const needsPower = (area: number) => demand.mw.some((blocks) => blocks.some((byArea) => byArea[area] > 0));
  return unlessNone(
    areas.filter((name, area) => !supplied.has(name) && needsPower(area)),
    (list) =>
      `There is demand and no supply in ${list}: no unit stands there, and no link or line leads there from one. If the column is no area, put # before its name.`,
  );
}
