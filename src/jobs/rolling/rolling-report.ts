/** A rolling horizon in the terms of a simulation, so that the report can draw it as one. */
import { join } from "node:path";
import { writeFileAtomic } from "../../formats/files.js";
import type { Recording } from "../../formats/results/recording.js";
import { summarizeStudy } from "../../formats/results/study-summary.js";
import { ROLLING_FILE, type SimulationSource, SUMMARY_FORMAT } from "../../formats/results/summary.js";
import type { StudyModel } from "../../hydro/translate.js";
import type { LoadedInput } from "../input/input.js";
import { writeReport } from "../simulation/report.js";
import { counted } from "../simulation/simulation-plans.js";

interface Rolled {
  window: number;
  apply: number;
  operate: number;
  windows: number;
  simulation: { mean: number; count: number };
  recording: Recording & { source: SimulationSource };
  files: string[];
  caveats: string[];
}

export async function reportRolling(
  out: string,
  input: Pick<LoadedInput, "source" | "notices"> & { model: StudyModel },
  rolled: Rolled,
): Promise<void> {
  const { model, source, notices } = input;
  const { name, currency, step } = model.study;
  const { window, apply, operate, windows, simulation, files, caveats } = rolled;
  const { firstStage, cvar95, deficit, source: paths } = rolled.recording;
  const description =
    paths === "record"
      ? `${counted(simulation.count, "starting year")} of the record`
      : counted(simulation.count, "given path");
  const summary = {
    ...{ format: SUMMARY_FORMAT, name, sense: "minimize", currency, bound: null, isRiskAverse: false },
    ...{ status: "rolling", method: "rolling", iterations: windows, overrides: source.overrides, seed: source.seed },
    reason: `A plan for the next ${counted(window, step)} was made anew every ${apply === 1 ? step : counted(apply, step)}: ${counted(windows, "plan")} in all.`,
    ...{ caveats, warnings: notices, failures: [], files },
    simulation: { ...simulation, source: paths, description, interval: null, cvar95, deficit, caveats: [] },
    study: summarizeStudy(model, operate),
    firstStage: {
      isRandom:
        simulation.count > 1 && model.study.system.reservoirs.every(({ firstInflow }) => firstInflow === undefined),
      ...firstStage,
    },
  };
  writeFileAtomic(join(out, ROLLING_FILE), `${JSON.stringify(summary)}\n`);
  await writeReport(out);
}
