import { InputError } from "../../common/errors.js";
import type { ColumnOptions } from "../../lp/linear-program.js";
import type { UnitLot } from "../production/types.js";
import type { Plant } from "../system.js";
import { scaled, type StageDraft } from "./draft.js";
import type { Block } from "./grid.js";
import { piecewisePlant, turbineShare } from "./piecewise.js";
import type { MachineTerms, Stage } from "./stage.js";
import { withLots } from "./units.js";

/** The limits of a plant or pump in one block. */
export interface MachineLimits {
  minMw: number;
  maxMw: number;
  maxFlow: number;
}

/** Returns each plant's output and flow, as [plant][block]. */
export function addPlants(stage: Stage): MachineTerms[][] {
  const { grid, river } = stage;
  return stage.system.plants.map((plant, index) => {
    const addBlock = blockBuilder(stage, plant, index);
    return grid.blocks.map((block) => {
      const terms = addBlock(block);
      const { mw, flow } = terms;
      grid.feed(plant.area, block, mw);
      river.turbine(scaled(flow, block.share), plant.reservoir, plant.dischargesTo);
      grid.report("plantMw", index, block, mw);
      grid.report("plantFlow", index, block, flow);
      return terms;
    });
  });
}

function blockBuilder(stage: Stage, plant: Plant, index: number): (block: Block) => MachineTerms {
  const model = stage.whole.plantModels[index];
  const available = 1 - (plant.outageRate ?? 0);
  let [maxMw, maxFlow] = [available * plant.maxMw, available && available * (plant.maxFlow ?? Infinity)];
  const minMw = Math.min(plant.minMw ?? 0, maxMw);
  const label = (block: Block) => `"${plant.name}"${block.suffix}`;
  if (model.kind === "constant") {
    const ratio = plant.productivity ?? model.productivity;
    return (block) => addProportional(stage.draft, "output", label(block), ratio, { minMw, maxMw, maxFlow });
  }
  const share = turbineShare(plant, model.fit.maxFlow);
  [maxMw, maxFlow] = [Math.min(maxMw, available * model.fit.maxMw), share * model.fit.maxFlow];
  const [limits, exact] = [{ minMw, maxMw, maxFlow }, model.fit.exactProductivity];
  if (model.kind === "free") return (block) => addFree(stage.draft, label(block), limits, model.fit.lots, share);
  if (exact !== undefined) return (block) => addProportional(stage.draft, "output", label(block), exact, limits);
  return piecewisePlant(stage, plant, model.fit, { minMw, maxMw, share });
}

function addFree(draft: StageDraft, label: string, limits: MachineLimits, lots: UnitLot[] | undefined, share: number) {
  if (!lots || share === 0) return addUntied(draft, "output", label, limits);
  // The lots keep the output from falling below 0, which a first-order guess at it must be free to do.
  const plant = addUntied(draft, "output", label, { ...limits, minMw: limits.minMw || -limits.maxMw });
  return withLots(draft.lp, plant, label, lots, share);
}

/** A machine whose power is a constant times its flow needs one column and no row. */
export function addProportional(
  { lp }: StageDraft,
  power: "output" | "consumption",
  label: string,
  mwPerFlow: number,
  { minMw, maxMw, maxFlow }: MachineLimits,
): MachineTerms {
  const upper = mwPerFlow > 0 ? Math.min(maxMw, mwPerFlow * maxFlow) : 0;
  if (minMw > upper * (1 + 1e-9)) {
    throw new InputError(`The min_mw of ${label} is ${minMw}, but its flow allows only ${upper} MW. Lower min_mw.`);
  }
  if (mwPerFlow === 0) return { mw: [], flow: [[lp.addColumn(`flow through ${label}`, { upper: maxFlow }), 1]] };
  const column = lp.addColumn(`${power} of ${label} (MW)`, { lower: Math.min(minMw, upper), upper });
  return { mw: [[column, 1]], flow: [[column, 1 / mwPerFlow]] };
}

export function addUntied(
  { lp }: StageDraft,
  power: "output" | "consumption",
  label: string,
  { minMw, maxMw, maxFlow }: MachineLimits,
): MachineTerms {
  const mwBounds: ColumnOptions = { lower: minMw, upper: maxMw };
  return {
    mw: [[lp.addColumn(`${power} of ${label} (MW)`, mwBounds), 1]],
    flow: [[lp.addColumn(`flow through ${label} (m³/s)`, { upper: maxFlow }), 1]],
  };
}
