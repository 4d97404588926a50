/**
 * Splits each group of units into lots: ranges of flow over which a running unit's output is smooth and bends one way.
 * Given how many units run in each lot, a plant's output has no jumps, and like units in a lot share its flow equally.
 */
import { unitOutputMw } from "./output.js";
import { evenlySpaced } from "./surface.js";
import type { PlantHead, UnitGroup, UnitLot } from "./types.js";

type Range = [low: number, high: number];

const BEND_SAMPLES = 33;
/** Where the curve bends upwards, its chord overstates it, so such a range is cut into parts. */
const CONVEX_PARTS = 3;
/** Of a unit's greatest output: a curve that sags less than this below its chord counts as concave. */
const LEAST_SAG = 1e-3;

/** The bends are found at `typicalHead`. No lot carries more than `plantFlow`. */
export function unitLots(plant: PlantHead, typicalHead: number, plantFlow: number): UnitLot[] {
  return plant.units.flatMap((units, group): UnitLot[] => {
    const { count, maxMw } = units;
    const outputMw = (flow: number) => unitOutputMw(plant, units, typicalHead, flow);
    const isStraight = units.lossFactor === 0 && ![1, 3, 4].some((term) => units.efficiency?.[term]);
    const allowed = allowedRanges(units, plantFlow);
    const ranges = isStraight ? allowed : allowed.flatMap((range) => splitAtBends(range, outputMw));
    if (ranges.length !== 1) {
      return ranges.map(([low, high]) => ({ group, count, low, high, maxMw, isStraight, isAlwaysOn: false }));
    }
    const [[low, high]] = ranges;
    // Straight units whose ranges overlap, with room for a higher head, are as one large unit.
    const merged = isStraight && 2 * low <= high && outputMw(3 * low) <= maxMw ? count : 1;
    const lot = { count: count / merged, low, high: merged * high, maxMw: merged * maxMw };
    return [{ group, ...lot, isStraight, isAlwaysOn: low === 0 }];
  });
}

function allowedRanges({ count, minFlow, maxFlow, forbidden }: UnitGroup, plantFlow: number): Range[] {
  const most = Math.min(maxFlow, plantFlow);
  const ranges: Range[] = forbidden
    ? [
        [minFlow, Math.min(most, forbidden.from)],
        [Math.max(minFlow, forbidden.to), most],
      ]
    : [[minFlow, most]];
  return ranges.filter(([low, high]) => count > 0 && low <= high && high > 0);
}

function splitAtBends([low, high]: Range, outputMw: (flow: number) => number): Range[] {
  const flows = evenlySpaced(low, high, BEND_SAMPLES);
  const outputs = flows.map(outputMw);
  const greatestMw = Math.max(...outputs);
  const bendsUp = (at: number) => outputs[at - 1] + outputs[at + 1] - 2 * outputs[at] > 1e-9 * greatestMw;
  const cuts = [0];
  for (let from = 1; from < flows.length - 1; from++) {
    if (!bendsUp(from)) continue;
    let to = from + 1;
    while (to < flows.length - 1 && bendsUp(to)) to++;
    const chordMw = (outputs[from - 1] + outputs[to]) / 2;
    const sagMw = chordMw - outputMw((flows[from - 1] + flows[to]) / 2);
    if (sagMw > LEAST_SAG * greatestMw) cuts.push(...evenlySpaced(from - 1, to, CONVEX_PARTS + 1).map(Math.round));
    from = to;
  }
  const ends = [...new Set([...cuts, flows.length - 1])].map((at) => flows[at]);
  return ends.length > 1 ? ends.slice(1).map((end, at): Range => [ends[at], end]) : [[low, high]];
}
