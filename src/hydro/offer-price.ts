/**
 * The price above which a plant should run. In a cascade that is not its reservoir's water value: the water is not lost,
 * but moves to the reservoir below. So it is the fall in the water's value across the plant, less what the release earns
 * under any other limit, for each MWh. All of that is the duals of the rows that the plant's flow is in.
 */
import type { StageTemplate } from "../program/program.js";
import type { StageLayout } from "./stage/build.js";
import type { Reading } from "./stage/draft.js";
import type { PlantTerms } from "./stage/piecewise.js";

/** The column of a plant's first flow in a block, and what a unit of it gives before any loss of head. */
function firstFlow({ flow, mw, productionRows = [] }: PlantTerms) {
  const [column, flowPerUnit] = flow.at(0) ?? [-1, NaN];
  return { column, productionRows, flowPerUnit, mwPerUnit: mw.find(([other]) => other === column)?.[1] ?? 0 };
}

/** The MW per unit of flow that a plant's offer price is read at. */
export function offeredProductivity([first]: PlantTerms[]): number {
  const { mwPerUnit, flowPerUnit } = firstFlow(first);
  return mwPerUnit / flowPerUnit;
}

export function offerReadings({ plants, system, grid }: StageLayout, { rows, rowLower }: StageTemplate): Reading[] {
  const readings: Reading[] = [];
  const byColumn = new Map<number, { plant: number; ownRows: number[]; mwh: number }>();
  plants.forEach((blocks, plant) => {
    const flows = blocks.map(firstFlow);
    const mwh = flows.reduce((total, { mwPerUnit }, block) => total + mwPerUnit * grid.blocks[block].hours, 0);
    if (!(mwh > 0))
      return void readings.push({ quantity: "offerPrice", entry: plant, source: "one", index: 0, factor: NaN });
    flows.forEach(({ column, productionRows }, block) => {
      // These say how much the plant can give and what the market pays, not what its water costs.
      const ownRows = [...productionRows, grid.balanceOf(system.plants[plant].area, grid.blocks[block])];
      byColumn.set(column, { plant, ownRows, mwh });
    });
  });
  for (let row = 0; row < rowLower.length; row++) {
    for (let entry = rows.starts[row]; entry < rows.starts[row + 1]; entry++) {
      const own = byColumn.get(rows.indices[entry]);
      if (!own || own.ownRows.includes(row)) continue;
      readings.push({
        quantity: "offerPrice",
        entry: own.plant,
        source: "dual",
        index: row,
        factor: -rows.values[entry] / own.mwh,
      });
    }
  }
  return readings;
}
