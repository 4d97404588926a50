/** Explains an infeasible program in the user's own names: where it fails, which limits conflict, and what mends it. */
import { InfeasibleError } from "../common/errors.js";
import { boundsOf, findConflict, type Limit, mendingValue } from "../lp/conflict.js";
import { LinearProgramBuilder, type NamedProgram } from "../lp/linear-program.js";
import { outcomeValues, type Program } from "../program/program.js";
import { forEachBranch } from "./branches.js";
import type { CutView } from "./cut-log.js";
import { buildExtensive, extensiveSize } from "./extensive.js";
import { measureViolation } from "./feasibility.js";
import { START } from "./graph.js";
import { type Prepared, scaledInitialState } from "./prepare.js";
import type { WeightedStep } from "./sampling.js";
import { describeStep, placePath } from "./unroll.js";
import type { Workspace } from "./workspace.js";

const LARGEST_SEARCHED_TREE = 300_000;
const MOST_LISTED = 12;
const MOST_MENDS_TRIED = 40;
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
    ? "No whole decisions meet all its limits in every outcome."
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
  let future = START;
  let state = scaledInitialState(prepared);
  while (path.length < MOST_TRACED_STEPS) {
    let worst: { step: WeightedStep; value: number; state: Float64Array } | undefined;
    forEachBranch(prepared, future, (node, outcome) => {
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
    future = graph.futureOf[worst.step.node];
    state = worst.state;
  }
  return path;
}

function describeConflict(program: NamedProgram): string | undefined {
  const conflict = findConflict(program);
  if (conflict.length === 0) return undefined;
  const nameOf = ({ of, index }: Limit) => (of === "row" ? program.rowNames : program.columnNames)[index];
  const isEquation = ({ of, index }: Limit) =>
    boundsOf(program, of).lower[index] === boundsOf(program, of).upper[index];
  const isMereSign = (limit: Limit) => limit.of === "column" && limit.side === "lower" && limit.value === 0;
  // A limit that the user set is what they can move; equations and zeros mostly only carry the conflict along.
  const rankOf = (limit: Limit) => (isMereSign(limit) ? 2 : isEquation(limit) ? 1 : 0);
  const ranked = conflict.toReversed().sort((left, right) => rankOf(left) - rankOf(right));

  const describe = (limit: Limit) => {
    const relation = isEquation(limit) ? "equal to" : limit.side === "lower" ? "at least" : "at most";
    return `  ${nameOf(limit)}: ${relation} ${Number(limit.value.toPrecision(7))}`;
  };
  const listed = [...new Set(ranked.map(describe))];
  const lines = ["These limits cannot all hold:", ...listed.slice(0, MOST_LISTED)];
  if (listed.length > MOST_LISTED) lines.push(`  and ${listed.length - MOST_LISTED} more`);

  const mends: string[] = [];
  for (const limit of ranked.filter((one) => !isMereSign(one)).slice(0, MOST_MENDS_TRIED)) {
    const value = mends.length < 3 ? mendingValue(program, limit) : undefined;
    if (value === undefined) continue;
    const move = limit.side === "lower" ? "lower" : "raise";
    mends.push(`  ${move} ${nameOf(limit)} to ${roundOutwards(value, limit.side)}`);
  }
  if (mends.length > 0) return [...lines, "Any one of these would mend it:", ...mends].join("\n");
  return [...lines, "Moving one limit in one stage is not enough: widen it throughout, or give it a price."].join("\n");
}

/** To six digits, and never back into the conflict by more than the solver forgives. */
function roundOutwards(value: number, side: Limit["side"]): number {
  if (value === 0) return 0;
  const unit = 10 ** (Math.floor(Math.log10(Math.abs(value))) - 5);
  const steps = side === "lower" ? Math.floor(value / unit + 1e-6) : Math.ceil(value / unit - 1e-6);
  return Number((steps * unit).toPrecision(6));
}
