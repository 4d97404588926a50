/**
 * A proven upper bound where output depends on head. Each product of flow and productivity is replaced by its McCormick
 * envelope, over the volumes that the river can reach in that stage. The commitment stays integer.
 */
import { sum } from "simple-statistics";
import { scaled } from "../../hydro/stage/draft.js";
import type { Affine } from "../../hydro/stage/river.js";
import { createHighsModel, runToVerdict, toModelData } from "../../lp/highs.js";
import type { LinearProgramBuilder, Term } from "../../lp/linear-program.js";
import { addCurve } from "./curves.js";
import { envelopeOf, productivityCeiling } from "./envelope.js";
import type { Aim, Problem, WholeSolution } from "./problem.js";
import { type Band, capacityMw, largestFlow, type Line } from "./turbines.js";
import { conditionsAt, type Machine } from "./water.js";

/** The envelope is looser than this, so a finer gap would be time wasted. */
const COARSE_GAP = 1e-3;

const along = ({ constant, slope }: Line, columns: number[]): Affine => ({
  constant,
  terms: columns.map((column) => [column, slope]),
});

/** By column: the least and the most that each condition of a head can be. Undefined if the time runs out. */
function reachableRanges(problem: Problem): Map<number, Band> | undefined {
  const { program, machines } = problem.water;
  const ranges = new Map<number, Band>(machines.map((machine) => [machine.flow, [0, largestFlow(machine.turbines)]]));
  const model = createHighsModel();
  const extreme = (column: number, sign: 1 | -1) => {
    model.changeColCost(column, sign);
    const least = runToVerdict(model) === "optimal" ? model.getObjectiveValue() : -Infinity;
    model.changeColCost(column, 0);
    return sign * (least - 1e-6 * (1 + Math.abs(least)));
  };
  try {
    model.passModel(toModelData({ ...program, cost: new Float64Array(program.cost.length) }, false));
    // Only the objective changes, so the last basis stays feasible: the primal simplex goes on from it.
    model.options.set({ presolve: "off", simplex_strategy: 4 });
    for (const sign of [1, -1] as const) {
      for (const { conditions, turbines } of machines.filter(({ turbines }) => !turbines.isExact)) {
        if (problem.secondsLeft === 0) return undefined;
        const hasTailrace = turbines.physics!.head.tailrace.slice(1).some(Boolean);
        for (const column of conditions) {
          const range = ranges.get(column) ?? [0, 0];
          const isNeeded = column !== conditions[1] || (hasTailrace && sign < 0);
          const end = sign > 0 ? 0 : 1;
          if (isNeeded && range[end] === 0) range[end] = extreme(column, sign);
          ranges.set(column, range);
        }
      }
    }
    return ranges;
  } finally {
    model.dispose();
  }
}

/** The range of the net head, and planes that it never passes. */
function headCeilings({ turbines, conditions, flow }: Machine, ranges: Map<number, Band>) {
  const { forebay, below, head } = turbines.physics!;
  const [volume, spill, volumeBelow] = conditions;
  const upper = envelopeOf(forebay.level, ranges.get(volume)!);
  const outflows: Band = [0, largestFlow(turbines) + ranges.get(spill)![1]];
  const tailrace = envelopeOf({ kind: "level", coefficients: head.tailrace }, outflows);
  const lake = below && envelopeOf(below.level, ranges.get(volumeBelow)!);
  const tail = ([0, 1] as const).map((end) => Math.max(tailrace.values[end], lake?.values[end] ?? -Infinity));
  const floors: Affine[] = [{ constant: tail[0], terms: [] }];
  if (tailrace.under.slope !== 0) floors.push(along(tailrace.under, [flow, spill]));
  if (lake) floors.push(along(lake.under, [volumeBelow]));
  const level = along(upper.over, [volume]);
  return {
    heads: [upper.values[0] - tail[1] - head.headLoss, upper.values[1] - tail[0] - head.headLoss] satisfies Band,
    planes: floors.map((floor) => ({
      constant: level.constant - floor.constant - head.headLoss,
      terms: [...level.terms, ...scaled(floor.terms, -1)],
    })),
  };
}

function addEnvelope(lp: LinearProgramBuilder, machine: Machine, ranges: Map<number, Band>): void {
  const { turbines, mw, on, flow, label } = machine;
  const { heads, planes } = headCeilings(machine, ranges);
  const ceiling = productivityCeiling(turbines.physics!.head, heads);
  const productivityAt = (head: number) => ceiling.constant + ceiling.slope * head;
  const limit = (terms: Term[], upper: number) =>
    lp.addRow(`envelope of ${label}`, [[mw, 1], ...scaled(terms, -1)], { upper });
  lp.addRow(`output of ${label}`, [[mw, 1]], { lower: 0 });
  limit([[on, capacityMw(turbines)]], 0);
  const usefulAt = (at: number) => Math.min(...turbines.lines.map(({ constant, slope }) => constant + slope * at));
  const mostUseful = Math.max(usefulAt(largestFlow(turbines)), turbines.plant.bestFlow ?? 0);
  for (const { constant, slope } of turbines.lines) {
    const useful: Term[] = [
      [on, constant],
      [flow, slope],
    ];
    limit(scaled(useful, Math.max(0, productivityAt(heads[1]))), 0);
    for (const plane of planes) {
      const lowest = sum(plane.terms.map(([column, factor]) => factor * ranges.get(column)![factor > 0 ? 0 : 1]));
      const least = productivityAt(plane.constant + lowest);
      const weight = mostUseful * ceiling.slope;
      if (least >= 0) limit([...scaled(useful, least), ...scaled(plane.terms, weight)], -weight * lowest);
    }
  }
}

/** Its `bound`, negated, is at least the objective of every schedule. Undefined where nothing could be proven. */
export function solveRelaxation(problem: Problem, aim: Aim): WholeSolution | undefined {
  const ranges = reachableRanges(problem);
  problem.wasCutShort ||= !ranges;
  if (!ranges || ![...ranges.values()].flat().every(Number.isFinite)) return undefined;
  const lp = problem.programFor(aim, 0);
  const point = problem.firstPoint();
  for (const machine of problem.water.machines) {
    if (!machine.turbines.isExact) {
      addEnvelope(lp, machine, ranges);
      continue;
    }
    const curve = addCurve(lp, machine, conditionsAt(machine, point), problem.welcomes(machine));
    lp.addRow(`output of ${machine.label}`, [[machine.mw, -1], ...curve], { equals: 0 });
  }
  return problem.minimize(lp.build(), problem.gap > 1e-9 ? Math.max(problem.gap, COARSE_GAP) : problem.gap);
}
