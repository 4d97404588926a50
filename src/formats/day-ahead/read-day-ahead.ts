/** A case with `step: hour` to a validated DayAheadCase. The river is read by the code that reads any case's. */
import { InputError } from "../../common/errors.js";
import type { Chain, DayAheadCase, FrontierSettings, Goal, HeadSettings } from "../../solvers/dayahead/case.js";
import { applyStartingChanges, readChanges } from "../case/changes.js";
import { resolveChanges } from "../case/dated-changes.js";
import { checkConsistency } from "../case/consistency.js";
import { CaseReader } from "../case/reader.js";
import { riskOf, type Settings } from "../case/settings.js";
import { readWater } from "../case/water.js";
import { formatDate } from "../tables/dates.js";
import type { Table } from "../tables/read-table.js";
import { readInflows, readPrices } from "./hourly-tables.js";
import { DAY_AHEAD_SETTINGS } from "./setting-specs.js";
import type { COMMITMENT_COLUMNS } from "./table-specs.js";

const SHARED_SETTINGS =
  /^(format|name|currency|start|step|stages|hours|variant|production|risk\.(measure|lambda|alpha)|terminal\.(policy|stage)|files\..*)$/;

function refuseLongTermSettings(settings: Settings): void {
  for (const key of settings.entries.keys()) {
    const isNeutral = key === "discount" && settings.values.discount === 1;
    const hasUse = isNeutral || SHARED_SETTINGS.test(key) || key in DAY_AHEAD_SETTINGS;
    settings.valueIf(key, hasUse, "a day-ahead case does not use it", []);
  }
}

function readGoal(settings: Settings): Goal {
  const minProfit = settings.values.min_profit;
  if (!["mean", "cvar", "worst"].includes(settings.values["risk.measure"] ?? "mean"))
    settings.complain("risk.measure", "A schedule takes mean, cvar or worst.");
  const risk = riskOf(settings);
  if (risk?.measure !== "cvar") return { lambda: risk?.measure === "worst" ? 1 : 0, alpha: 0, minProfit };
  for (const key of ["lambda", "alpha"] as const)
    if (Array.isArray(risk[key])) settings.complain(`risk.${key}`, "A schedule takes one value, not a list.");
  return { lambda: Number(risk.lambda), alpha: settings.isGiven("risk.alpha") ? Number(risk.alpha) : 0, minProfit };
}

function readFrontier(settings: Settings): FrontierSettings | undefined {
  const points = settings.values["frontier.points"];
  const vary = settings.valueIf("frontier.vary", points !== undefined, "there is no frontier.points", [
    "frontier.points",
  ]);
  const hasTail = settings.isGiven("risk.alpha");
  if (vary === "lambda" && !hasTail) settings.complain("frontier.vary", "lambda needs risk.lambda and risk.alpha.");
  return points === undefined ? undefined : { points, vary: vary ?? (hasTail ? "lambda" : "min_profit") };
}

function readHeadSettings(reader: CaseReader, { plants }: Chain): HeadSettings {
  const { settings } = reader;
  const { production } = settings.values;
  const hasHeads =
    plants.some((plant) => plant.head && (plant.production ?? production) !== "constant") ||
    !reader.table("plants").isSound;
  const method = settings.valueIf("head.method", hasHeads, "no plant uses head data", ["production"]) ?? "bilinear";
  const [relaxation = 0.95, tolerance = 0.001] = (["head.relaxation", "head.tolerance"] as const).map((key) =>
    settings.valueIf(key, method === "under-relaxed", "it belongs to head.method under-relaxed", [
      "head.method",
      "production",
    ]),
  );
  return { method, relaxation, tolerance };
}

