/** A plant's output against its flow with the head held fixed, as the segments of a mixed-integer program. */
import { bisect } from "../../hydro/production/level.js";
import { evenlySpaced } from "../../hydro/production/surface.js";
import type { LinearProgramBuilder, Term } from "../../lp/linear-program.js";
import { addChoice } from "./commitment.js";
import { type Band, capacityMw, type Conditions, outputMw, type Turbines } from "./turbines.js";
import type { Machine } from "./water.js";

interface Point {
  flow: number;
  mw: number;
}

const SAMPLES = 13;
const SAMPLES_WITH_UNITS = 33;
/** How far a curve may stray from its samples, as a share of the largest. Each dent between units costs a binary. */
const TOLERANCE = 2e-4;
const TOLERANCE_WITH_UNITS = 3e-3;

const slopeOf = (from: Point, to: Point) => (to.mw - from.mw) / (to.flow - from.flow);

/** The ends of the band, the best flow, and the flows at which the generator fills. */
function corners(turbines: Turbines, [low, high]: Band, mwAt: (flow: number) => number): number[] {
  const { bestFlow = low } = turbines.plant;
  const given = bestFlow > low && bestFlow < high ? [low, bestFlow, high] : [low, high];
  const isFull = (flow: number) => mwAt(flow) >= capacityMw(turbines);
  const all = given.flatMap((flow, index) => {
    const next = given[index + 1] as number | undefined;
    if (next === undefined || !turbines.physics || isFull(flow) === isFull(next)) return flow;
    const startsFull = isFull(flow);
    return [flow, bisect(flow, next, (between) => isFull(between) === startsFull)];
  });
  return all.filter((flow, index) => index === 0 || flow - all[index - 1] > 1e-9 * high);
}

/** Keeps the point furthest from the chord, and so on within each half. The first point is left out. */
function simplified(points: Point[], toleranceMw: number): Point[] {
  const [first, last] = [points[0], points.at(-1)!];
  const errors = points.map(({ flow, mw }) => Math.abs(first.mw + slopeOf(first, last) * (flow - first.flow) - mw));
  const worst = errors.indexOf(Math.max(...errors));
  if (points.length === 2 || !(errors[worst] > toleranceMw)) return [last];
  return [...simplified(points.slice(0, worst + 1), toleranceMw), ...simplified(points.slice(worst), toleranceMw)];
}

function curveOf(turbines: Turbines, band: Band, conditions: Conditions): Point[] {
  const mwAt = (flow: number) => outputMw(turbines, flow, conditions);
  const pointAt = (flow: number) => ({ flow, mw: mwAt(flow) });
  const flows = corners(turbines, band, mwAt);
  if (turbines.isExact) return flows.map(pointAt);
  const hasUnits = turbines.physics!.head.units.length > 0;
  const [samples, tolerance] = hasUnits ? [SAMPLES_WITH_UNITS, TOLERANCE_WITH_UNITS] : [SAMPLES, TOLERANCE];
  const rest = flows.slice(1).flatMap((flow, index) => {
    const points = evenlySpaced(flows[index], flow, samples).map(pointAt);
    return simplified(points, tolerance * Math.max(1e-6, ...points.map(({ mw }) => mw)));
  });
  return [pointAt(flows[0]), ...rest];
}

/** Segments fill in the right order by themselves only while their slopes fall and more output is welcome. */
function piecesOf(points: Point[], isWelcome: boolean): Point[][] {
  const pieces = [points.slice(0, 2)];
  for (let index = 2; index < points.length; index++) {
    const [before, corner, after] = points.slice(index - 2);
    const isConcave = slopeOf(corner, after) <= slopeOf(before, corner) + 1e-12;
    if (isWelcome && isConcave) pieces.at(-1)!.push(after);
    else pieces.push([corner, after]);
  }
  return pieces;
}

/** Ties the flow to the segments, and returns the terms of the output. `isWelcome`: no price is negative. */
export function addCurve(
  lp: LinearProgramBuilder,
  machine: Machine,
  conditions: Conditions,
  isWelcome: boolean,
): Term[] {
  const { turbines, label, inBand } = machine;
  const flow: Term[] = [[machine.flow, -1]];
  const mw: Term[] = [];
  turbines.bands.forEach((band, index) => {
    const pieces = piecesOf(curveOf(turbines, band, conditions), isWelcome);
    addChoice(lp, `piece of the curve of ${label}`, pieces.length, inBand[index]).forEach((chosen, piece) => {
      const points = pieces[piece];
      flow.push([chosen, points[0].flow]);
      mw.push([chosen, points[0].mw]);
      points.slice(1).forEach((point, before) => {
        const width = point.flow - points[before].flow;
        const segment = lp.addColumn(`segment of ${label}`, { upper: width });
        lp.addTerm(lp.addRow(`segment of ${label}`, [[segment, 1]], { upper: 0 }), chosen, -width);
        flow.push([segment, 1]);
        const slope = slopeOf(points[before], point);
        // Rounding on the flat of a full generator would upset the scaling.
        if (Math.abs(slope) > 1e-9) mw.push([segment, slope]);
      });
    });
  });
  lp.addRow(`flow through ${label}`, flow, { equals: 0 });
  return mw;
}
