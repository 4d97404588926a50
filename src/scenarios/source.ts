import type { Random } from "../common/random.js";
import type { Horizon } from "./process.js";
import type { SeasonalRecord, SeriesPath } from "./record.js";
import type { SourceSettings } from "./settings.js";

export interface SyntheticSource {
  sample: (random: Random, stages?: number) => SeriesPath;
  notices: string[];
}

/** The model whose series a tree or a lattice is made from; undefined where that is the record itself. */
export async function syntheticSource(
  record: SeasonalRecord,
  settings: SourceSettings,
  horizon: Horizon,
): Promise<SyntheticSource | undefined> {
  if (settings.source === "par") return (await import("./par.js")).parSource(record, settings, horizon);
  if (settings.source !== "regional") return undefined;
  return (await import("./regional/process.js")).regionalSource(record, settings, horizon);
}
