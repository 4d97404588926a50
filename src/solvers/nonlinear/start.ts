import type { Term } from "../../lp/linear-program.js";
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
    });
    return carried;
  };
}
