/** Gathers, from a study, what each plant's output depends on. */
import { isSynthetic } from "../../scenarios/settings.js";
import type { Change, PowerSystem, Reservoir, Study } from "../system.js";
import { withUsefulUnitFlows } from "./limits.js";
import { DEFAULT_FIT_SETTINGS, type FitSettings, type Forebay, type PlantPhysics } from "./types.js";

const HM3_PER_FLOW_HOUR = 0.0036;
const SHORTEST_HOURS = { month: 28 * 24, week: 168 };
/** Room for floods that the case does not hold, as when a policy is run on other inflows. */
const FLOOD_MARGIN = 2;
/** A fitted inflow model draws floods well past those on record. */
const SYNTHETIC_FLOOD_MARGIN = 5;

export const fitSettings = (system: PowerSystem): FitSettings => system.fit ?? DEFAULT_FIT_SETTINGS;

/** By plant; undefined for one without head data. */
export function plantPhysics(study: Study): (PlantPhysics | undefined)[] {
  const { system } = study;
  if (!system.plants.some((plant) => plant.head)) return system.plants.map(() => undefined);
  const largestSpill = spillLimits(study);
  return system.plants.map((plant) => {
    const { name, head, productivity } = plant;
    const forebay = head && forebayOf(system, plant.reservoir);
    if (!head || !forebay) return undefined;
    const largest = (field: "maxMw" | "maxFlow") =>
      Math.max(plant[field] ?? Infinity, ...changedValues(system, "plants", name, field));
    return withUsefulUnitFlows({
      name,
      head,
      forebay,
      below: forebayOf(system, head.tailwaterFrom),
      maxMw: largest("maxMw"),
      maxFlow: largest("maxFlow"),
      productivity,
      largestSpill: largestSpill(plant.reservoir),
    });
  });
}

/** Undefined where there is no such reservoir, or it has no level curve. */
export function forebayOf(system: PowerSystem, name: string | undefined): Forebay | undefined {
  const reservoir = system.reservoirs.find((candidate) => candidate.name === name);
  return reservoir?.level && { level: reservoir.level, ...volumeRange(system, reservoir) };
}

function volumeRange(system: PowerSystem, { name, min, max, initial }: Reservoir) {
  return {
    minVolume: Math.min(min, initial, ...changedValues(system, "reservoirs", name, "min")),
    maxVolume: Math.max(max, initial, ...changedValues(system, "reservoirs", name, "max")),
  };
}

function changedValues(system: PowerSystem, table: Change["table"], name: string, field: string): number[] {
  return system.changes
    .filter((change) => change.table === table && change.field === field && (change.name ?? name) === name)
    .map((change) => change.value);
}

/** The most that a reservoir could have to spill: every flood above it at once, while every lake above it empties. */
function spillLimits(study: Study): (reservoir: string) => number {
  const { system, inflows } = study;
  const margin = isSynthetic(inflows) ? SYNTHETIC_FLOOD_MARGIN : FLOOD_MARGIN;
  const floods = largestInflows(study);
  const hm3PerFlow = HM3_PER_FLOW_HOUR * (study.hours ?? SHORTEST_HOURS[study.step]);
  const ownFlow = new Map<string, number>();
  const feeders = new Map(system.reservoirs.map(({ name }) => [name, [] as string[]]));
  const connect = (from: string, to?: string) => to !== undefined && feeders.get(to)?.push(from);
  for (const reservoir of system.reservoirs) {
    const { name, firstInflow = 0, minRelease = 0 } = reservoir;
    const { minVolume, maxVolume } = volumeRange(system, reservoir);
    const flood = Math.max(floods.get(name) ?? 0, firstInflow);
    // Artificial inflow can supply a required release, and a pump that must run can bring any amount.
    const required = Math.max(minRelease, ...changedValues(system, "reservoirs", name, "minRelease"));
    const isForceFed = system.pumps.some(
      (pump) =>
        pump.to === name && Math.max(pump.minMw ?? 0, ...changedValues(system, "pumps", pump.name, "minMw")) > 0,
    );
    ownFlow.set(name, isForceFed ? Infinity : margin * flood + required + (maxVolume - minVolume) / hm3PerFlow);
    connect(name, reservoir.spillsTo);
  }
  for (const plant of system.plants) connect(plant.reservoir, plant.dischargesTo);
  for (const canal of system.canals) connect(canal.from, canal.to);
  return (reservoir) => {
    const basin = new Set([reservoir]);
    for (const member of basin) for (const feeder of feeders.get(member) ?? []) basin.add(feeder);
    return [...basin].reduce((sum, member) => sum + (ownFlow.get(member) ?? 0), 0);
  };
}

function largestInflows({ record, inflows }: Study): Map<string, number> {
  const rows = (record.whole ?? record).values.flat();
  if ("recent" in inflows) rows.push(...(inflows.recent ?? []));
  if (inflows.model === "tree") {
    for (const node of inflows.given ?? []) rows.push(node.values);
    for (const extreme of inflows.extremes ?? []) rows.push(...extreme.values);
  }
  const largest = new Float64Array(record.names.length);
  for (const row of rows) {
    for (let series = 0; series < row.length; series++)
      if (row[series] > largest[series]) largest[series] = row[series];
  }
  return new Map(record.names.map((name, series) => [name, largest[series]]));
}
