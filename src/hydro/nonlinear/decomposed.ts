/**
 * The nonlinear head model on a tree too large to re-solve whole. Each round solves the first-order model by nested
 * Benders, and searches the line from the current states towards that model's. With its states fixed, every node is a
 * small problem of its own and is solved under the true head; so each plan is feasible, and the true cost is the merit.
 */
import { sum } from "simple-statistics";
import { InfeasibleError } from "../../common/errors.js";
import type { Policy } from "../../engine/policy.js";
import type { StageResult } from "../../engine/results.js";
import type { Session } from "../../engine/session.js";
import { StageSolver } from "../../engine/stage-solver.js";
import { train } from "../../engine/train.js";
import type { SolverChoice } from "../../lp/create-resolver.js";
import type { Program } from "../../program/program.js";
import type { StudyModel } from "../translate.js";
import { TrueStages, type StageSolution } from "./stage.js";
import { tangentProgram } from "./tangent-program.js";
import { outgoingOf, programOfVisits, type HeadOptions, type HeadSolution, type Visit } from "./visits.js";

/** `withSession`, with the caller's choice of workers. */
export type InSession = <Result>(program: Program, work: (session: Session) => Promise<Result>) => Promise<Result>;

export interface LinearPlan {
  bound: number;
  cost: number;
  /** By visit. */
  stages: StageResult[];
}

/**
 * Trains by nested Benders until the policy's own plan for the visits is good enough. The best cost so far cannot
 * settle that, since new cuts may send the policy somewhere worse.
 */
export function planByBenders(
  inSession: InSession,
  program: Program,
  visits: readonly Visit[],
  isGoodEnough: (bound: number, cost: number) => boolean,
): Promise<LinearPlan> {
  return inSession(program, async (session) => {
    let latest: Policy | undefined;
    let plan: LinearPlan | undefined;
    const { policy, bound } = await train(session, {
      method: "benders",
      onIteration: (_, trained) => (latest = trained),
      stopWhen({ bound, upperBound }) {
        if (!latest || !isGoodEnough(bound, upperBound)) return false;
        const trial = followPolicy(session, latest, visits);
        if (isGoodEnough(bound, trial.cost)) plan = { ...trial, bound };
        return plan !== undefined;
      },
    });
    return plan ?? { ...followPolicy(session, policy, visits), bound: bound ?? -Infinity };
  });
}

function followPolicy({ prepared }: Session, policy: Policy, visits: readonly Visit[]): Omit<LinearPlan, "bound"> {
  const { program } = prepared;
  const solver = new StageSolver(prepared, policy);
  const stages: StageResult[] = [];
  try {
    for (const { node, values, parent } of visits) {
      const before = parent < 0 ? undefined : stages[parent];
      const incoming = before ? outgoingOf(program, before.node, before.values) : program.initialState;
      stages.push(solver.solve(node, values, incoming));
    }
  } catch (error) {
    // Training has yet to cut this dead end off.
    if (error instanceof InfeasibleError) return { stages: [], cost: Infinity };
    throw error;
  } finally {
    solver.dispose();
  }
  return { stages, cost: expectedCost(visits, stages) };
}

const expectedCost = (visits: readonly Visit[], stages: readonly { cost: number }[]) =>
  sum(visits.map(({ probability, weight }, index) => probability * weight * stages[index].cost));

interface TruePlan {
  cost: number;
  nodes: StageSolution[];
}

/** A first-order model is solved until its own gap is this share of what it still promises. */
const MODEL_ACCURACY = 0.3;
const NODE_TOLERANCE = 1e-7;

/** For a risk-neutral model without integers. Undefined where `start`'s states do not suit the true head. */
export async function solveDecomposed(
  model: StudyModel,
  visits: Visit[],
  start: Float64Array[],
  inSession: InSession,
  { gap, iterations: mostIterations, deadline, onIteration, solver }: HeadOptions & { solver?: SolverChoice },
): Promise<HeadSolution | undefined> {
  const stages = new TrueStages(model, NODE_TOLERANCE, solver);
  const tree = programOfVisits(model.program, visits);
  const treeSteps = visits.map((visit, node) => ({ ...visit, node, values: new Float64Array(0) }));
  const rowsOf = (visit: number) => stages.rows[model.program.nodes[visits[visit].node].template];
  const first = restore(stages, visits, start);
  if (!first) return undefined;
  let plan = first;
  let tangent: LinearPlan | undefined;
  let status: HeadSolution["status"] | undefined;
  let iterations = 0;
  while (!status) {
    const { cost, nodes } = plan;
    const enough = gap * Math.abs(cost);
    const points = nodes.map(({ values }) => values);
    const isGoodEnough = (bound: number, reached: number) =>
      performance.now() > deadline ||
      (reached < Infinity && (cost - bound <= enough || reached - bound <= MODEL_ACCURACY * (cost - bound)));
    const latest = await planByBenders(inSession, tangentProgram(tree, rowsOf, points), treeSteps, isGoodEnough);
    if (latest.cost < Infinity) plan = searchLine(stages, visits, plan, (tangent = latest), enough);
    else if (performance.now() <= deadline) return undefined;
    onIteration({ iterations: ++iterations, objective: plan.cost });
    if (performance.now() > deadline) status = "time limit";
    else if (cost - plan.cost <= enough) status = "converged";
    else if (iterations >= mostIterations) status = "iteration limit";
  }
  const residuals = plan.nodes.flatMap((solution, index) => stages.worstRow(visits[index].node, solution) ?? []);
  return {
    status,
    iterations,
    objective: plan.cost,
    residual: residuals.sort((left, right) => right.share - left.share)[0],
    stages: visits.map(({ node, outcome, values: randomValues, weight }, index) => {
      const { cost, values } = plan.nodes[index];
      // A node with fixed states cannot price its water, but the first-order model can.
      const { rowDuals } = tangent?.stages[index] ?? plan.nodes[index];
      return { node, outcome, randomValues, weight, cost, futureCost: NaN, values, rowDuals };
    }),
  };
}

/** Halves the step while that helps, and while so short a step could still gain `enough`. */
function searchLine(
  stages: TrueStages,
  visits: Visit[],
  from: TruePlan,
  tangent: LinearPlan,
  enough: number,
): TruePlan {
  let best = from;
  const promise = Math.min(from.cost - tangent.bound, Math.abs(from.cost));
  for (let length = 1; length * promise > Math.max(enough, from.cost - best.cost); length /= 2) {
    const between = from.nodes.map(({ values }, visit) =>
      values.map((value, column) => value + length * (tangent.stages[visit].values[column] - value)),
    );
    const trial = restore(stages, visits, between, from);
    if (trial && trial.cost < best.cost) best = trial;
    else if (best !== from) break;
  }
  return best;
}

/** The cheapest true operation between the states of `points`; undefined if some node has none. */
function restore(stages: TrueStages, visits: Visit[], points: Float64Array[], near?: TruePlan): TruePlan | undefined {
  const { program } = stages.model;
  const nodes: StageSolution[] = [];
  try {
    for (const [index, step] of visits.entries()) {
      const solution = stages.solve({
        step,
        incoming: nodes[step.parent]?.outgoing ?? program.initialState,
        outgoing: outgoingOf(program, step.node, points[index]),
        start: points[index],
        basis: (near?.nodes[index] ?? nodes[step.parent])?.basis,
      });
      if (solution.status !== "converged") return undefined;
      nodes.push(solution);
    }
  } catch (error) {
    if (error instanceof InfeasibleError) return undefined;
    throw error;
  }
  return { nodes, cost: expectedCost(visits, nodes) };
}
