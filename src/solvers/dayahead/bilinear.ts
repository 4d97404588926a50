/**
 * Successive linearisation of output = flow × productivity(head). A mixed-integer program with the first-order effect
 * of the levels chooses what runs; successive linear programs then settle the flows on the true function.
 */
import { InfeasibleError } from "../../common/errors.js";
import { minimizeSuccessively, type NonlinearRow } from "../../lp/successive.js";
import type { Aim, Problem } from "./problem.js";
import { bandAt, bestOf, changeBetween, objectiveOf, readSchedule, stakeOf } from "./schedule.js";
import type { Round, Schedule, Search } from "./schedule.js";
import { type Band, capacityMw, type Conditions, largestFlow, outputAlongMw, outputMw } from "./turbines.js";
import type { Machine } from "./water.js";

type Output = (flow: number, conditions: Conditions) => number;

const DIFFERENCE = 1e-5;
const MOST_LINEAR_PROGRAMS = 80;
/** Of the money at stake: the floor is raised by this, so that the last residual cannot break it. */
const FLOOR_MARGIN = 2e-7;

/** The machine's output as a function of [flow, ...conditions], with slopes by central differences. */
function outputRow(machine: Machine, band: Band, output: Output) {
  const { turbines, flow, conditions } = machine;
  const { forebay, below } = turbines.physics ?? {};
  const flowSize = largestFlow(turbines) || 1;
  const [upper, lower] = [forebay, below].map((lake) => (lake && lake.maxVolume - lake.minVolume) || 1);
  const inputs = [flow, ...conditions];
  const sizes = [flowSize, upper, flowSize, lower].slice(0, inputs.length);
  const valueAt = (point: number[]) => output(point[0], point.slice(1) as unknown as Conditions);
  const within = (value: number, input: number) => (input > 0 ? value : Math.min(band[1], Math.max(band[0], value)));
  const evaluate = (values: Float64Array, slopes?: Float64Array) => {
    const point = inputs.map((_, input) => within(values[input], input));
    for (let input = 0; slopes && input < inputs.length; input++) {
      const [low, high] = [-1, 1].map((sign) => within(point[input] + sign * DIFFERENCE * sizes[input], input));
      slopes[input] =
        high > low ? (valueAt(point.with(input, high)) - valueAt(point.with(input, low))) / (high - low) : 0;
    }
    return valueAt(point);
  };
  return { inputs, sizes, evaluate };
}

/** Where output is welcome it presses on its limits by itself, so each smooth side can be a row of its own. */
function trueRows(machine: Machine, band: Band, isWelcome: boolean): NonlinearRow[] {
  const { turbines, mw, label } = machine;
  const sides = turbines.lines.map(
    (line): Output =>
      (...at) =>
        outputAlongMw(turbines, line, ...at),
  );
  const whole: Output = (...at) => outputMw(turbines, ...at);
  return (isWelcome ? sides : [whole]).map((output) => ({
    ...outputRow(machine, band, output),
    name: `output of ${label}`,
    terms: [[mw, -1]],
    lower: 0,
    upper: isWelcome ? Infinity : 0,
    scale: Math.min(capacityMw(turbines), 10 * largestFlow(turbines)) || 1,
  }));
}

/** The best flows near a schedule's under the true output, with the same plants on; or the schedule itself. */
export function refine(problem: Problem, aim: Aim, schedule: Schedule): Schedule {
  const minProfit = aim.minProfit === undefined ? undefined : aim.minProfit + FLOOR_MARGIN * stakeOf(schedule);
  const linear = problem.programFor({ ...aim, minProfit }).build();
  const nonlinear = problem.water.machines.flatMap((machine) => {
    const band = bandAt(machine, schedule.values);
    linear.upper[machine.mw] = band ? capacityMw(machine.turbines) : 0;
    if (!band) linear.lower[machine.mw] = 0;
    return band ? trueRows(machine, band, problem.welcomes(machine)) : [];
  });
  const start = new Float64Array(linear.cost.length);
  start.set(schedule.values);
  const options = { iterations: MOST_LINEAR_PROGRAMS, tolerance: 1e-8, timeLimitSeconds: problem.secondsLeft };
  try {
    const { values, iterations, status } = minimizeSuccessively({ linear, nonlinear }, start, options);
    problem.solves += iterations;
    problem.wasCutShort ||= status === "time limit";
    if (iterations === 0) return schedule;
    const refined = readSchedule(problem, values);
    return bestOf(problem, aim, [refined, schedule]) ?? refined;
  } catch (error) {
    if (error instanceof InfeasibleError) return schedule;
    throw error;
  }
}

/** How the machine's output changes with each of its conditions, at its flow in `values`. */
function conditionSlopes(machine: Machine, values: Float64Array): number[] {
  const band = bandAt(machine, values);
  if (!band || machine.turbines.isExact) return [];
  const { inputs, evaluate } = outputRow(machine, band, (...at) => outputMw(machine.turbines, ...at));
  const point = Float64Array.from(inputs, (column) => values[column]);
  const slopes = new Float64Array(inputs.length);
  evaluate(point, slopes);
  return [...slopes.subarray(1)];
}

/** `rival` is a further schedule to refine and to beat. It stops when a round gains no more than the gap. */
export function linearizeSuccessively(problem: Problem, aim: Aim, start: Float64Array, rival?: Schedule): Search {
  let best = rival && bestOf(problem, aim, [refine(problem, aim, rival)]);
  let point = start;
  const history: Round[] = [];
  while (history.length < problem.iterations) {
    const around = point;
    const solution = problem.solveAt(aim, around, (machine) => conditionSlopes(machine, around));
    if (!solution) return { schedule: best, history, isConverged: !problem.wasCutShort };
    const found = refine(problem, aim, readSchedule(problem, solution.values));
    const before = best && objectiveOf(problem, best, aim);
    best = bestOf(problem, aim, [best, found]);
    point = (best ?? found).values;
    const objective = objectiveOf(problem, best ?? found, aim);
    history.push({
      objective,
      modelObjective: -solution.objective,
      volumeChange: changeBetween(problem, around, point),
    });
    const gain = before === undefined ? Infinity : objective - before;
    const isSettled = history.length > 1 && gain <= Math.max(problem.gap, 1e-7) * Math.abs(objective);
    if (isSettled || (!best && history.length > 1 && history.at(-1)!.volumeChange === 0))
      return { schedule: best, history, isConverged: true };
  }
  return { schedule: best, history, isConverged: false };
}
