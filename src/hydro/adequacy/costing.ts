/** Probabilistic production costing of simulated paths. docs/guides/adequacy.md says what is counted. */
import { sum } from "simple-statistics";
import { dot, indicesUpTo } from "../../common/arrays.js";
import type { Period } from "../calendar.js";
import type { Operation } from "../operation.js";
import type { StageLayout } from "../stage/build.js";
import type { LoadSlice, PowerSystem } from "../system.js";
import { Capacity, type WeightedLoads } from "./capacity.js";
import { shavePeaks } from "./duration.js";
import { hydroCapacities, islandsOf, loadSlices, meritOrder } from "./fleet.js";

/** One stage's expected values. Energies are MWh, and those of units go by the rows of their tables. */
export interface StageCosting {
  period: Period;
  slices: LoadSlice[];
  /** By slice, over all areas: the load, and what renewables and hydro leave of it. */
  loadMw: Float64Array;
  thermalLoadMw: Float64Array;
  thermals: Float64Array;
  plants: Float64Array;
  renewables: Float64Array;
  unservedMwh: number;
  lossOfLoadHours: number;
}

/** What the thermals face on one path, as [island][slice]. */
interface Visit {
  probability: number;
  loads: Float64Array[];
}

/** Takes one stage's operation on each path; the probabilities must sum to 1. */
export class StageLoads {
  readonly costing: StageCosting;
  readonly islands: string[][];
  readonly hours: Float64Array;
  /** Paths that leave the same loads share an entry. */
  readonly visits = new Map<string, Visit>();
  private readonly capacities: number[];

  constructor(
    readonly layout: StageLayout,
    period: Period,
  ) {
    const { system } = layout;
    const slices = loadSlices(layout, period.season);
    const zeros = ({ length }: unknown[]) => new Float64Array(length);
    const units = {
      thermals: zeros(system.thermals),
      plants: zeros(system.plants),
      renewables: zeros(system.renewables),
    };
    const loads = { loadMw: zeros(slices), thermalLoadMw: zeros(slices) };
    this.costing = { period, slices, ...loads, ...units, unservedMwh: 0, lossOfLoadHours: 0 };
    this.islands = islandsOf(system);
    this.hours = Float64Array.from(slices, ({ share }) => share * period.hours);
    this.capacities = hydroCapacities(layout);
  }

  add(operation: Operation, probability: number): void {
    const loads = this.islands.map((areas) => {
      const left = this.placeHydro(operation, areas, this.netLoad(operation, areas, probability), probability);
      left.forEach((mw, slice) => (this.costing.thermalLoadMw[slice] += probability * mw));
      return left;
    });
    const key = loads.map((each) => Buffer.from(each.buffer).toString("latin1")).join("");
    this.visits.set(key, { probability: probability + (this.visits.get(key)?.probability ?? 0), loads });
  }

  /** By slice: the demand and what the plan adds to it, less what renewables have to give. */
  private netLoad(operation: Operation, island: string[], probability: number): Float64Array {
    const { system, context } = this.layout;
    const blocks = context.shares.length;
    const areas = island.map((area) => system.areas.indexOf(area));
    const renewables = indicesUpTo(system.renewables.length).filter((row) =>
      island.includes(system.renewables[row].area),
    );
    const members = new Set(island);
    const plannedMw = context.shares.map((_, block) => plannedLoadMw(system, operation, members, block));
    return Float64Array.from(this.costing.slices, ({ block, mw }, slice) => {
      let load = 0;
      // A driver scales all of a block's hours alike.
      for (const area of areas)
        load += operation.demandMw[area * blocks + block] * (mw[area] / context.demandMw[block][area] || 0);
      this.costing.loadMw[slice] += probability * load;
      load = Math.max(0, load + plannedMw[block]);
      for (const row of renewables) {
        const entry = row * blocks + block;
        const used = Math.max(0, Math.min(load, operation.renewableMw[entry] + operation.curtailedMw[entry]));
        this.costing.renewables[row] += probability * used * this.hours[slice];
        load -= used;
      }
      return load;
    });
  }

