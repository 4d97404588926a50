import { InputError } from "../common/errors.js";
import { historicalProcess } from "./historical.js";
import type { Horizon, ScenarioProcess } from "./process.js";
import { seasonValues, type SeasonalRecord } from "./record.js";
import { inflowDefaults, isSynthetic, type InflowSettings } from "./settings.js";

const mostBytes = 2 ** 30;
/** What a typed array costs beside its values. */
const bytesOfVector = 200;

/** The process that the settings ask for. Only the chosen model's code is loaded, since start-up counts. */
export async function buildProcess(
  record: SeasonalRecord,
  settings: InflowSettings,
  horizon: Horizon,
  seed: number,
): Promise<ScenarioProcess> {
  checkCycle(horizon, record.seasonsPerYear);
  checkSize(record, settings, horizon);
  const filled = { ...horizon, firstValues: fillFirstValues(record, horizon) };
  switch (settings.model) {
    case "historical":
      return historicalProcess(record, filled);
    case "regional":
      return (await import("./regional/process.js")).regionalProcess(record, settings, filled);
    case "par":
      return (await import("./par.js")).parProcess(record, settings, filled, seed);
    case "tree":
      return (await import("./tree-process.js")).treeProcess(record, settings, filled, seed);
    case "lattice":
      return (await import("./lattice.js")).latticeProcess(record, settings, filled, seed);
  }
}

function checkCycle({ stages, cycleTo }: Horizon, seasonsPerYear: number): void {
  if (cycleTo === undefined) return;
  if (cycleTo >= 1 && cycleTo <= stages && (stages - cycleTo + 1) % seasonsPerYear === 0) return;
  throw new InputError(
    `A cycle from stage ${stages} back to stage ${cycleTo} does not last whole years. ` +
      `Make it span a multiple of ${seasonsPerYear} stages.`,
  );
}

/** Refuses at once a sample that memory could not hold. */
function checkSize({ names, seasonsPerYear }: SeasonalRecord, settings: InflowSettings, { stages }: Horizon): void {
  const check = (key: string, count: number, length: number) => {
    const most = Math.floor(mostBytes / (length * (bytesOfVector + 16 * names.length)));
    if (count > most) throw new InputError(`inflows.${key} is ${count}, too many to hold. Set it to ${most} or fewer.`);
  };
  if (settings.model === "par") check("outcomes", settings.outcomes ?? inflowDefaults.outcomes, seasonsPerYear);
  else if ((settings.model === "tree" || settings.model === "lattice") && isSynthetic(settings)) {
    check("samples", settings.samples ?? inflowDefaults.samples, settings.model === "tree" ? stages : seasonsPerYear);
  }
}

function fillFirstValues(record: SeasonalRecord, { firstValues, firstSeason }: Horizon): Float64Array | undefined {
  return firstValues?.map((value, series) => {
    if (!Number.isNaN(value)) return value;
    const seen = seasonValues(record, firstSeason, series);
    return seen.reduce((total, each) => total + each, 0) / seen.length;
  });
}
