/** The units in which each template is solved. */
import { copyProgram } from "../../lp/linear-program.js";
import { type ColumnAddress, computeScales, type Scale } from "../../lp/scaling.js";
import { applyOutcome } from "../../program/patch.js";
import type { Noise, Program, RandomTarget, StageTemplate } from "../../program/program.js";
import { type Graph, START } from "./graph.js";

const MOST_NOISES_SEEN = 20;
const MOST_OUTCOMES_SEEN = 200;

/** A state keeps its unit along every edge, so that cuts and states pass between stages as they are. */
export function scaleTemplates(program: Program, graph: Graph): Scale[] {
  const noisesOf = program.templates.map(() => new Set<Noise>());
  for (const { template, noise } of program.nodes) {
    if (noisesOf[template].size < MOST_NOISES_SEEN) noisesOf[template].add(program.noises[noise]);
  }
  const typical = program.templates.map((template, index) => typicalStage(template, noisesOf[index], program.sense));
  for (const { node } of graph.costsToGo[START].successors) {
    const { incoming, lower, upper } = typical[program.nodes[node].template];
    incoming.forEach((column, index) => (lower[column] = upper[column] = program.initialState[index]));
  }

  const ties: [ColumnAddress, ColumnAddress][] = [];
  const templatesOf = (nodes: number[]) => [...new Set(nodes.map((node) => program.nodes[node].template))];
  for (const { nodes, successors } of graph.costsToGo) {
    if (successors.length === 0) continue;
    const [first, ...others] = [
      ...templatesOf(successors.map(({ node }) => node)).map((at) => ({ at, columns: typical[at].incoming })),
      ...templatesOf(nodes).map((at) => ({ at, columns: typical[at].outgoing })),
    ];
    for (const { at, columns } of others) {
      columns.forEach((column, index) =>
        ties.push([
          { program: first.at, column: first.columns[index] },
          { program: at, column },
        ]),
      );
    }
  }
  return computeScales(typical, ties);
}

/** The template as a loss, with each random number at its value of median size, which no huge one can move. */
function typicalStage(template: StageTemplate, noises: Set<Noise>, sense: Program["sense"]): StageTemplate {
  const stage = { ...copyProgram(template), integer: template.integer.slice() };
  const seen = new Map<string, { target: RandomTarget; taken: number[] }>();
  for (const { targets, values, probabilities } of noises) {
    const count = Math.min(probabilities.length, Math.ceil(MOST_OUTCOMES_SEEN / noises.size));
    targets.forEach((target, place) => {
      const key = `${target.kind} ${"row" in target && target.row} ${"column" in target && target.column}`;
      if (!seen.has(key)) seen.set(key, { target, taken: [] });
      const { taken } = seen.get(key)!;
      for (let outcome = 0; outcome < count; outcome++) {
        const value = values[outcome * targets.length + place];
        if (value !== 0 && Number.isFinite(value)) taken.push(value);
      }
    });
  }
  for (const { target, taken } of seen.values()) {
    taken.sort((left, right) => Math.abs(left) - Math.abs(right));
    if (taken.length > 0) applyOutcome(stage, [target], [taken[(taken.length - 1) >> 1]]);
  }
  if (sense === "maximize") stage.cost = stage.cost.map((profit) => -profit);
  for (const column of stage.incoming) stage.lower[column] = stage.upper[column] = stage.integer[column] = 0;
  return stage;
}
