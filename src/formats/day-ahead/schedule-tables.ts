/** A schedule as tidy tables. None shares a name with a table of a case. */
import type { Problem } from "../../solvers/dayahead/problem.js";
import { expectedProfit, profitDeviation, startsIn, tailProfit, worstProfit } from "../../solvers/dayahead/schedule.js";
import type { Schedule } from "../../solvers/dayahead/schedule.js";
import type { Answer } from "../../solvers/dayahead/solve.js";
import type { RegimeSummary } from "../../scenarios/prices/model.js";
import type { PlainTable, Value } from "../tables/table.js";

/** Undefined where there is nothing to tell. */
function table(columns: string, rows: Value[][] | undefined): PlainTable | undefined {
  return rows?.length ? { columns: columns.split(" "), rows } : undefined;
}

/** Without the solver's last digits, so that 0 reads as 0. */
const tidy = (value: number) => Number(value.toFixed(9)) + 0;

function operationTables({ water }: Problem, schedule: Schedule) {
  const { day, stages } = water;
  const { values } = schedule;
  const starts = startsIn(day, schedule);
  const plants = schedule.plants.flatMap((hours, stage) =>
    hours.map(({ isOn, flow, mw, head }, plant) => [
      ...[stage + 1, day.system.plants[plant].name, Number(isOn), Number(starts[stage][plant])],
      ...[tidy(flow), tidy(mw), head],
    ]),
  );
  const storage = stages.flatMap(({ river }, stage) =>
    river.sites.map(({ reservoir: { name, unit, min, max }, index, volume, spill, turbined }) => [
      ...[stage + 1, name, unit, tidy(values[volume!.outgoing]), min, max, day.inflows[stage][index]],
      ...[tidy(turbined.reduce((total, [column]) => total + values[column], 0)), tidy(values[spill])],
    ]),
  );
  const pumping = stages.flatMap(({ system, pumped }, stage) =>
    system.pumps.map(({ name, consumption }, pump) => {
      const flow = values[pumped[pump]];
      return [stage + 1, name, tidy(flow), tidy(flow * consumption!)];
    }),
  );
  return {
    schedule: table("stage plant on start flow mw head", plants),
    storage: table("stage reservoir unit volume min max inflow turbined spill", storage),
    pumping: table("stage pump flow mw", pumping),
  };
}

/** By file name; one that is undefined has no place in this run's folder. */
export function scheduleTables(
  problem: Problem,
  { schedule, history, frontier }: Answer,
  regimes: RegimeSummary[] | undefined,
): Record<string, PlainTable | undefined> {
  const { scenarios } = problem;
  const prices = scenarios.flatMap(({ name, prices }) => prices.map((price, stage) => [stage + 1, name, price]));
  const profits = scenarios.map(({ name, probability }, index) => {
    const [revenue, profit] = [schedule.revenues[index], schedule.profits[index]];
    return [name, probability, revenue, tidy(revenue - profit), profit];
  });
  const rounds = history.map((round, index) => [index + 1, round.objective, round.modelObjective, round.volumeChange]);
  const points = frontier?.map(({ goal, schedule: point }, index) => [
    ...[index + 1, goal.lambda, goal.minProfit, expectedProfit(problem, point), worstProfit(point)],
    ...[goal.alpha > 0 ? tailProfit(problem, point, goal.alpha) : undefined, profitDeviation(problem, point)],
  ]);
  const terms = regimes?.flatMap(({ share, deviation, coefficients }, index) =>
    coefficients.map((term) => [index + 1, share, deviation, ...term]),
  );
  return {
    ...operationTables(problem, schedule),
    price_scenarios: table("stage scenario price", prices),
    profits: table("scenario probability revenue costs profit", profits),
    head_iterations: table("iteration objective model_objective volume_change", rounds),
    frontier: table("point lambda min_profit expected worst cvar deviation", points),
    price_regimes: table("regime share deviation term coefficient", terms),
  };
}
