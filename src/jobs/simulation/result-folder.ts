/** The last steps of `run` and `simulate`: warnings, the summary, the workbook and the report. */
import { ForebayError } from "../../common/errors.js";
import { percent } from "../../engine/verdict.js";
import { inputsTable } from "../../formats/results/inputs-table.js";
import { lossWarnings } from "../../formats/results/losses.js";
import { summarizeStudy } from "../../formats/results/study-summary.js";
import { type Result, type Summary, SUMMARY_FORMAT } from "../../formats/results/summary.js";
import { fitBiasWarnings } from "../../hydro/fit-bias.js";
import type { InflowSettings } from "../../scenarios/settings.js";
import type { Simulated, SimulationContext } from "./simulation.js";
import { counted, reportedStages } from "./simulation-plans.js";

const NAMED_VIOLATIONS = 3;
/** A policy whose simulated cost is surely this far from the bound would gain from more training. */
const WIDE_GAP = 0.05;
/** A record that costs this much more than the model's own paths casts doubt on the model. */
const RECORD_EXCESS = 0.1;

/** Never rounded up to a certainty. */
export function chance(probability: number): string {
  return probability > 0.99 && probability < 1 ? "over 99%" : percent(probability);
}

/** Steps after the policy is safe. One that fails is noted, and the others still run. */
export class Steps {
  readonly warnings: string[] = [];
  readonly failures: string[] = [];
  private isStopped = false;

  constructor(private readonly signal: AbortSignal | undefined) {}

  /** `isExcused` tells the errors that say something about the input, and so are a warning rather than a failure. */
  async attempt<Value>(
    name: string,
    work: () => Promise<Value> | Value,
    isExcused?: (error: unknown) => boolean,
  ): Promise<Value | undefined> {
    try {
      this.signal?.throwIfAborted();
      return await work();
    } catch (error) {
      if (this.signal?.aborted) {
        if (!this.isStopped) this.warnings.push(`Interrupted, so the results lack ${name} and all that follows.`);
        this.isStopped = true;
      } else {
        const cause = error instanceof ForebayError ? error.message : ((error as Error).stack ?? String(error));
        (isExcused?.(error) ? this.warnings : this.failures).push(`The results lack ${name}. ${cause}`);
      }
      return undefined;
    }
  }
}

export function simulationWarnings(simulated: Simulated | undefined, { bound, sense, isRiskAverse }: Result): string[] {
  if (!simulated) return [];
  const { summary, violations } = simulated;
  const warnings = [...fitBiasWarnings(summary.fitBias), ...lossWarnings(summary.losses)];
  if (violations.length > 0) {
    const named = violations
      .slice(0, NAMED_VIOLATIONS)
      .map(({ limit, probability }) => `${limit} in ${chance(probability)}`);
    const others = violations.length - named.length;
    const rest = others > 0 ? `, and ${counted(others, "more limit")} (see violations.csv)` : "";
    warnings.push(`Priced limits were missed. Of ${summary.description}: ${named.join(", ")}${rest}.`);
  }
  if (summary.source === "sampled" && summary.interval && bound !== null && !isRiskAverse) {
    const distance = sense === "minimize" ? summary.interval[0] - bound : bound - summary.interval[1];
    const gap = distance / Math.max(Math.abs(bound), Math.abs(summary.mean));
    if (gap > WIDE_GAP) {
      warnings.push(`The simulated mean is at least ${percent(gap)} from the bound, so more training would pay.`);
    }
  }
  return warnings;
}

export function recordWarnings({ simulation, record }: Result, model: InflowSettings["model"]): string[] {
  if (!simulation?.interval || !record || simulation.mean <= 0) return [];
  if (record.mean <= (1 + RECORD_EXCESS) * simulation.interval[1]) return [];
  const excess = percent(record.mean / simulation.mean - 1);
  const cause =
    model === "historical"
      ? "The historical model draws each stage apart, so it has no long droughts; try inflows.model regional."
      : "The inflow model may understate droughts; see validation.csv.";
  return [`The policy costs ${excess} more on the record than on sampled inflows. ${cause}`];
}

/** `result` holds the steps' own lists of warnings and failures. */
export async function finishResults<Found extends Result>(
  { input, session, folder }: SimulationContext,
  steps: Steps,
  command: Summary["command"],
  result: Found,
  first: Simulated | undefined,
): Promise<Found & Summary> {
  const { model, source } = input;
  const study = model && summarizeStudy(model, first?.summary.stages ?? reportedStages(session.prepared, model));
  const { overrides, seed } = source;
  const summary = {
    format: SUMMARY_FORMAT,
    command,
    ...result,
    overrides,
    seed,
    study,
    firstStage: first?.firstStage,
  } as const;
  folder.closeStreams();
  if (model) folder.writeTables({ inputs: inputsTable(model.study) });
  await steps.attempt("the workbook", () => folder.writeWorkbook(summary, result));
  folder.writeSummary(summary);
  await steps.attempt("the report", async () => {
    const { REPORT_FILE, writeReport } = await import("./report.js");
    await writeReport(folder.path);
    folder.include(REPORT_FILE);
  });
  folder.writeSummary(summary);
  return { ...summary, files: folder.files };
}

/** What `--json` prints of a summary. */
export function resultOf(summary: Summary): Result {
  const extras: Exclude<keyof Summary, keyof Result>[] = [
    "format",
    "command",
    "overrides",
    "seed",
    "files",
    "study",
    "firstStage",
  ];
  const result: Result & Partial<Summary> = { ...summary };
  for (const key of extras) delete result[key];
  return result;
}
