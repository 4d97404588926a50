/** A multiblock plan as a rule of operation, run in the ordinary stage model so that its cost compares with SDDP's. */
import { InfeasibleError } from "../../common/errors.js";
import type { StageResult } from "../../engine/results.js";
import { weighPath } from "../../engine/simulation/sampling.js";
import { addLoss, placeStage, type PlacedStage } from "../../engine/extensive/unroll.js";
import { minimize } from "../../lp/highs.js";
import { LinearProgramBuilder } from "../../lp/linear-program.js";
import type { SeriesPath } from "../../scenarios/record.js";
import { pathOfSeries } from "../../hydro/paths.js";
import type { StageLayout } from "../../hydro/stage/build.js";
import type { PowerSystem } from "../../hydro/system.js";
import { thermalPrice } from "../../hydro/thermal-prices.js";
import type { StudyModel } from "../../hydro/translate.js";
import type { MultiblockPlan } from "./plan.js";

/** Of the price of a missed target: the credit that keeps surplus water from being spilled. */
const SURPLUS_SHARE = 1e-4;
/** Of another state's planned value: the further price of leaving its planned amount. */
const BAND = 0.25;

/** The discounted cost of following the plan through one course of the series. */
export function followPlan(
  model: StudyModel,
  plan: MultiblockPlan,
  series: SeriesPath,
  onStage?: (stage: StageResult) => void,
): number {
  const { program, process } = model;
  const followed = process.follow(series);
  let [state, total] = [program.initialState, 0];
  weighPath(program, pathOfSeries(model, series)).forEach((step, at) => {
    const { template, name } = program.nodes[step.node];
    const lp = new LinearProgramBuilder();
    const incoming = Int32Array.from(state, (amount) => lp.addColumn("incoming", { lower: amount, upper: amount }));
    const placed = placeStage(lp, program, step, incoming);
    addLoss(lp, placed, 1);
    if (at < plan.states.length) {
      const startOf = (column: number) => state[incoming.indexOf(placed.columnOf[column])];
      const inflowOf = (reservoir: string) => followed[at].values[process.names.indexOf(reservoir)];
      steerWater(
        lp,
        placed,
        model.layouts[template],
        plan.rivers.map((river) => river[at]),
        { startOf, inflowOf },
      );
      program.templates[template].stateNames.forEach((stateName, index) => {
        const { amount = 0, slope = 0 } = plan.states[at].get(stateName) ?? {};
        if (slope !== 0)
          steer(lp, placed.outgoing[index], amount, -slope + BAND * Math.abs(slope), slope + BAND * Math.abs(slope));
      });
    }
    const { status, values } = minimize(lp.build());
    if (status !== "optimal")
      throw new InfeasibleError(`The multiblock policy cannot keep every hard limit in ${name}.`);
    const cost = placed.loss.reduce((sum, [column, price]) => sum + price * values[column], placed.constantLoss);
    total += step.weight * cost;
    onStage?.({
      ...{ node: step.node, outcome: -1, randomValues: step.values, weight: step.weight, cost, futureCost: NaN },
      values: Float64Array.from(placed.columnOf, (column) => values[column]),
      rowDuals: program.templates[template].rowLower.map(() => NaN),
    });
    state = Float64Array.from(placed.outgoing, (column) => values[column]);
  });
  return total;
}

function steer(
  lp: LinearProgramBuilder,
  column: number,
  target: number,
  perUnitBelow: number,
  perUnitAbove: number,
): void {
  const row = lp.addRow("target", [[column, 1]], { equals: target });
  lp.addTerm(row, lp.addColumn("below the target", { cost: perUnitBelow }), 1);
  lp.addTerm(row, lp.addColumn("above the target", { cost: perUnitAbove }), -1);
}

/** A target is worth any thermal, but no deficit. */
function targetPrice(system: PowerSystem): number {
  const dearest = Math.max(1, ...system.thermals.map((unit) => thermalPrice(system, unit, "dearest")));
  return (dearest + Math.min(2 * dearest, ...system.deficit.map(({ cost }) => cost))) / 2;
}

interface Water {
  startOf: (column: number) => number;
  inflowOf: (reservoir: string) => number | undefined;
}

/** A reservoir's water in hand places it between two levels, and it aims for the volume between theirs. */
function steerWater(
  lp: LinearProgramBuilder,
  { columnOf }: PlacedStage,
  { river, system, whole }: StageLayout,
  levels: MultiblockPlan["rivers"][number],
  water: Water,
): void {
  const perMwh = targetPrice(system);
  for (const { index, volume, volumePerFlow, reservoir } of river.sites) {
    if (!volume) continue;
    const inHand =
      water.startOf(volume.incoming) + volumePerFlow * (water.inflowOf(reservoir.name) ?? levels[0].inflow[index]);
    const planned = levels.map(({ startStorage, inflow }) => startStorage[index] + volumePerFlow * inflow[index]);
    let target = levels[0].storage[index];
    for (let level = 1; level < levels.length; level++) {
      const [past, width] = [inHand - planned[level - 1], planned[level] - planned[level - 1]];
      const share = past <= 0 ? 0 : past >= width ? 1 : past / width;
      target += share * (levels[level].storage[index] - levels[level - 1].storage[index]);
    }
    const price = perMwh * whole.yields[index];
    steer(lp, columnOf[volume.outgoing], target, price, -SURPLUS_SHARE * price);
  }
}
