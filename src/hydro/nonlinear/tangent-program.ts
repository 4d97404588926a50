/** The first-order model of a head tree, as a multistage program that the engine can decompose. */
import { LinearProgramBuilder, type Term } from "../../lp/linear-program.js";
import { tangentAt } from "../../lp/linearized.js";
import type { NonlinearRow } from "../../lp/successive.js";
import type { Program, ProgramNode, StageTemplate } from "../../program/program.js";
import { scaled } from "../stage/draft.js";
import type { Affine } from "../stage/river.js";

/** Its nodes, templates and columns are those of `tree`, which has a template for each node. */
export function tangentProgram(
  tree: Program,
  rowsOf: (node: number) => NonlinearRow[],
  points: Float64Array[],
): Program {
  const templates = tree.nodes.map((node: ProgramNode, index) =>
    tangentStage(tree.templates[node.template], rowsOf(index), points[index]),
  );
  return { ...tree, templates, nodes: tree.nodes.map((node, template) => ({ ...node, template })) };
}

/**
 * Each machine's power is replaced by its tangent, so the stage has no more standing rows than under constant
 * productivity. Its limits become lazy rows, but for a floor of 0, which an idle machine's tangent need not keep.
 */
function tangentStage(stage: StageTemplate, nonlinear: NonlinearRow[], point: Float64Array): StageTemplate {
  const tangents = nonlinear.map((row): Affine => {
    const slopes = new Float64Array(row.inputs.length);
    const constant = tangentAt(row, point, slopes);
    return { constant, terms: [...row.inputs.map((column, input): Term => [column, slopes[input]]), ...row.terms] };
  });
  const powers = new Map<number, Affine>();
  nonlinear.forEach(({ terms: [[power]], lower, upper }, row) => {
    const { terms, constant } = tangents[row];
    if (lower === upper) powers.set(power, { constant, terms: terms.filter(([column]) => column !== power) });
  });

  const builder = new LinearProgramBuilder();
  builder.constant = stage.constant;
  stage.columnNames.forEach((name, column) => {
    const limits = powers.has(column) ? { upper: 0 } : { lower: stage.lower[column], upper: stage.upper[column] };
    builder.addColumn(name, { ...limits, cost: stage.cost[column] });
  });
  const addRow = (name: string, { terms, constant }: Affine, lower: number, upper: number, lazy: boolean) => {
    const replaced = terms.flatMap((term) => {
      const power = powers.get(term[0]);
      constant += term[1] * (power?.constant ?? 0);
      return power ? scaled(power.terms, term[1]) : [term];
    });
    builder.addRow(name, replaced, { lower: lower - constant, upper: upper - constant, lazy });
  };
  const { starts, indices, values } = stage.rows;
  stage.rowNames.forEach((name, row) => {
    const terms: Term[] = [];
    for (let entry = starts[row]; entry < starts[row + 1]; entry++) terms.push([indices[entry], values[entry]]);
    addRow(name, { terms, constant: 0 }, stage.rowLower[row], stage.rowUpper[row], stage.lazy[row] === 1);
  });
  nonlinear.forEach(({ name, terms: [[power]], lower, upper }, row) => {
    if (lower < upper) addRow(name, tangents[row], lower, upper, true);
    else addRow(name, { terms: [[power, 1]], constant: 0 }, stage.lower[power] || -Infinity, stage.upper[power], true);
  });
  return { ...stage, ...builder.build() };
}
