/** The tables of a multiblock plan, which docs/explanation/coordination.md describes. */
import { dot, indicesUpTo } from "../../common/arrays.js";
import { levelWeights } from "../../solvers/multiblock/inflows.js";
import type { MultiblockPlan } from "../../solvers/multiblock/plan.js";
import type { StudyModel } from "../../hydro/translate.js";
import { type PlainTable, tableOfRecords } from "../tables/table.js";

const CURVE_STEPS = 20;

export function multiblockTables(
  { study: { system }, periods }: StudyModel,
  plan: MultiblockPlan,
): Record<string, PlainTable> {
  const { problem, solution, rivers, thermals } = plan;
  const { values } = solution;
  const weights = levelWeights(rivers.length);
  const byStage = periods.map(({ stage, hours }, step) => {
    const { coverage, guaranteed, loaded, powers } = problem.intervals[step];
    const [guaranteedMw, loadedMw] = [values[guaranteed], values[loaded]];
    const { curve, error } = plan.curves[step];
    const { thermalMw, fuelStock, fuelDelivered, fuelBurnt } = thermals[step];
    const levels = rivers.map((river) => river[step]);
    const whole = {
      stage,
      demand_mwh: hours * coverage.demandMw,
      guaranteed_hydro_mwh: hours * guaranteedMw,
      expected_hydro_mwh:
        hours *
        dot(
          weights,
          levels.map((level) => -level.thermalMw[0]),
        ),
      emergency_mwh: hours * thermalMw.at(-1)!,
      loss_of_load_hours: hours * coverage.lossChance(guaranteedMw, loadedMw),
      curve_error: error,
    };
    return {
      stages: [whole],
      curves: indicesUpTo(CURVE_STEPS + 1)
        .map((point) => (loadedMw * point) / CURVE_STEPS)
        .map((mw) => ({ stage, mwh: hours * curve.energyAt(mw), mw })),
      thermals: coverage.units.map(({ index, mustRunMw }, place) => ({
        stage,
        name: system.thermals[index].name,
        mwh: hours * thermalMw[index],
        mw: mustRunMw + values[powers[place]],
      })),
      fuels: (system.fuels ?? []).map(({ name }, row) => ({
        stage,
        name,
        delivered: fuelDelivered[row],
        burnt: fuelBurnt[row],
        stock: fuelStock[row],
      })),
      reservoirs: system.reservoirs.flatMap(({ name }, row) =>
        levels.map(({ inflow, turbined, spill, storage }, level) => ({
          ...{ stage, name, level: level + 1, exceedance: 1 - level / (levels.length - 1) },
          ...{ inflow: inflow[row], turbined: turbined[row], spill: spill[row], storage: storage[row] },
        })),
      ),
    };
  });
  const names = Object.keys(byStage[0]) as (keyof (typeof byStage)[number])[];
  const filled = names.filter((name) => byStage[0][name].length > 0);
  return Object.fromEntries(
    filled.map((name) => [`multiblock_${name}`, tableOfRecords(byStage.map((stage) => stage[name]).flat())]),
  );
}
