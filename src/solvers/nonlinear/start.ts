import { sum } from "simple-statistics";
import type { Term } from "../../lp/linear-program.js";
import type { MachineTerms } from "../../hydro/stage/stage.js";
import { lotsOf } from "../../hydro/stage/units.js";
import type { StudyModel } from "../../hydro/translate.js";

const total = (terms: readonly Term[], values: Float64Array) =>
  terms.reduce((sum, [column, coefficient]) => sum + coefficient * values[column], 0);

/** Carries a node's solution from a linear model to the free one of the same study and process. */
export function solutionCarrier(
  linear: StudyModel,
  free: StudyModel,
): (node: number, values: Float64Array) => Float64Array {
  const sources = free.program.templates.map(({ columnNames }, template) => {
    const columnNamed = new Map(linear.program.templates[template].columnNames.map((name, column) => [name, column]));
    return columnNames.map((name) => columnNamed.get(name));
  });
  const machinesOf = ({ layouts }: StudyModel) => layouts.map(({ plants, pumps }) => [...plants, ...pumps].flat());
  const [linearMachines, freeMachines] = [machinesOf(linear), machinesOf(free)];
  return (node, values) => {
    const { template } = free.program.nodes[node];
    const carried = Float64Array.from(sources[template], (column) => (column === undefined ? 0 : values[column]));
    freeMachines[template].forEach((machine, index) => {
      for (const part of ["flow", "mw"] as const) {
        for (const [column, coefficient] of machine[part]) {
          carried[column] = total(linearMachines[template][index][part], values) / coefficient;
        }
      }
      spreadOverLots(machine, carried);
    });
    return carried;
  };
}

/** Gives each group's highest lot its part of the plant's flow and output, with as many units as that would fill. */
function spreadOverLots(plant: MachineTerms, values: Float64Array): void {
  const highest = lotsOf(plant).filter(({ lot }, at, all) => all[at + 1]?.lot.group !== lot.group);
  const fullFlow = sum(highest.map(({ lot }) => lot.count * lot.high));
  for (const { lot, count, flow, mw } of highest) {
    const part = (lot.count * lot.high) / fullFlow;
    values[flow] = part * total(plant.flow, values);
    values[mw] = part * total(plant.mw, values);
    values[count] = lot.isAlwaysOn ? lot.count : values[flow] / lot.high;
  }
}
