/** The multiblock model of Castro and González as one nonlinear program. docs/explanation/coordination.md gives its equations. */
import { sum } from "simple-statistics";
import { dot } from "../../common/arrays.js";
import { InfeasibleError } from "../../common/errors.js";
import { weighPath, type WeightedStep } from "../../engine/simulation/sampling.js";
import { placePath, type PlacedStage } from "../../engine/extensive/unroll.js";
import { minimize } from "../../lp/highs.js";
import { LinearProgramBuilder, type Term } from "../../lp/linear-program.js";
import type { NonlinearProgram, NonlinearRow } from "../../lp/successive.js";
import type { SeriesPath } from "../../scenarios/record.js";
import { headRows, placeRow } from "../nonlinear/head-rows.js";
import { pathOfSeries } from "../../hydro/paths.js";
import type { StageLayout } from "../../hydro/stage/build.js";
import type { StudyModel } from "../../hydro/translate.js";
import { UNITS } from "../../hydro/units.js";
import { Coverage } from "./coverage.js";
import { addCurveRows, type CurveRows } from "./curve-rows.js";
import { refuseUnsupported, riverHalf, thermalHalf } from "./halves.js";
import { levelPaths, levelWeights } from "./inflows.js";

/** A stage of one half, as it lies in the whole program. */
export interface Placed extends PlacedStage {
  step: WeightedStep;
  layout: StageLayout;
}

export interface Interval extends CurveRows {
  coverage: Coverage;
  guaranteed: number;
}

export interface MultiblockProblem extends NonlinearProgram {
  start: Float64Array;
  /** The first of the nonlinear rows: those of the plants and pumps. */
  heads: NonlinearRow[];
  riverModel: StudyModel;
  thermalModel: StudyModel;
  /** As [level][stage − 1]. */
  rivers: Placed[][];
  thermals: Placed[];
  intervals: Interval[];
}

/** Await `loadHighs()` first. */
export async function buildMultiblock(model: StudyModel, levels: number): Promise<MultiblockProblem> {
  const { study, periods, program } = model;
  refuseUnsupported(study);
  const layouts = periods.map(
    ({ stage }) => model.layouts[program.nodes.find((node) => node.stage === stage)!.template],
  );
  const [riverModel, thermalModel] = [await riverHalf(model), await thermalHalf(model, layouts)];
  const [paths, weights] = [levelPaths(study.record, periods, levels), levelWeights(levels)];
  const natural = paths.map((path) => layouts.map((layout, step) => naturalMw(layout, path[step])));
  const coverages = layouts.map((layout, step) => new Coverage(layout, periods[step].season, natural[0][step]));

  const lp = new LinearProgramBuilder();
  const thermals = place(
    lp,
    thermalModel,
    periods.map(() => new Float64Array(0)),
    1,
  );
  const meanMw = coverages.map(
    ({ renewableMw }, step) =>
      renewableMw +
      dot(
        weights,
        natural.map((level) => level[step]),
      ),
  );
  const start = thermalStart(lp, thermals, meanMw);
  const rivers = paths.map((path, level) => place(lp, riverModel, path, weights[level], `, level ${level + 1}`));
  for (let level = 1; level < levels; level++)
    rivers[level].forEach((wetter, step) => addOrder(lp, rivers[level - 1][step], wetter));
  const intervals = coverages.map((coverage, step) =>
    addInterval(
      lp,
      coverage,
      thermals[step],
      rivers.map((river) => river[step]),
      step,
    ),
  );

  const linear = lp.build();
  const point = new Float64Array(linear.cost.length);
  point.set(start);
  intervals.forEach((interval, step) => {
    for (const [column, value] of [...interval.start, [interval.guaranteed, natural[0][step]]]) point[column] = value;
  });
  const rowsOf = headRows(riverModel);
  const heads = rivers.flatMap((river, level) =>
    river.flatMap(({ step, columnOf, outgoing }, at) => {
      riverModel.program.initialState.forEach((volume, state) => (point[outgoing[state]] = volume));
      const rows = rowsOf[riverModel.program.nodes[step.node].template];
      return rows.map((row) => placeRow(row, columnOf, `stage ${at + 1}, level ${level + 1}`));
    }),
  );
  const nonlinear = [...heads, ...intervals.flatMap((interval) => interval.nonlinear)];
  return { linear, nonlinear, start: point, heads, riverModel, thermalModel, rivers, thermals, intervals };
}

