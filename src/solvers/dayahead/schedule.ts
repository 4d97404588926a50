/** A solution read as a schedule. Its output, and so its profit, always comes from the true function. */
import { sum } from "simple-statistics";
import { dot } from "../../common/arrays.js";
import { measureRisk } from "../../engine/cuts/risk.js";
import type { CostKind } from "../../hydro/quantities.js";
import type { DayAheadCase } from "./case.js";
import type { Aim, Problem } from "./problem.js";
import { headAt, outputMw } from "./turbines.js";
import { conditionsAt, type Machine } from "./water.js";

export interface PlantHour {
  isOn: boolean;
  flow: number;
  mw: number;
  /** Net, in metres, where the plant uses head data. */
  head?: number;
}

export interface Schedule {
  /** Of the river's columns. */
  values: Float64Array;
  /** As [stage − 1][plant]. */
  plants: PlantHour[][];
  /** By stage, less what the pumps use. */
  netMw: number[];
  costs: Partial<Record<CostKind, number>>;
  /** What the water left is worth; it is no part of the profit. */
  endValue: number;
  /** By scenario, like `profits`. */
  revenues: number[];
  profits: number[];
}

export interface Round {
  /** Under the true output. */
  objective: number;
  /** As the round's mixed-integer program saw it. */
  modelObjective: number;
  volumeChange: number;
}

export interface Search {
  /** Absent where none was found that meets the floor. */
  schedule?: Schedule;
  history: Round[];
  isConverged: boolean;
}

const NO_FLOW = 1e-9;

/** The band in which the machine runs, if it is on. */
export function bandAt({ turbines, inBand }: Machine, values: Float64Array) {
  return turbines.bands.find((_, band) => values[inBand[band]] > 0.5);
}

function plantHour(machine: Machine, values: Float64Array, heads: Float64Array): PlantHour {
  const { turbines } = machine;
  const [low, high] = bandAt(machine, values) ?? [0, 0];
  const given = values[machine.flow];
  const flow = Math.min(high, Math.max(low, given < NO_FLOW ? 0 : given));
  const conditions = conditionsAt(machine, heads);
  const isOn = machine.start !== undefined ? values[machine.on] > 0.5 : flow > 0;
  const head = turbines.physics && headAt(turbines.physics, flow, conditions);
  return { isOn, flow, mw: flow > 0 ? outputMw(turbines, flow, conditions) : 0, head };
}

/** `heads` is the point whose volumes and spills set the heads: the solution's own, unless they are to be frozen. */
export function readSchedule({ water, scenarios }: Problem, solved: Float64Array, heads = solved): Schedule {
  const values = solved.slice(0, water.program.cost.length);
  const plants = water.stages.map(({ machines }) => machines.map((machine) => plantHour(machine, values, heads)));
  const netMw = water.stages.map(
    ({ pumped, system }, stage) =>
      sum(plants[stage].map(({ mw }) => mw)) -
      sum(pumped.map((column, pump) => values[column] * system.pumps[pump].consumption!)),
  );
  const byKind: Schedule["costs"] = {};
  for (const [column, kind] of water.costKinds) {
    const price = water.program.cost[column];
    if (price !== 0) byKind[kind] = (byKind[kind] ?? 0) + price * values[column];
  }
  const { terminal = 0, ...costs } = byKind;
  const revenues = scenarios.map(({ prices }) => water.day.hours * dot(prices, netMw));
  const profits = revenues.map((revenue) => revenue - sum(Object.values(costs)));
  return { values, plants, netMw, costs, endValue: 0 - terminal, revenues, profits };
}

/** As [stage − 1][plant]. */
export function startsIn({ system }: DayAheadCase, { plants }: Schedule): boolean[][] {
  const wasOn = (stage: number, plant: number) =>
    stage > 0 ? plants[stage - 1][plant].isOn : system.plants[plant].initiallyOn;
  return plants.map((hours, stage) => hours.map(({ isOn }, plant) => isOn && !wasOn(stage, plant)));
}

export const worstProfit = ({ profits }: Schedule): number => Math.min(...profits);

export function expectedProfit({ scenarios }: Problem, { profits }: Schedule): number {
  return sum(scenarios.map(({ probability }, index) => probability * profits[index]));
}

export function profitDeviation(problem: Problem, schedule: Schedule): number {
  const expected = expectedProfit(problem, schedule);
  const squares = problem.scenarios.map((each, index) => each.probability * (schedule.profits[index] - expected) ** 2);
  return Math.sqrt(sum(squares));
}

/** The mean profit of the worst `alpha` share of scenarios. */
export function tailProfit({ scenarios }: Problem, { profits }: Schedule, alpha: number): number {
  if (alpha === 0) return Math.min(...profits.filter((_, index) => scenarios[index].probability > 0));
  const losses = Float64Array.from(profits, (profit) => -profit);
  const probabilities = Float64Array.from(scenarios, ({ probability }) => probability);
  return 0 - measureRisk({ kind: "cvar", lambda: 1, alpha }, losses, probabilities);
}

export function objectiveOf(problem: Problem, schedule: Schedule, { lambda, alpha, ignoresEnd }: Aim): number {
  if (ignoresEnd) return worstProfit(schedule);
  const tail = tailProfit(problem, schedule, alpha);
  return (1 - lambda) * expectedProfit(problem, schedule) + lambda * tail + schedule.endValue;
}

/** The size of the money at stake, for tolerances. */
export const stakeOf = ({ revenues }: Schedule): number => Math.max(1, ...revenues.map(Math.abs));

export function meetsFloor(schedule: Schedule, { minProfit = -Infinity }: Aim): boolean {
  return worstProfit(schedule) >= minProfit - 1e-10 * stakeOf(schedule);
}

/** The best of those that meet the floor; the first, among equals. */
export function bestOf(problem: Problem, aim: Aim, schedules: (Schedule | undefined)[]): Schedule | undefined {
  return schedules
    .filter((schedule): schedule is Schedule => schedule !== undefined && meetsFloor(schedule, aim))
    .map((schedule) => ({ schedule, objective: objectiveOf(problem, schedule, aim) }))
    .sort((first, second) => second.objective - first.objective)[0]?.schedule;
}

/** The largest relative change between two points in a volume that sets a head, or in a spill that sets a tailrace. */
export function changeBetween({ water }: Problem, before: Float64Array, after: Float64Array): number {
  let largest = 0;
  const note = (column: number, least: number) => {
    const size = Math.max(Math.abs(before[column]), least, 1e-9);
    largest = Math.max(largest, Math.abs(after[column] - before[column]) / size);
  };
  for (const { turbines, conditions } of water.machines) {
    if (turbines.isExact) continue;
    const { forebay, below, head } = turbines.physics!;
    note(conditions[0], 0.01 * forebay.maxVolume);
    if (head.tailrace.slice(1).some(Boolean)) note(conditions[1], turbines.bands.at(-1)?.[1] ?? Infinity);
    if (below) note(conditions[2], 0.01 * below.maxVolume);
  }
  return largest;
}
