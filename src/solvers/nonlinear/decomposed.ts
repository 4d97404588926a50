/**
 * The nonlinear head model on a tree too large to re-solve whole, split at its first fork. Each round solves every
 * branch under the true head from the trunk's last state, and then the trunk against planes made of the branches' duals.
 * The planes only propose a state: a plan is kept if its true cost is the lowest so far.
 */
import { sum } from "simple-statistics";
import { dot } from "../../common/arrays.js";
import type { StageResult } from "../../engine/results.js";
import type { DensePlane } from "../../lp/kernel-steps.js";
import { typicalCost } from "../../lp/linearized.js";
import type { Program } from "../../program/program.js";
import type { StudyModel } from "../../hydro/translate.js";
import { pieceRunner, type PieceRunner, type PieceSolution, type PieceTask } from "./piece.js";
import { outgoingOf, splitAtFork, type HeadOptions, type HeadSolution, type Visit } from "./visits.js";

interface Plan {
  cost: number;
  trunk: PieceSolution;
  branches: PieceSolution[];
}

/** The shares of the gap left to the branches' searches and to the trunk's. The rest is for the state between them. */
const BRANCH_SHARE = 0.45;
const TRUNK_SHARE = 0.05;

/** For a risk-neutral model without integers. Undefined where a piece finds no plan from the state it is given. */
export async function solveDecomposed(
  model: StudyModel,
  visits: Visit[],
  start: Float64Array[],
  options: HeadOptions & { onThread?: PieceRunner },
): Promise<HeadSolution | undefined> {
  const { program } = model;
  const { gap } = options;
  const places = splitAtFork(visits);
  const solveHere = pieceRunner(model);
  const deadline = Date.now() + options.deadline - performance.now();
  const taskOf = (piece: number[], share: number): PieceTask => ({
    visits: visitsWithin(visits, piece),
    start: piece.map((visit) => start[visit]),
    incoming: program.initialState,
    tolerance: share * gap,
    deadline,
  });
  const trunkTask = taskOf(places.trunk, TRUNK_SHARE);
  const fork = places.trunk.length - 1;
  const linearState = fork < 0 ? program.initialState : outgoingOf(program, visits[fork].node, start[fork]);
  const branchTasks = places.branches.map((piece) => ({ ...taskOf(piece, BRANCH_SHARE), incoming: linearState }));

  let trunk = await solveHere({ ...trunkTask, outgoing: branchTasks.length > 0 ? linearState : undefined });
  const plans: Plan[] = [];
  let best: Plan | undefined;
  while (trunk) {
    const state = trunk.outgoing;
    const tasks = branchTasks.map((task, branch) => (best ? restarted(program, task, best, branch, state) : task));
    const branches = await solveBranches(tasks, options.onThread ?? solveHere);
    if (!branches) return undefined;
    const plan = { cost: trunk.cost + sum(branches.map(({ cost }) => cost)), trunk, branches };
    const cutShort = [trunk, ...branches].find(({ status }) => status !== "converged")?.status;
    if (!best || (!cutShort && plan.cost < best.cost)) best = plan;
    const iterations = plans.push({ ...plan, branches: branches.map((branch) => ({ ...branch, stages: [] })) });
    options.onIteration({ iterations, objective: best.cost });
    if (cutShort) return solutionOf(places, best, cutShort, iterations);

    const centre = best;
    const cuts = branches.map((_, branch) => plans.map((tried) => planeOf(tried, centre, branch)));
    trunk = await solveHere({ ...trunkTask, start: best.trunk.stages.map(({ values }) => values), cuts });
    if (!trunk) break;
    if (trunk.status !== "converged") return solutionOf(places, best, trunk.status, iterations);
    const size = Math.max(Math.abs(best.cost), typicalCost(program.templates[0]));
    const isSettled = best.cost - trunk.objective <= (1 - BRANCH_SHARE - TRUNK_SHARE) * gap * size;
    if (isSettled || iterations >= options.iterations) {
      return solutionOf(places, pricedBy(trunk, best), isSettled ? "converged" : "iteration limit", iterations);
    }
  }
  return undefined;
}