function place(lp: LinearProgramBuilder, half: StudyModel, series: SeriesPath, share: number, suffix = ""): Placed[] {
  const steps = weighPath(half.program, pathOfSeries(half, series));
  const shared = steps.map((step) => ({ ...step, weight: share * step.weight }));
  return placePath(lp, half.program, shared, (step) => ` in stage ${step + 1}${suffix}`).map((placed, at) => ({
    ...placed,
    step: steps[at],
    layout: half.layouts[half.program.nodes[steps[at].node].template],
  }));
}

/** What a stage's inflows would give if none were stored, held to half the demand and of the plants' capacity. */
function naturalMw({ system, whole, context }: StageLayout, inflows: Float64Array): number {
  const flows = system.reservoirs.map(
    ({ name, unit }) => UNITS[unit].volumePerFlowHour * (inflows[whole.study.record.names.indexOf(name)] ?? 0),
  );
  const mostMw = Math.min(sum(system.plants.map(({ maxMw }) => maxMw)), dot(context.shares, context.demandMw.map(sum)));
  return Math.max(0, Math.min(dot(flows, whole.yields), mostMw / 2));
}

/** The last of these are hydro and emergency energy. */
const outputsOf = ({ layout, columnOf }: Placed) => layout.thermals.map(([column]) => columnOf[column]);

/** The thermals alone, beside a guess at the hydro energy. This settles every integer decision. */
function thermalStart(lp: LinearProgramBuilder, thermals: Placed[], hydroMw: number[]): Float64Array {
  const alone = lp.build();
  thermals.forEach((placed, step) => (alone.upper[outputsOf(placed).at(-2)!] = hydroMw[step]));
  const { status, values } = minimize(alone);
  if (status !== "optimal")
    throw new InfeasibleError("The limits on thermals and fuels conflict. `forebay run` names which.");
  return values;
}

const ARCS = new Set(["storage", "spill", "plantFlow", "pumpFlow", "canalFlow"]);

/** A level's water is that of the level below and some more, on every arc. */
function addOrder(lp: LinearProgramBuilder, drier: Placed, wetter: Placed): void {
  for (const { quantity, source, index } of wetter.layout.draft.readings) {
    if (source !== "column" || !ARCS.has(quantity)) continue;
    const row = lp.addRow(`order of the levels' ${quantity}`, [[wetter.columnOf[index], 1]], { lower: 0 });
    lp.addTerm(row, drier.columnOf[index], -1);
  }
}

function addInterval(
  lp: LinearProgramBuilder,
  coverage: Coverage,
  thermal: Placed,
  levels: Placed[],
  step: number,
): Interval {
  const suffix = ` in stage ${step + 1}`;
  const outputs = outputsOf(thermal);
  const [supplied, emergency] = outputs.slice(-2);
  const weights = levelWeights(levels.length);
  const lessExpected = levels.map((level, at): Term => [outputsOf(level)[0], weights[at]]);
  const guaranteed = lp.addColumn(`guaranteed hydro${suffix}`, { lower: -Infinity });
  lp.addRow(
    `guaranteed hydro${suffix}`,
    [
      [guaranteed, 1],
      [outputsOf(levels[0])[0], 1],
    ],
    { equals: 0 },
  );
  const uncertain = lp.addColumn(`uncertain hydro${suffix}`, { lower: -Infinity });
  lp.addRow(`uncertain hydro${suffix}`, [[uncertain, 1], [guaranteed, 1], ...lessExpected], { equals: 0 });
  // The range is the renewables' output, which may be curtailed.
  lp.addRow(`expected hydro${suffix}`, [[supplied, 1], ...lessExpected], {
    lower: 0,
    upper: Math.max(0, coverage.renewableMw),
  });
  return { coverage, guaranteed, ...addCurveRows(lp, coverage, { guaranteed, uncertain, emergency, outputs }, suffix) };
}