  /** Each plant gives its least output in every hour, and the rest of its energy where the load is highest. */
  private placeHydro(operation: Operation, island: string[], loads: Float64Array, probability: number): Float64Array {
    const { blockHours, plantMw, period } = operation;
    const order = indicesUpTo(loads.length).sort((left, right) => loads[right] - loads[left]);
    const [sorted, hours] = [loads, this.hours].map((values) => Float64Array.from(order, (slice) => values[slice]));
    this.layout.system.plants.forEach(({ area, minMw = 0 }, row) => {
      if (!island.includes(area)) return;
      const byBlock = plantMw.subarray(row * blockHours.length, (row + 1) * blockHours.length);
      const mwh = dot(byBlock, blockHours);
      const flatMw = Math.min(minMw, mwh / period.hours);
      const maxMw = Math.max(this.capacities[row], ...byBlock);
      const flat = shavePeaks(sorted, hours, flatMw * period.hours, flatMw);
      const peaking = shavePeaks(sorted, hours, mwh - flatMw * period.hours, maxMw - flatMw);
      this.costing.plants[row] += probability * (flat + peaking);
    });
    order.forEach((slice, rank) => (loads[slice] = sorted[rank]));
    return loads;
  }

  /** An island's loads on all paths, rising, each with its expected hours. */
  pooled(island: number): WeightedLoads {
    const hoursAt = new Map<number, number>();
    for (const { probability, loads } of this.visits.values()) {
      loads[island].forEach((mw, slice) => hoursAt.set(mw, (hoursAt.get(mw) ?? 0) + probability * this.hours[slice]));
    }
    const mw = Float64Array.from(hoursAt.keys()).sort();
    return { mw, hours: mw.map((load) => hoursAt.get(load)!) };
  }
}

/** Trade, batteries and losses stand as they were planned. Power that is burnt as a surplus is no load. */
function plannedLoadMw(system: PowerSystem, operation: Operation, island: Set<string>, block: number): number {
  const { areas, blocks, batteries = [], markets = [] } = system;
  const total = (values: Float64Array, places: string[]) =>
    sum(places.map((area, row) => (island.has(area) ? values[row * blocks.length + block] : 0)));
  const [ofBatteries, ofMarkets] = [batteries, markets].map((rows) => rows.map(({ area }) => area));
  const storedMw = total(operation.chargeMw, ofBatteries) - total(operation.dischargeMw, ofBatteries);
  const lostMw = total(operation.lossMw, areas) - total(operation.burntMw, areas);
  return storedMw + lostMw - total(operation.marketMw, ofMarkets);
}

/** Completes each stage's costing. Stages with the same thermals share one convolution. Returns the widest rounding. */
export function costStages(stages: StageLoads[]): number {
  const groups = new Map<string, StageLoads[]>();
  for (const stage of stages) {
    const orders = stage.islands.map((areas) => meritOrder(stage.layout.system, areas));
    const key = JSON.stringify(orders.map((units) => units.map((unit) => [unit.index, unit.maxMw, unit.outageRate])));
    groups.set(key, [...(groups.get(key) ?? []), stage]);
  }
  let roundingMw = 0;
  for (const group of groups.values()) {
    const capacities = group[0].islands.map((_, island) => loadInMeritOrder(group, island));
    roundingMw = Math.max(roundingMw, ...capacities.map((capacity) => capacity.roundingMw));
    for (const stage of group) stage.costing.lossOfLoadHours = lossOfLoadHours(stage, capacities);
  }
  return roundingMw;
}

/** A unit's expected energy is the fall in unserved energy that it brings to the cheaper ones. */
function loadInMeritOrder(stages: StageLoads[], island: number): Capacity {
  const [{ layout, islands }] = stages;
  let capacity = Capacity.NONE;
  const loads = stages.map((stage) => stage.pooled(island));
  const unservedNow = () => loads.map((each) => capacity.shortfallMwh(each));
  let unserved = unservedNow();
  for (const unit of meritOrder(layout.system, islands[island])) {
    const before = unserved;
    capacity = capacity.with(unit);
    unserved = unservedNow();
    stages.forEach(({ costing }, at) => (costing.thermals[unit.index] = before[at] - unserved[at]));
  }
  stages.forEach(({ costing }, at) => (costing.unservedMwh += unserved[at]));
  return capacity;
}

/** An hour counts once, however many islands are short in it. */
function lossOfLoadHours({ visits, hours }: StageLoads, capacities: Capacity[]): number {
  const onPath = ({ probability, loads }: Visit) => {
    const chanceIn = (slice: number) =>
      capacities.reduce((any, capacity, island) => any + (1 - any) * capacity.lossChance(loads[island][slice]), 0);
    return probability * hours.reduce((total, length, slice) => total + length * chanceIn(slice), 0);
  };
  return sum([...visits.values()].map(onPath));
}
