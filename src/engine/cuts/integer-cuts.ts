/**
 * Cuts for a stage with integer columns, after Zou, Ahmed and Sun. Each is a plane below the stage's true value for
 * every state that can come in; they differ in how close it comes at the trial state, and in what that costs.
 */
import { dot, largestMagnitude } from "../../common/arrays.js";
import { ForebayError } from "../../common/errors.js";
import { FAR } from "../../lp/far-bounds.js";
import { minimize, unlessDefeated } from "../../lp/highs.js";
import { copyProgram, LinearProgramBuilder, type Term } from "../../lp/linear-program.js";
import type { Tangent } from "../stage/feasibility.js";
import { outgoingBox } from "../prepare/lower-bounds.js";
import type { Prepared } from "../prepare/prepare.js";
import type { Stage } from "../stage/stage.js";

export const CUT_FAMILIES = ["benders", "strengthened", "lagrangian", "l-shaped"] as const;
export type CutFamily = (typeof CUT_FAMILIES)[number];
/** `tightest` is the L-shaped cut where the state is binary, and the Lagrangian one elsewhere. */
export type CutChoice = CutFamily | "tightest";

const MOST_LAGRANGIAN_STEPS = 25;
const LAGRANGIAN_TOLERANCE = 1e-7;

/** The scaled states that can come into a node. */
interface Domain {
  lower: Float64Array;
  upper: Float64Array;
  isInteger: boolean[];
  isBinary: boolean;
}

const domains = new WeakMap<Prepared, Map<number, Domain>>();

export function incomingDomain(prepared: Prepared, node: number): Domain {
  if (!domains.has(prepared)) domains.set(prepared, new Map());
  const known = domains.get(prepared)!;
  if (known.has(node)) return known.get(node)!;
  const { program, graph } = prepared;
  const costsToGo = graph.costsToGo.filter(({ successors }) => successors.some((edge) => edge.node === node));
  const costToGo = graph.costsToGo.indexOf(costsToGo[0]);
  const sources = costsToGo.flatMap(({ nodes }) => nodes);
  const boxes = sources.map((source) => outgoingBox(program, source));
  const units = prepared.stateUnits[costToGo];
  const lower = units.map((unit, index) =>
    boxes.reduce((least, box) => Math.min(least, box.lower[index] / unit), Infinity),
  );
  const upper = units.map((unit, index) =>
    boxes.reduce((most, box) => Math.max(most, box.upper[index] / unit), -Infinity),
  );
  const templates = sources.map((source) => program.templates[program.nodes[source].template]);
  const isInteger = Array.from(units, (_, index) =>
    templates.every(({ integer, outgoing }) => integer[outgoing[index]]),
  );
  const isBinary = isInteger.every((integer, index) => integer && lower[index] >= 0 && upper[index] <= 1);
  return known.set(node, { lower, upper, isInteger, isBinary }).get(node)!;
}

/** Improves on the relaxation's tangent for a posed stage, whose value with integer decisions is `exact`. */
export function tightenTangent(
  prepared: Prepared,
  stage: Stage,
  state: Float64Array,
  relaxed: Tangent,
  choice: Exclude<CutChoice, "benders">,
  exact: number,
): Tangent {
  const domain = incomingDomain(prepared, stage.node);
  if (isClose(relaxed.value, exact)) return relaxed;
  if (choice === "strengthened") return higherOf(relaxed, priceState(stage, domain, state, relaxed.slopes));
  if (choice !== "lagrangian" && domain.isBinary) return lShapedTangent(state, relaxed, exact);
  return lagrangianTangent(stage, domain, state, relaxed, exact);
}

export const EXTENSIVE_ADVICE = ", or use --method extensive";

/** Forbids a binary state from which only fractional decisions are feasible. */
export function excludeState(prepared: Prepared, stage: Stage, state: Float64Array): Tangent {
  if (incomingDomain(prepared, stage.node).isBinary) return { value: 1, slopes: state.map((bit) => 2 * bit - 1) };
  throw new ForebayError(
    `"${prepared.program.nodes[stage.node].name}" can be reached in a state from which only fractional decisions are ` +
      `feasible, and no cut can exclude a state that is not binary. Price its limits${EXTENSIVE_ADVICE}.`,
  );
}

