import type { Thermal } from "../system.js";
import type { Stage } from "./stage.js";

/** After outages. */
export function outputRange(unit: Thermal): { minMw: number; maxMw: number } {
  const maxMw = unit.maxMw * (1 - (unit.outageRate ?? 0));
  return { minMw: Math.min(unit.minMw, maxMw), maxMw };
}

/** Returns the output columns, as [thermal][block]. */
export function addThermals(stage: Stage): number[][] {
  return stage.system.thermals.map((unit, index) => {
    const { minMw, maxMw } = outputRange(unit);
    const outputs = addOutputs(stage, unit, index, unit.commitment ? 0 : minMw, maxMw);
    if (unit.commitment)
      stage.draft.report("thermalOn", index, [[addCommitment(stage, unit, outputs, minMw, maxMw), 1]]);
    else stage.draft.report("thermalOn", index, [], NaN);
    return outputs;
  });
}

function addOutputs({ draft, grid, series }: Stage, unit: Thermal, index: number, lower: number, upper: number) {
  const driver = series.asPrice(grid.driverOf("thermals", unit.name), `the cost of "${unit.name}"`);
  return grid.blocks.map((block) => {
    const cost = unit.cost * block.hours;
    const column = draft.addPriced(`output of "${unit.name}"${block.suffix} (MW)`, "thermal", { lower, upper, cost });
    if (driver !== undefined) series.bind({ kind: "cost", column }, driver, cost);
    grid.feed(unit.area, block, [[column, 1]]);
    grid.report("thermalMw", index, block, [[column, 1]]);
    return column;
  });
}

/** The unit is on or off for the whole stage. That is a state only where starting has a price. */
function addCommitment({ draft, grid, whole }: Stage, unit: Thermal, outputs: number[], minMw: number, maxMw: number) {
  const { lp } = draft;
  const name = `commitment of "${unit.name}"`;
  const options = { upper: 1, integer: true, cost: (unit.runningCost ?? 0) * draft.hours };
  const paysToStart = whole.largest.thermals.some((each) => each.name === unit.name && each.startCost);
  const state = paysToStart ? draft.addState(name, unit.initiallyOn ? 1 : 0, options) : undefined;
  const on = state?.outgoing ?? lp.addColumn(name, options);
  draft.costKinds.set(on, "commitment");
  for (const { index, suffix } of grid.blocks) {
    const label = `output of "${unit.name}"${suffix} when on (MW)`;
    lp.addTerm(lp.addRow(`maximum ${label}`, [[outputs[index], 1]], { upper: 0 }), on, -maxMw);
    lp.addTerm(lp.addRow(`minimum ${label}`, [[outputs[index], 1]], { lower: 0 }), on, -minMw);
  }
  if (state) {
    const start = draft.addPriced(`start of "${unit.name}"`, "commitment", { upper: 1, cost: unit.startCost });
    const row = lp.addRow(`starting of "${unit.name}"`, [[start, 1]], { lower: 0 });
    lp.addTerm(row, on, -1);
    lp.addTerm(row, state.incoming, 1);
  }
  return on;
}
