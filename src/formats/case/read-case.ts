/**
 * A case, as a folder or a workbook, to a validated Study.
 * What may be written is declared in setting-specs.ts and table-specs.ts; the other files here check what spans rows
 * and tables. A faulty value is replaced by a stand-in so that reading goes on, and every fault is thrown at the end.
 */
import { InputError } from "../../common/errors.js";
import { hasOutages } from "../../hydro/adequacy/fleet.js";
import { limitsHours, limitsMeanHours } from "../../hydro/stage/operating-hours.js";
import { headWarnings } from "../../hydro/production/warnings.js";
import { likelySlips } from "../../hydro/slips.js";
import type { PowerSystem, Study, StudySettings } from "../../hydro/system.js";
import { DAY_AHEAD_SETTINGS } from "../day-ahead/setting-specs.js";
import type { Dialect } from "../tables/grid.js";
import { applyStartingChanges, readChanges, variantsOf } from "./changes.js";
import { changedDemand, resolveChanges } from "./dated-changes.js";
import { checkConsistency } from "./consistency.js";
import { readConstraints } from "./constraints.js";
import { readBlocks, readDemand } from "./demand.js";
import { contractClosures, readFuelSystem } from "./fuels.js";
import { chosenYears, readDrivers, readInflowSettings, readRecord } from "./inflows.js";
import { checkLeadTimes, deliveryPeriods } from "./lead-times.js";
import { readLoad } from "./load.js";
import { readMarkets } from "./markets.js";
import { readPower } from "./power.js";
import { CaseReader } from "./reader.js";
import { seriesRoles } from "./series-roles.js";
import type { SettingKey } from "./setting-specs.js";
import { riskOf } from "./settings.js";
import { readCalendar, readDiscount, type StudyCalendar } from "./timing.js";
import { readWater } from "./water.js";

export interface LoadedCase {
  study: Study;
  /** Things the user should know once, none of them a fault. */
  notices: string[];
  /** Everything that was read, for `guardInputs`. */
  files: string[];
  /** The case's `files.*` settings, for reading further files in the same way. */
  dialect: Dialect;
  /** Those that its `changes` name. */
  variants: string[];
}

function readBlockDemand(reader: CaseReader, calendar: StudyCalendar | undefined) {
  reader.settings.valueIf("load_blocks", false, "there is no load table", []);
  const blocks = readBlocks(reader, calendar);
  return { ...blocks, ...readDemand(reader, blocks.blocks, calendar) };
}

function readSystem(reader: CaseReader, calendar: StudyCalendar | undefined): PowerSystem {
  const demand = reader.has("load") ? readLoad(reader, calendar) : readBlockDemand(reader, calendar);
  applyStartingChanges(reader);
  const equipment = {
    ...demand,
    ...readPower(reader, demand, calendar),
    ...readWater(reader),
    ...readFuelSystem(reader, calendar),
    markets: readMarkets(reader),
  };
  const parts = { ...equipment, constraints: readConstraints(reader, equipment) };
  const rows = readChanges(reader);
  const changes = calendar
    ? resolveChanges(reader, rows, parts, calendar.periods, deliveryPeriods(reader, calendar))
    : [];
  if (calendar) parts.demand = changedDemand(rows, parts, calendar.periods);
  checkConsistency(reader, changes, calendar?.periods);
  const { settings } = reader;
  const hasHeads =
    parts.plants.some(({ head }) => head) || parts.pumps.some(({ head }) => head) || !reader.table("plants").isSound;
  settings.valueIf("production", hasHeads || settings.values.production === "constant", "no plant has head data", []);
  const tolerance = settings.valueIf("production_tolerance", hasHeads, "no plant has head data", []);
  const fit = tolerance === undefined ? undefined : { tolerance };
  const allChanges = [...changes.map(({ change }) => change), ...contractClosures(parts)];
  const system = { ...parts, drivers: readDrivers(reader), changes: allChanges, fit };
  checkLeadTimes(reader, system, calendar?.periods ?? []);
  const hasUse = hasOutages(system) || !reader.table("thermals").isSound;
  return { ...system, emergencyCost: settings.valueIf("emergency_cost", hasUse, "no thermal has an outage_rate", []) };
}

function studySettings(reader: CaseReader, calendar: StudyCalendar | undefined): Omit<StudySettings, "inflows"> {
  const { settings } = reader;
  const { name = "", currency, step = "month", hours, production, cyclic } = settings.values;
  const { start = "", stages = NaN, lastDay } = calendar ?? {};
  if (step === "hour") {
    throw new InputError({
      file: settings.file,
      message: "With step: hour this is a day-ahead case. Solve it with `forebay schedule`.",
    });
  }
  for (const key of Object.keys(DAY_AHEAD_SETTINGS) as SettingKey[])
    settings.valueIf(key, false, "it belongs to a day-ahead case, with step: hour", ["step"]);
  const discount = readDiscount(reader);
  const terminalPolicy = settings.values["terminal.policy"];
  const terminalStage = settings.valueIf(
    "terminal.stage",
    terminalPolicy !== undefined,
    "there is no terminal.policy",
    ["terminal.policy"],
  );
  const risk = riskOf(settings);
  return {
    name,
    currency,
    start,
    lastDay,
    step,
    stages,
    hours,
    discount,
    production,
    risk,
    cyclic,
    terminalPolicy,
    terminalStage,
  };
}

/** The study in an open case; throws an InputError with every fault. */
export function readStudy(reader: CaseReader): Study {
  const calendar = readCalendar(reader);
  const settings = studySettings(reader, calendar);
  const system = readSystem(reader, calendar);
  const countsYears = system.thermals.some((unit) => limitsHours(unit) || limitsMeanHours(unit));
  const yearStart = reader.settings.valueIf("year_start", countsYears, "no thermal has a limit on yearly hours", []);
  const record = readRecord(reader, system.drivers);
  const isRecordSound = !reader.findings.hasProblemsIn(reader.table("inflows").file);
  const inflows = readInflowSettings(reader, isRecordSound ? record?.names : undefined, calendar);
  reader.findings.throwProblems();
  if (!record) throw new Error("A case without faults has a record.");
  const chosen = chosenYears(reader, { ...record, roles: seriesRoles(system, record.names) });
  reader.findings.throwProblems();
  return { ...settings, yearStart, inflows, system, record: chosen };
}

/** `overrides` are dotted keys of study.yaml, as after --set; an empty value removes the key. */
export async function readCase(path: string, overrides: Readonly<Record<string, string>> = {}): Promise<LoadedCase> {
  const reader = await CaseReader.open(path, overrides);
  const study = readStudy(reader);
  const { values, dialect } = reader.settings;
  const files = [...reader.source.files, ...[values["inflows.file"] ?? [], values["terminal.policy"] ?? []].flat()];
  const notices = [...reader.findings.notices, ...headWarnings(study), ...likelySlips(study)];
  return { study, notices, files, dialect, variants: variantsOf(reader) };
}