function isClose(value: number, target: number): boolean {
  return target - value <= LAGRANGIAN_TOLERANCE * (1 + Math.abs(target));
}

function higherOf(tangent: Tangent, other: Tangent | undefined): Tangent {
  return other && other.value > tangent.value ? other : tangent;
}

/** Exact at the state. One flipped bit takes it below the relaxation's plane, which serves as Laporte and Louveaux's lower bound. */
function lShapedTangent(state: Float64Array, relaxed: Tangent, exact: number): Tangent {
  const lift = exact - relaxed.value;
  return { value: exact, slopes: relaxed.slopes.map((slope, index) => slope + lift * (2 * state[index] - 1)) };
}

/** Lets the stage choose its own incoming state at the prices `slopes`: the highest valid plane with those slopes, if one is found. */
function priceState(stage: Stage, domain: Domain, state: Float64Array, slopes: Float64Array) {
  const { incoming } = stage.template;
  const program = copyProgram(stage.linearProgram);
  program.integer = program.integer.slice();
  incoming.forEach((column, index) => {
    // A plane that rests on a far bound is of no use, and has lost its digits.
    program.lower[column] = domain.lower[index] > -FAR ? domain.lower[index] : -Infinity;
    program.upper[column] = domain.upper[index] < FAR ? domain.upper[index] : Infinity;
    program.integer[column] = Number(domain.isInteger[index]);
    program.cost[column] -= slopes[index];
  });
  const solution = unlessDefeated(() => stage.integerSolver!.solve(program));
  if (solution?.status !== "optimal") return undefined;
  const { bound, objective, values } = solution;
  const chosen = Float64Array.from(incoming, (column) => values[column]);
  return { value: bound + dot(slopes, state), slopes, chosen, loss: objective + dot(slopes, chosen) };
}

/** Maximises the plane's height over its slopes, by cutting planes within a box that moves with the best slopes. */
function lagrangianTangent(stage: Stage, domain: Domain, state: Float64Array, relaxed: Tangent, exact: number) {
  const samples: { chosen: Float64Array; loss: number }[] = [];
  let best = relaxed;
  let slopes = relaxed.slopes;
  let radius = Math.max(exact - relaxed.value, 0.1 * largestMagnitude(slopes));
  for (let step = 0; step < MOST_LAGRANGIAN_STEPS; step++) {
    const priced = priceState(stage, domain, state, slopes);
    if (priced) samples.push(priced);
    else if (step === 0) break;
    radius *= !priced ? 0.25 : priced.value > best.value ? 2 : 1;
    best = higherOf(best, priced);
    if (isClose(best.value, exact)) break;
    const next = mostPromisingSlopes(samples, state, best.slopes, radius, exact);
    if (!next || isClose(best.value, next.value)) break;
    slopes = next.slopes;
  }
  return best;
}

function mostPromisingSlopes(
  samples: { chosen: Float64Array; loss: number }[],
  state: Float64Array,
  center: Float64Array,
  radius: number,
  exact: number,
): Tangent | undefined {
  const builder = new LinearProgramBuilder();
  const height = builder.addColumn("height", { lower: -Infinity, upper: exact, cost: -1 });
  // A slight charge on each move keeps slopes that gain nothing where they are.
  const moves = Array.from(center, () => [1, -1].map(() => builder.addColumn("move", { upper: radius, cost: 1e-6 })));
  for (const { chosen, loss } of samples) {
    const gaps = state.map((value, index) => value - chosen[index]);
    const terms = moves.flatMap(([up, down], index): Term[] => [
      [up, -gaps[index]],
      [down, gaps[index]],
    ]);
    builder.addRow("sample", [[height, 1], ...terms.filter(([, gap]) => Math.abs(gap) > 1e-9)], {
      upper: loss + dot(center, gaps),
    });
  }
  const solution = unlessDefeated(() => minimize(builder.build()));
  if (solution?.status !== "optimal") return undefined;
  const { values } = solution;
  const slopes = center.map((slope, index) => slope + values[moves[index][0]] - values[moves[index][1]]);
  return { value: values[height], slopes };
}
