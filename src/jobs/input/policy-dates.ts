/** When a saved policy's stages fall, so that its cuts are never used in another season. */
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { inputDigest } from "../../formats/input-digest.js";
import type { PolicySource, StoredPolicy } from "../../formats/policy-file.js";
import { type Summary, SUMMARY_FILE } from "../../formats/results/summary.js";
import type { StudySettings } from "../../hydro/system.js";

export type Dates = Pick<StudySettings, "start" | "step">;

/** The first policies have neither field, and that of a standard format has no dates. */
export interface DatedSource extends PolicySource {
  dates?: Dates;
  fileDigests?: string[];
}

export const UNDATED_MEND =
  "Save it again with its dates: forebay train ITS_CASE --out ITS_FOLDER --resume --iterations 1.";

/** Undefined if the policy stores none, and neither the input at hand nor the summary beside it can vouch for them. */
export function datesOfPolicy(stored: StoredPolicy, file: string, given?: DatedSource): Dates | undefined {
  const trained: DatedSource | undefined = stored.source;
  return trained?.dates ?? (trained && given && hasSameDates(trained, given) ? given.dates : datesOfRun(stored, file));
}

/** Whether it was trained on the same files, and no --set moved the dates. */
function hasSameDates(trained: PolicySource, { fileDigests = [], overrides }: DatedSource): boolean {
  const timing = (set: object) => JSON.stringify(Object.entries(set).filter(([key]) => /start|step/i.test(key)));
  return (
    inputDigest(fileDigests, trained.overrides) === trained.digest && timing(trained.overrides) === timing(overrides)
  );
}

/** From the summary of the run that made the policy; one of another training has another bound. */
function datesOfRun({ policy: { history } }: StoredPolicy, file: string): Dates | undefined {
  try {
    const { command, bound, study } = JSON.parse(readFileSync(join(dirname(file), SUMMARY_FILE), "utf8")) as Summary;
    const isOwn = command === "run" && bound === history.at(-1)?.bound;
    return isOwn && study ? { start: study.periods[0].start, step: study.step } : undefined;
  } catch {
    return undefined;
  }
}
