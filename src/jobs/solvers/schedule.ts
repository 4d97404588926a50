/** `forebay schedule`: a day-ahead case in, a folder of tables out. */
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { sum } from "simple-statistics";
import { InputError } from "../../common/errors.js";
import { type DayAheadCase, studyOf } from "../../solvers/dayahead/case.js";
import { modelCaveats, noticesOf } from "../../solvers/dayahead/notices.js";
import { Problem, type SolveOptions } from "../../solvers/dayahead/problem.js";
import { expectedProfit, objectiveOf, profitDeviation, startsIn } from "../../solvers/dayahead/schedule.js";
import { tailProfit, worstProfit } from "../../solvers/dayahead/schedule.js";
import { type Answer, solveSchedule } from "../../solvers/dayahead/solve.js";
import { buildWater } from "../../solvers/dayahead/water.js";
import { readDayAheadCase } from "../../formats/day-ahead/read-day-ahead.js";
import { scheduleTables } from "../../formats/day-ahead/schedule-tables.js";
import { writeFileAtomic } from "../../formats/files.js";
import { fileDigests, inputDigest } from "../../formats/input-digest.js";
import { withResultFolder } from "../../formats/results/claim.js";
import { writeCsv } from "../../formats/tables/write-csv.js";
import { loadHighs } from "../../lp/highs.js";
import { writeReport } from "../simulation/report.js";

export interface ScheduleOptions extends SolveOptions {
  out: string;
  set?: Record<string, string>;
  seed?: number;
  onNotice?: (notice: string) => void;
}

export type ScheduleSummary = Awaited<ReturnType<typeof scheduleCase>>;

const SUMMARY_FORMAT = 1;

async function loadCase(path: string, set: ScheduleOptions["set"]) {
  const { day, notices, files } = await readDayAheadCase(path, set);
  const cuts = day.terminalPolicy
    ? (await import("../input/terminal-policy.js")).terminalCutsOf(studyOf(day))
    : undefined;
  const water = buildWater(day, cuts);
  const states = cuts?.stateNames;
  if (cuts?.notice) notices.push(cuts.notice);
  return { water, files, notices: [...notices, ...noticesOf(water, states)], caveats: modelCaveats(water, states) };
}

/** Reads and builds a day-ahead case as `scheduleCase` would, and gives its size in the keys of any check. */
export async function checkDayAhead(path: string, { set }: Pick<ScheduleOptions, "set"> = {}) {
  const { water, notices, caveats } = await loadCase(path, set);
  const { name, stages, prices, system } = water.day;
  const { cost, rowLower } = water.program;
  return {
    name,
    stages,
    nodes: 1,
    scenarios: "scenarios" in prices ? prices.scenarios.length : prices.settings.scenarios,
    isCyclic: false,
    columns: cost.length,
    rows: rowLower.length,
    states: system.reservoirs.length,
    caveats,
    notices,
  };
}

async function pricesOf({ prices }: DayAheadCase, seed: number) {
  if ("scenarios" in prices) return { scenarios: prices.scenarios, regimes: undefined, caveats: [] };
  const { modelPrices } = await import("../../scenarios/prices/model.js");
  const { scenarios, regimes, varianceKept } = modelPrices(prices.history, prices.settings, seed);
  const caveat =
    `The prices are ${prices.settings.samples} draws from a ${regimes.length}-regime model, reduced to ` +
    `${scenarios.length} scenarios that keep ${(100 * varianceKept).toFixed(0)}% of their variance.`;
  return { scenarios, regimes, caveats: [caveat] };
}

function resultOf(problem: Problem, { schedule, bound, status, history }: Answer) {
  const { day } = problem.water;
  const { lambda, alpha, minProfit } = day.goal;
  const objective = objectiveOf(problem, schedule, day.goal);
  const { commitment: start = 0, ...costs } = schedule.costs;
  const valuesEnd = day.terminalPolicy !== undefined || day.system.terminalValues.length > 0;
  return {
    status,
    method: problem.isExact ? "exact" : day.head.method,
    objective,
    bound: bound ?? null,
    gap: bound === undefined ? null : (bound - objective) / Math.max(Math.abs(bound), Math.abs(objective), 1),
    iterations: Math.max(1, history.length),
    solves: problem.solves,
    profit: {
      expected: expectedProfit(problem, schedule),
      scenarios: schedule.profits,
      names: problem.scenarios.map(({ name }) => name),
      worst: worstProfit(schedule),
      deviation: profitDeviation(problem, schedule),
      cvar: alpha > 0 ? tailProfit(problem, schedule, alpha) : undefined,
    },
    risk: lambda > 0 || alpha > 0 ? { lambda, alpha } : undefined,
    minProfit,
    energyMwh: day.hours * sum(schedule.netMw),
    starts: startsIn(day, schedule).flat().filter(Boolean).length,
    costs: { start, ...costs },
    endValue: valuesEnd ? schedule.endValue : undefined,
  };
}

function methodCaveats({ isExact }: Problem, { status, isFromFrontier }: Answer): string[] {
  const caveats = isExact
    ? []
    : ["Profit is under the true output. A better schedule may exist, but none above the bound."];
  if (isFromFrontier && !isExact)
    caveats.push("This schedule was found on the frontier, and beats the last of the head iterations.");
  if (status === "not converged") caveats.push("The head method did not settle; this is the best schedule it found.");
  if (status === "time limit") caveats.push("The time limit cut the search short; this is the best schedule found.");
  return caveats;
}

/** Refuses a folder that holds the results of another command, whose summary would be lost. */
function requireNoOtherSummary(summaryFile: string): void {
  if (!existsSync(summaryFile) || /"kind": "schedule"/.test(readFileSync(summaryFile, "utf8"))) return;
  throw new InputError({ file: summaryFile, message: "It is not a schedule's. Choose another folder with --out." });
}

export async function scheduleCase(path: string, options: ScheduleOptions) {
  const began = performance.now();
  const { out, set, seed = 1, onNotice, gap, iterations, timeLimitSeconds } = options;
  const [{ water, files, notices, caveats }] = await Promise.all([loadCase(path, set), loadHighs()]);
  for (const notice of notices) onNotice?.(notice);
  const digest = inputDigest(fileDigests(files), set);
  return withResultFolder({ folder: out, kind: "operation", digest, inputs: files }, async () => {
    const summaryFile = join(out, "summary.json");
    requireNoOtherSummary(summaryFile);
    const { name, currency, start, stages, hours } = water.day;
    const prices = await pricesOf(water.day, seed);
    const problem = new Problem(water, prices.scenarios, { gap, iterations, timeLimitSeconds });
    const answer = solveSchedule(problem);
    const summary = {
      ...{ format: SUMMARY_FORMAT, kind: "schedule", name, currency, start, stages, hours },
      ...resultOf(problem, answer),
      seconds: (performance.now() - began) / 1000,
      caveats: [...prices.caveats, ...caveats, ...methodCaveats(problem, answer)],
    };
    for (const [stem, table] of Object.entries(scheduleTables(problem, answer, prices.regimes))) {
      if (table) writeCsv(join(out, `${stem}.csv`), table);
    }
    writeFileAtomic(summaryFile, `${JSON.stringify(summary, null, 2)}\n`);
    await writeReport(out);
    return summary;
  });
}
