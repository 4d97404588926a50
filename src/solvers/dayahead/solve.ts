/** From a problem and a goal to a schedule: the choice of method, an unreachable floor, and the efficient frontier. */
import { InfeasibleError } from "../../common/errors.js";
import { describeConflict } from "../../lp/conflict.js";
import { linearizeSuccessively, refine } from "./bilinear.js";
import type { FrontierSettings, Goal } from "./case.js";
import type { Aim, Problem } from "./problem.js";
import { solveRelaxation } from "./relaxation.js";
import { bestOf, meetsFloor, objectiveOf, readSchedule, stakeOf, worstProfit } from "./schedule.js";
import type { Round, Schedule, Search } from "./schedule.js";
import { iterateHeads } from "./under-relaxed.js";

export interface FrontierPoint {
  goal: Goal;
  schedule: Schedule;
}

export interface Answer {
  schedule: Schedule;
  /** No schedule has a higher objective. */
  bound?: number;
  status: "optimal" | "converged" | "not converged" | "time limit";
  history: Round[];
  frontier?: FrontierPoint[];
  /** Whether a point of the frontier beat the schedule that `history` led to, and took its place. */
  isFromFrontier: boolean;
}

type Found = Search & { bound?: number };

const HIGHEST_FLOOR: Aim = { lambda: 1, alpha: 0, ignoresEnd: true };

function search(problem: Problem, aim: Aim, start = problem.firstPoint(), rival?: Schedule): Found {
  if (!problem.isExact) {
    const isBilinear = problem.water.day.head.method === "bilinear";
    return isBilinear ? linearizeSuccessively(problem, aim, start, rival) : iterateHeads(problem, aim, start);
  }
  const solution = problem.solveAt(aim, start);
  const schedule = solution && readSchedule(problem, solution.values);
  return { schedule, bound: solution && -solution.bound, history: [], isConverged: true };
}

/** The relaxation's own schedule is a second start for the bilinear method. */
function searchWithBound(problem: Problem, aim: Aim): Found {
  if (problem.isExact) return search(problem, aim);
  const found = search(problem, aim);
  const relaxed = solveRelaxation(problem, aim);
  const bound = relaxed && -relaxed.bound;
  if (!relaxed || problem.water.day.head.method !== "bilinear") return { ...found, bound };
  const rival = refine(problem, aim, readSchedule(problem, relaxed.values));
  if (bestOf(problem, aim, [found.schedule, rival]) !== rival) return { ...found, bound };
  const further = search(problem, aim, rival.values, rival);
  return { ...further, history: [...found.history, ...further.history], bound };
}

/** The schedule whose worst scenario is best. Without a floor in the way, only the river can be infeasible. */
function safest(problem: Problem): Found & { schedule: Schedule } {
  const { schedule, ...found } = searchWithBound(problem, HIGHEST_FLOOR);
  if (schedule) return { schedule, ...found };
  problem.requireTime();
  const reason =
    describeConflict(problem.water.program) ??
    "The water limits could be met only with flows below a plant's min_flow or in a forbidden zone, or with more " +
      "starts than max_starts. Ease those, or let more water be spilled.";
  throw new InfeasibleError(`No schedule is feasible.\n${reason}`);
}

function unreachable(problem: Problem, floor: number, { schedule, bound }: ReturnType<typeof safest>): InfeasibleError {
  const worst = worstProfit(schedule);
  const highest = Math.floor(100 * (worst + 1e-11 * stakeOf(schedule))) / 100;
  const isOutOfReach = bound !== undefined && bound < floor;
  if (!isOutOfReach) problem.requireTime();
  const isSharp = bound !== undefined && bound - worst < 0.01 + 2e-6 * stakeOf(schedule);
  const verdict = isOutOfReach || isSharp ? "cannot be reached" : "was not reached";
  const limit = bound === undefined ? "" : `, and none above ${Math.ceil(100 * bound) / 100} is possible`;
  const best = isSharp ? `is ${highest}` : `that was found is ${highest}${limit}`;
  return new InfeasibleError(
    `The min_profit of ${floor} ${verdict} in every scenario. The highest reachable floor ${best}. Lower min_profit.`,
  );
}

/** Goes on from a schedule that is known to meet the floor, and ends no worse than it. */
function searchFrom(problem: Problem, aim: Aim, known: Schedule): Found & { schedule: Schedule } {
  const found = search(problem, aim, known.values, known);
  return { ...found, schedule: bestOf(problem, aim, [found.schedule, known]) ?? known };
}

function solveGoal(problem: Problem, goal: Goal): Found & { schedule: Schedule } {
  const { schedule, ...found } = searchWithBound(problem, goal);
  if (schedule) return { schedule, ...found };
  const safe = safest(problem);
  if (!meetsFloor(safe.schedule, goal)) throw unreachable(problem, goal.minProfit!, safe);
  return { ...searchFrom(problem, goal, safe.schedule), bound: found.bound };
}

/** From the risk-neutral end to the safest. Each point takes the best of all that were found, so it is monotone. */
function traceFrontier(problem: Problem, goal: Goal, { points, vary }: FrontierSettings, own: Schedule) {
  const shares = Array.from({ length: points }, (_, point) => point / (points - 1));
  const pool = [own];
  let goals = shares.map((lambda): Goal => ({ ...goal, lambda }));
  if (vary === "min_profit") {
    const free = searchFrom(problem, { ...goal, minProfit: undefined }, own).schedule;
    const safe = bestOf(problem, HIGHEST_FLOOR, [search(problem, HIGHEST_FLOOR, own.values).schedule, own, free])!;
    const [low, high] = [free, safe].map(worstProfit);
    pool.push(free, safe);
    goals = shares.map((share) => ({ ...goal, minProfit: low + share * (high - low) }));
  }
  // Both ends of the floors are solved already, and a head method would only circle at the very highest.
  for (const each of vary === "min_profit" ? goals.slice(1, problem.isExact ? undefined : -1) : goals)
    pool.push(searchFrom(problem, each, bestOf(problem, each, pool) ?? own).schedule);
  return goals.map((each) => ({ goal: each, schedule: bestOf(problem, each, pool) ?? own }));
}

/** Await `loadHighs()` first. */
export function solveSchedule(problem: Problem): Answer {
  const { goal, frontier: settings } = problem.water.day;
  const found = solveGoal(problem, goal);
  const frontier = settings && traceFrontier(problem, goal, settings, found.schedule);
  const others = frontier?.map(({ schedule }) => schedule) ?? [];
  const schedule = bestOf(problem, goal, [found.schedule, ...others]) ?? found.schedule;
  const objective = objectiveOf(problem, schedule, goal);
  // Rounding may leave a tight bound a hair below the objective; one further below would be no bound.
  const isBound = Number.isFinite(found.bound) && found.bound! >= objective - 1e-6 * stakeOf(schedule);
  const settled = problem.isExact ? "optimal" : found.isConverged ? "converged" : "not converged";
  return {
    schedule,
    bound: isBound ? Math.max(found.bound!, objective) : undefined,
    status: problem.wasCutShort ? "time limit" : settled,
    history: found.history,
    frontier,
    isFromFrontier: schedule !== found.schedule,
  };
}