function visitsWithin(visits: Visit[], piece: number[]): Visit[] {
  const placeOf = new Map(piece.map((visit, place) => [visit, place]));
  return piece.map((visit) => ({ ...visits[visit], parent: placeOf.get(visits[visit].parent) ?? -1 }));
}

async function solveBranches(tasks: PieceTask[], solve: PieceRunner): Promise<PieceSolution[] | undefined> {
  // Branches are alike, so one's basis spares the others a cold start.
  const ahead = tasks.length > 0 && !tasks[0].basis ? [await solve(tasks[0])] : [];
  const others = tasks.slice(ahead.length).map((task) => solve({ basis: ahead[0]?.basis, ...task }));
  const solutions = [...ahead, ...(await Promise.all(others))];
  return solutions.every((solution) => solution !== undefined) ? solutions : undefined;
}

/** Starts from a plan's branch. The change of state is carried along it within bounds, so that it is nearly feasible. */
function restarted(program: Program, task: PieceTask, from: Plan, branch: number, incoming: Float64Array): PieceTask {
  const { stages, basis } = from.branches[branch];
  const first = incoming.map((value, state) => value - from.trunk.outgoing[state]);
  const changes: Float64Array[] = [];
  const start = task.visits.map(({ node, parent }, visit) => {
    const { outgoing, lower, upper } = program.templates[program.nodes[node].template];
    const before = stages[visit].values;
    const change = changes[parent] ?? first;
    const values = before.slice();
    if (change.length === outgoing.length) {
      outgoing.forEach(
        (at, state) => (values[at] = Math.min(upper[at], Math.max(lower[at], before[at] + change[state]))),
      );
    }
    changes.push(Float64Array.from(outgoing, (at) => values[at] - before[at]));
    return values;
  });
  return { ...task, start, incoming, basis };
}

/**
 * A branch's tangent at a state that was tried. Its cost need not be convex, so the tangent may pass above the best
 * plan and hide a gain; it is then made to pass as far below. Where the best plan's own tangent underrates the tried
 * state, the plane is tilted rather than lowered, lest that state be proposed again.
 */
function planeOf(tried: Plan, best: Plan, branch: number): DensePlane {
  const [{ cost, slopes: tangent }, centre] = [tried.branches[branch], best.branches[branch]];
  const state = tried.trunk.outgoing;
  const towardsBest = best.trunk.outgoing.map((value, axis) => value - state[axis]);
  const drop = 2 * Math.max(0, cost + dot(tangent, towardsBest) - centre.cost);
  const squaredDistance = dot(towardsBest, towardsBest);
  const isUnderrated = squaredDistance > 0 && centre.cost - dot(centre.slopes, towardsBest) < cost;
  if (!isUnderrated) return { intercept: cost - drop - dot(tangent, state), slopes: tangent };
  const slopes = tangent.map((slope, axis) => slope - (drop * towardsBest[axis]) / squaredDistance);
  return { intercept: cost - dot(slopes, state), slopes };
}

/** A trunk whose last state was held cannot price its water, but one solved against the planes can. */
function pricedBy({ stages: priced }: PieceSolution, plan: Plan): Plan {
  const stages = plan.trunk.stages.map((stage, visit) => ({ ...stage, rowDuals: priced[visit].rowDuals }));
  return { ...plan, trunk: { ...plan.trunk, stages } };
}

function solutionOf(
  places: ReturnType<typeof splitAtFork>,
  { cost, trunk, branches }: Plan,
  status: HeadSolution["status"],
  iterations: number,
): HeadSolution {
  const pieces = [trunk, ...branches];
  const stages: StageResult[] = [];
  [places.trunk, ...places.branches].forEach((piece, index) =>
    piece.forEach((visit, place) => (stages[visit] = pieces[index].stages[place])),
  );
  const [residual] = pieces.flatMap((piece) => piece.residual ?? []).sort((left, right) => right.share - left.share);
  return { status, iterations, objective: cost, residual, stages };
}
