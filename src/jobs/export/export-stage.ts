/** One stage as a linear program of its own, which minimises a loss. */
import { InputError } from "../../common/errors.js";
import { recordsOf } from "../../engine/future-cost.js";
import type { Policy } from "../../engine/policy.js";
import { addLoss, describeStep, placeStage } from "../../engine/extensive/unroll.js";
import { uniqueNames } from "../../formats/unique-names.js";
import { LinearProgramBuilder, type Term } from "../../lp/linear-program.js";
import { FEASIBILITY } from "../../lp/plane-pool.js";
import { incomingNames } from "../../program/incoming-names.js";
import { checkKeys } from "../../program/model/check-keys.js";
import { byName, findNode } from "../../program/model/given-names.js";
import { outcomeValues, type Program } from "../../program/program.js";

export interface StageChoice {
  /** Counted from 1, like `outcome`. */
  stage?: number;
  node?: string;
  outcome?: number;
  /** Incoming states; the others keep their initial values. */
  state?: Record<string, number>;
}

export function buildStage(program: Program, choice: StageChoice, policy: Policy | undefined) {
  const node = chosenNode(program, choice);
  const { noise, template, successors } = program.nodes[node];
  const outcome = (choice.outcome ?? 1) - 1;
  const outcomeCount = program.noises[noise].probabilities.length;
  if (outcome >= outcomeCount)
    throw new InputError(`The stage has ${outcomeCount} outcomes, so no number ${outcome + 1}.`);

  const builder = new LinearProgramBuilder();
  const { state, caveats } = incomingState(program, node, choice.state ?? {});
  const { incoming, columnNames } = program.templates[template];
  const fixed = incoming.map((column, place) =>
    builder.addColumn(columnNames[column], { lower: state[place], upper: state[place] }),
  );
  const placed = placeStage(builder, program, { node, values: outcomeValues(program.noises[noise], outcome) }, fixed);
  addLoss(builder, placed, 1);
  if (successors.length > 0) {
    if (policy) addCostToGo(builder, program, policy, node, placed.outgoing);
    else caveats.push("The stage has no future cost; --policy adds its cuts.");
  }
  return { linearProgram: builder.build(), content: describeStep(program, { node, outcome }), caveats };
}

function chosenNode({ nodes }: Program, { stage, node }: StageChoice): number {
  const names = uniqueNames(nodes.map(({ name }) => name));
  if (node !== undefined) return findNode(node, names);
  const found = [...nodes.keys()].filter((index) => nodes[index].stage === stage);
  if (found.length === 1) return found[0];
  const last = nodes.reduce((most, each) => Math.max(most, each.stage), 1);
  if (found.length === 0) throw new InputError(`The input has ${last} stages, so no stage ${stage}.`);
  const examples = found.slice(0, 5).map((index) => `"${names[index]}"`);
  throw new InputError(
    `Stage ${stage} has ${found.length} nodes. Choose one with --node, such as ${examples.join(", ")}.`,
  );
}

function incomingState(program: Program, node: number, given: Record<string, number>) {
  const names = uniqueNames(incomingNames(program, node));
  checkKeys("The incoming state", given, names);
  const initial = byName(uniqueNames(incomingNames(program, program.root[0].node)), program.initialState);
  const known = new Map([...Object.entries(initial), ...Object.entries(given)]);
  const isFirst = program.root.some((edge) => edge.node === node);
  const assumed = isFirst ? [] : names.filter((name) => !Object.hasOwn(given, name));
  const caveat = `Incoming states that --state does not give, such as ${assumed[0]}, are fixed at their initial values, or else at 0.`;
  const state = names.map((name, place) =>
    isFirst && !Object.hasOwn(given, name) ? program.initialState[place] : (known.get(name) ?? 0),
  );
  return { state, caveats: assumed.length > 0 ? [caveat] : [] };
}

/** One column for each part of the cost-to-go, since the sums of multi-cuts would decide worse than the policy does. */
function addCostToGo(
  builder: LinearProgramBuilder,
  program: Program,
  policy: Policy,
  node: number,
  outgoing: Int32Array,
) {
  const isProfit = program.sense === "maximize";
  const limitOf = (value: number) => (isProfit ? { upper: value } : { lower: value });
  const costToGo = policy.shape.costToGoOf[node];
  const [shares, lowerBound] = [policy.shape.partShares[costToGo], policy.shape.lowerBounds[costToGo]];
  const cost = (isProfit ? -1 : 1) * program.nodes[node].discount;
  const parts = shares.map((share, part) => {
    const name = `future ${isProfit ? "profit" : "cost"}${shares.length > 1 ? ` ${part + 1}` : ""}`;
    return builder.addColumn(name, { cost, lower: -Infinity, ...(lowerBound !== null && limitOf(share * lowerBound)) });
  });
  recordsOf(policy, node).forEach(({ part, intercept, slopes }, index) => {
    const terms = Array.from(outgoing, (column, place): Term => [column, -slopes[place]]);
    if (part === FEASIBILITY) builder.addRow(`feasibility cut ${index + 1}`, terms, { lower: intercept });
    else builder.addRow(`cut ${index + 1}`, [[parts[part], 1], ...terms], limitOf(intercept));
  });
}
