/** Explains an infeasible program in the user's own names: where it fails, which limits conflict, and what mends it. */
import { InfeasibleError } from "../common/errors.js";
import { describeConflict } from "../lp/conflict.js";
import { LinearProgramBuilder } from "../lp/linear-program.js";
import { outcomeValues, type Program } from "../program/program.js";
import { forEachBranch } from "./prepare/branches.js";
import type { CutView } from "./cuts/cut-log.js";
import { buildExtensive, extensiveSize } from "./extensive/extensive.js";
import { measureViolation } from "./stage/feasibility.js";
import { START } from "./prepare/graph.js";
import { type Prepared, scaledInitialState } from "./prepare/prepare.js";
import type { WeightedStep } from "./simulation/sampling.js";
import { describeStep, placePath } from "./extensive/unroll.js";
import type { Workspace } from "./stage/workspace.js";

const LARGEST_SEARCHED_TREE = 300_000;
const MOST_TRACED_STEPS = 2000;
/** Makes a stage obey its own rows before the cuts, so that the violation shows where it arises. */
const OWN_ROW_WEIGHT = 1e4;

export function explainInfeasibility(workspace: Workspace, view: CutView): InfeasibleError {
  const { prepared } = workspace;
  const { program } = prepared;
  workspace.begin(view);
  const path = traceWorstPath(workspace);
  const builder = new LinearProgramBuilder();
  placePath(builder, program, path, (step) => ` in ${describeStep(program, path[step])}`);
  const where = path.length > 0 ? ` It fails in ${describeStep(program, path.at(-1)!)}.` : "";
  return new InfeasibleError(
    `The model is infeasible.${where}\n${describeConflict(builder.build()) ?? explainTree(prepared)}`,
  );
}

/** For a conflict that no single path shows. */
export function explainTree({ program, graph }: Prepared): string {
  const isSearchable = extensiveSize(program, graph) <= LARGEST_SEARCHED_TREE;
  const conflict = isSearchable
    ? describeConflict(buildExtensive(withoutRisk(program), describeStep).linearProgram)
    : undefined;
  if (conflict) return conflict;
  return graph.hasIntegers
    ? "No integer decisions meet all its limits in every outcome."
    : "No earlier decision leaves every later outcome feasible. Give the hard limits there a price, or widen them.";
}

function withoutRisk(program: Program): Program {
  return { ...program, rootRisk: undefined, nodes: program.nodes.map((node) => ({ ...node, risk: undefined })) };
}

/** From the start, always into the branch that is furthest from feasible under the feasibility cuts. */
function traceWorstPath(workspace: Workspace): WeightedStep[] {
  const { prepared } = workspace;
  const { program, graph } = prepared;
  const path: WeightedStep[] = [];
  let costToGo = START;
  let state = scaledInitialState(prepared);
  while (path.length < MOST_TRACED_STEPS) {
    let worst: { step: WeightedStep; value: number; state: Float64Array } | undefined;
    forEachBranch(prepared, costToGo, (node, outcome) => {
      const values = outcomeValues(program.noises[program.nodes[node].noise], outcome);
      const stage = workspace.enter(node);
      stage.pose(values, 0, state);
      if (stage.resolver.solve() !== "infeasible") return;
      const { total, values: nearest } = measureViolation(stage, OWN_ROW_WEIGHT);
      if (total <= (worst?.value ?? -1)) return;
      worst = { step: { node, outcome, values, weight: 1 }, value: total, state: stage.outgoingState(nearest) };
    });
    if (!worst) break;
    path.push(worst.step);
    costToGo = graph.costToGoOf[worst.step.node];
    state = worst.state;
  }
  return path;
}
