/** A plant in one stage: the flows that it may carry while on, and its true output. */
import { sum } from "simple-statistics";
import { fitPlant } from "../../hydro/production/fit.js";
import { netHead, outputAtHeadMw, productivityAt } from "../../hydro/production/output.js";
import { forebayOf } from "../../hydro/production/physics.js";
import { plantLimits } from "../../hydro/production/limits.js";
import { DEFAULT_FIT_SETTINGS, type Forebay, type PlantPhysics, type UnitGroup } from "../../hydro/production/types.js";
import type { DayAheadCase, ScheduledPlant } from "./case.js";

export type Band = [low: number, high: number];

/** One side of the efficiency curve: the flow that would give the same output at the best efficiency. */
export interface Line {
  constant: number;
  slope: number;
}

/** What the head depends on besides the flow: mean volume, spill, and the mean volume that sets the tailwater. */
export type Conditions = readonly [volume: number, spill: number, volumeBelow?: number];

export interface Turbines {
  plant: ScheduledPlant;
  /** Rising and apart. */
  bands: Band[];
  /** The curve is the least of them. */
  lines: Line[];
  /** Absent under constant productivity. */
  physics?: PlantPhysics;
  /** Without `physics`. */
  productivity: number;
  /** Whether the output is piecewise linear in the flow, and depends on nothing else. */
  isExact: boolean;
}

/** Sets up a plant, and returns what makes its turbines from its limits in a stage. */
export function turbinesOf(day: DayAheadCase, own: ScheduledPlant): (inStage: ScheduledPlant) => Turbines {
  const lines = linesOf(own);
  const usesHead = own.head !== undefined && (own.production ?? day.production) !== "constant";
  if (!usesHead) {
    const usual = own.productivity ?? fitPlant(physicsOf(day, own), DEFAULT_FIT_SETTINGS).typicalProductivity;
    return (plant) => constantTurbines(plant, lines, plant.productivity ?? usual);
  }
  return (plant) => {
    const physics = physicsOf(day, plant);
    const { units, tailrace } = physics.head;
    const running = units.length > 0 ? runningFlows(units) : [[0, Infinity] satisfies Band];
    const isFixed = isLevelFixed(physics.forebay) && isLevelFixed(physics.below) && !tailrace.slice(1).some(Boolean);
    const bands = allowedBands(plant, running, plantLimits(physics).maxFlow);
    return { plant, bands, lines, physics, productivity: NaN, isExact: isFixed && units.length === 0 };
  };
}

function physicsOf({ system }: DayAheadCase, plant: ScheduledPlant): PlantPhysics {
  const { name, head, reservoir, maxMw, maxFlow = Infinity } = plant;
  const [forebay, below] = [forebayOf(system, reservoir)!, forebayOf(system, head!.tailwaterFrom)];
  return { name, head: head!, forebay, below, maxMw, maxFlow, largestSpill: Infinity };
}

function isLevelFixed(forebay: Forebay | undefined): boolean {
  if (!forebay || forebay.minVolume === forebay.maxVolume) return true;
  return forebay.level.kind === "level" && !forebay.level.coefficients.slice(1).some(Boolean);
}

function constantTurbines(plant: ScheduledPlant, lines: Line[], productivity: number): Turbines {
  const fullAt = ({ constant, slope }: Line) => (slope > 0 ? (plant.maxMw / productivity - constant) / slope : 0);
  const largest = productivity > 0 ? Math.max(...lines.map(fullAt)) : (plant.maxFlow ?? 0);
  const neverFills = plant.bestFlow !== undefined && productivity * plant.bestFlow <= plant.maxMw;
  const maxFlow = Math.min(plant.maxFlow ?? Infinity, neverFills && lines.at(-1)!.slope <= 0 ? Infinity : largest);
  return { plant, bands: allowedBands(plant, [[0, Infinity]], maxFlow), lines, productivity, isExact: true };
}

/** Through the points of minimum flow, best efficiency and maximum flow. */
function linesOf({ minFlow = 0, maxFlow = 0, bestFlow = 0, minFlowLoss = 0, maxFlowLoss = 0 }: ScheduledPlant): Line[] {
  const through = (flow: number, loss: number): Line => {
    const slope = loss > 0 ? (bestFlow - flow * (1 - loss)) / (bestFlow - flow) : 1;
    return { constant: bestFlow * (1 - slope), slope };
  };
  const left = through(minFlow, minFlowLoss);
  return minFlowLoss + maxFlowLoss > 0 ? [left, through(maxFlow, maxFlowLoss)] : [left];
}

function outside(bands: Band[], from: number | undefined, to: number | undefined): Band[] {
  if (from === undefined || to === undefined) return bands;
  const parts = bands.flatMap(([low, high]): Band[] => [
    [low, Math.min(high, from)],
    [Math.max(low, to), high],
  ]);
  return parts.filter(([low, high]) => low <= high);
}

function allowedBands(plant: ScheduledPlant, running: Band[], maxFlow: number): Band[] {
  const limited = running
    .map(([low, high]): Band => [Math.max(low, plant.minFlow ?? 0), Math.min(high, maxFlow)])
    .filter(([low, high]) => low <= high * (1 + 1e-12))
    .map(([low, high]): Band => [low, Math.max(low, high)]);
  return outside(limited, plant.forbiddenFrom, plant.forbiddenTo);
}

/** Every flow that one or more of the units can carry together. */
function runningFlows(groups: UnitGroup[]): Band[] {
  let running: Band[] = [];
  for (const { count, minFlow, maxFlow, forbidden } of groups) {
    const own = outside([[minFlow, maxFlow]], forbidden?.from, forbidden?.to);
    for (let unit = 0; unit < count; unit++) {
      const joined = running.flatMap(([low, high]) => own.map(([least, most]): Band => [low + least, high + most]));
      running = merged([...running, ...own, ...joined]);
    }
  }
  return running;
}

function merged(bands: Band[]): Band[] {
  const result: Band[] = [];
  for (const [low, high] of bands.toSorted(([first], [second]) => first - second)) {
    const last = result.at(-1);
    if (last && low <= last[1]) last[1] = Math.max(last[1], high);
    else result.push([low, high]);
  }
  return result;
}

export const largestFlow = ({ bands }: Turbines): number => bands.at(-1)?.[1] ?? 0;

export function capacityMw({ plant, physics }: Turbines): number {
  const units = physics?.head.units ?? [];
  return Math.min(plant.maxMw, units.length > 0 ? sum(units.map(({ count, maxMw }) => count * maxMw)) : Infinity);
}

export function headAt(physics: PlantPhysics, flow: number, [volume, spill, volumeBelow]: Conditions): number {
  return netHead(physics, { volume, flow, spill, volumeBelow });
}

/** The output along one side of the efficiency curve, before `max_mw`. It has no kink at the best flow or the cap. */
export function outputAlongMw(turbines: Turbines, line: Line, flow: number, conditions: Conditions): number {
  const { physics, productivity } = turbines;
  const usefulFlow = line.constant + line.slope * flow;
  if (!physics) return productivity * usefulFlow;
  const head = headAt(physics, flow, conditions);
  if (physics.head.units.length > 0) return outputAtHeadMw(physics.head, head, flow);
  return productivityAt(physics.head, head) * usefulFlow;
}

export function outputMw(turbines: Turbines, flow: number, conditions: Conditions): number {
  const alongLines = turbines.lines.map((line) => outputAlongMw(turbines, line, flow, conditions));
  return Math.max(0, Math.min(turbines.plant.maxMw, ...alongLines));
}