function checkCurves(reader: CaseReader, { plants }: Chain): void {
  const { rows, complain } = reader.table("plants") as unknown as Table<typeof COMMITMENT_COLUMNS>;
  plants.forEach((plant, index) => {
    const { minFlow = 0, maxFlow = Infinity, bestFlow, forbiddenFrom: from, forbiddenTo: to } = plant;
    const refuse = (column: string, message: string) => complain(rows[index].row, column, message);
    if (minFlow > maxFlow) refuse("min_flow", `It is above max_flow (${maxFlow}). Lower the one or raise the other.`);
    if ((from === undefined) !== (to === undefined))
      refuse("forbidden_from", "A forbidden zone needs forbidden_from and forbidden_to. Give both, or neither.");
    else if (from !== undefined && from >= to!) refuse("forbidden_from", `It must be below forbidden_to, ${to}.`);
    if (bestFlow === undefined) return;
    if (plant.head?.units.length) refuse("best_flow", "The plant's units set its curve. Clear it.");
    if (bestFlow < minFlow || bestFlow > maxFlow) refuse("best_flow", "It must lie between min_flow and max_flow.");
    if (plant.minFlowLoss && (minFlow === 0 || minFlow === bestFlow))
      refuse("min_flow_loss", "It needs a min_flow above 0 and below best_flow. Give one, or clear it.");
    if (plant.maxFlowLoss && maxFlow === bestFlow)
      refuse("max_flow_loss", "It needs a max_flow above best_flow. Give one, or clear it.");
  });
}

function readChain(reader: CaseReader, stages: number): Chain {
  applyStartingChanges(reader);
  const water = readWater(reader);
  const periods = Array.from({ length: stages }, (_, index) => ({ stage: index + 1, season: 1 }));
  const changes = resolveChanges(reader, readChanges(reader), water, periods);
  checkConsistency(reader, changes, periods);
  const chain: Chain = {
    ...water,
    changes: changes.map(({ change }) => change),
    areas: [],
    blocks: [],
    blockShares: [],
    demand: { by: "stage", mw: [] },
    deficit: [],
    links: [],
    linkLimits: [],
    thermals: [],
    renewables: [],
    drivers: [],
  };
  checkCurves(reader, chain);
  for (const { change, row } of changes) {
    const reached = chain.plants.filter(
      ({ name }) => change.field === "productivity" && (change.name ?? name) === name,
    );
    if (reached.some((plant) => plant.head && (plant.production ?? reader.settings.values.production) !== "constant"))
      reader.table("changes").complain(row, "column", "A plant that uses head data has no productivity to change.");
  }
  return chain;
}

/** The day-ahead case in an open reader; throws an InputError with every fault. */
export function readDayAhead(reader: CaseReader): DayAheadCase {
  const { settings } = reader;
  const { name = "", currency, start, stages = 0, hours = 1, production } = settings.values;
  refuseLongTermSettings(settings);
  const terminalPolicy = settings.values["terminal.policy"];
  const hasPolicy = terminalPolicy !== undefined;
  const terminalStage = settings.valueIf("terminal.stage", hasPolicy, "there is no terminal.policy", [
    "terminal.policy",
  ]);
  const system = readChain(reader, stages);
  const parts = {
    inflows: readInflows(reader, stages),
    prices: readPrices(reader, stages, hours),
    goal: readGoal(settings),
    head: readHeadSettings(reader, system),
    frontier: readFrontier(settings),
  };
  reader.findings.throwProblems();
  const timing = { start: formatDate(start!), stages, hours };
  return { name, currency, ...timing, production, terminalPolicy, terminalStage, system, ...parts };
}

export async function isDayAheadCase(path: string, overrides: Readonly<Record<string, string>> = {}): Promise<boolean> {
  return (await CaseReader.open(path, overrides)).isDayAhead;
}

/** `files` is everything that was read, for `guardInputs`. */
export async function readDayAheadCase(path: string, overrides: Readonly<Record<string, string>> = {}) {
  const reader = await CaseReader.open(path, overrides);
  if (!reader.isDayAhead) {
    if (reader.settings.values.step === undefined) reader.findings.throwProblems();
    const message = "A schedule needs a day-ahead case, with step: hour. Solve this one with `forebay run`.";
    throw new InputError({ file: reader.settings.file, message });
  }
  const day = readDayAhead(reader);
  return { day, notices: reader.findings.notices, files: [...reader.source.files, day.terminalPolicy ?? []].flat() };
}
