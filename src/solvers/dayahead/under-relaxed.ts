/** The under-relaxed iteration: freeze the heads, solve, and move them part of the way to those of the solution. */
import type { Aim, Problem } from "./problem.js";
import { bestOf, changeBetween, meetsFloor, objectiveOf, readSchedule, stakeOf, worstProfit } from "./schedule.js";
import type { Round, Schedule, Search } from "./schedule.js";

/** Rounds without a smaller change, after which the steps are halved; after twice as many, it gives up. */
const PATIENCE = 3;

export function iterateHeads(problem: Problem, aim: Aim, start: Float64Array): Search {
  const { tolerance } = problem.water.day.head;
  let { relaxation } = problem.water.day.head;
  let [point, margin, leastChange, idle] = [start, 0, Infinity, 0];
  let schedule: Schedule | undefined;
  let best: Schedule | undefined;
  const history: Round[] = [];
  while (history.length < problem.iterations) {
    const minProfit = aim.minProfit === undefined ? undefined : aim.minProfit + margin;
    const solution = problem.solveAt({ ...aim, minProfit }, point);
    if (!solution) break;
    const modelObjective = -solution.objective;
    const kept: Schedule | undefined =
      schedule && stillServes(problem, aim, schedule, point, modelObjective) ? schedule : undefined;
    schedule = kept ?? readSchedule(problem, solution.values);
    const { values } = schedule;
    const volumeChange = changeBetween(problem, point, values);
    history.push({ objective: objectiveOf(problem, schedule, aim), modelObjective, volumeChange });
    best = bestOf(problem, aim, [best, schedule]);
    if (volumeChange <= tolerance) {
      if (meetsFloor(schedule, aim)) return { schedule, history, isConverged: true };
      // The heads have settled, so what is missing is the error of the curves: ask for that much more.
      margin += 2 * (aim.minProfit! - worstProfit(schedule)) + 1e-7 * stakeOf(schedule);
    }
    idle = volumeChange < leastChange ? 0 : idle + 1;
    leastChange = volumeChange <= tolerance ? Infinity : Math.min(leastChange, volumeChange);
    if (idle === 2 * PATIENCE) break;
    if (idle === PATIENCE) relaxation /= 2;
    // A schedule that was kept has nothing to swing between, so its own heads are taken whole.
    const step = kept ? 1 : relaxation;
    point = point.map((value, column) => value + step * (values[column] - value));
  }
  return { schedule: best, history, isConverged: false };
}

/** Whether the last schedule is within the gap of the new optimum. Swapping such equals would never settle. */
function stillServes(problem: Problem, aim: Aim, last: Schedule, point: Float64Array, optimum: number): boolean {
  const frozen = objectiveOf(problem, readSchedule(problem, last.values, point), aim);
  return meetsFloor(last, aim) && frozen >= optimum - Math.max(problem.gap, 1e-6) * Math.abs(optimum);
}
