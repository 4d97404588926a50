/** The measures of an input, or of a training whose session is still open. */
import {
  type Foreseen,
  measure,
  MEASURE_NAMES,
  type MeasureKey,
  type Measures,
} from "../../engine/measures/measures.js";
import type { MeasureOptions } from "../../engine/measures/measuring.js";
import { train } from "../../engine/train.js";
import { trainingOptionsIn } from "../../engine/training-options.js";
import type { PlainTable } from "../../formats/tables/table.js";
import { type SessionOptions, sessionOptionsOf, withSession } from "../../parallel/session.js";
import { inputOptionsOf, loadInput } from "../input/input.js";
import { boundTrueProblem } from "./sample-bounds.js";
import { summarizeWithMakeUp, type Trained, type TrainingJobOptions } from "./train.js";

export type MeasureJobOptions = SessionOptions &
  Omit<MeasureOptions, "withSession" | "whyNoPaths"> & { onForeseen?: (scenarios: Foreseen[]) => void };

const BUDGETED =
  "Limits on mean hours tie the scenarios together, so neither one of them nor their mean can be planned alone.";

export async function measureTrained(
  { input, session, result }: Pick<Trained, "input" | "session" | "result">,
  options: MeasureJobOptions = {},
): Promise<Measures> {
  const { seed = result.policy.settings.seed, paths, costs, onProgress, onForeseen, signal } = options;
  const measures = await measure(session, result, {
    seed,
    paths,
    costs,
    onProgress,
    onForeseen,
    signal,
    whyNoPaths: input.model?.layouts[0].context.budget && BUDGETED,
    withSession: (program, work) => withSession(program, sessionOptionsOf(options), work),
  });
  if (!input.standard?.sample) return measures;
  const note = "The measures are those of the sampled program, not of all the input's outcomes.";
  return { ...measures, exact: false, notes: [...measures.notes, note] };
}

export interface MeasureInputOptions extends Omit<TrainingJobOptions, "out" | "resume"> {
  /** Paths to sample for each measure. */
  simulations?: number;
  onProgress?: (text: string) => void;
}

/** Trains and measures, and writes nothing. */
export async function measureInput(path: string, options: MeasureInputOptions) {
  const input = await loadInput(path, inputOptionsOf(options));
  for (const notice of input.notices) options.onNotice?.(notice);
  return withSession(input.program, sessionOptionsOf(options), async (session) => {
    const result = await train(session, trainingOptionsIn(options));
    const later = { ...sessionOptionsOf(options), onProgress: options.onProgress };
    const measures = await measureTrained({ input, session, result }, { ...later, paths: options.simulations });
    const policy = measures.intervals.ess;
    const simulation = policy && { mean: measures.ess, stdError: policy.stdError, count: policy.count };
    if (options.simulations !== undefined && Object.keys(measures.intervals).length === 0) {
      options.onNotice?.("No measure was estimated from sampled paths, so --simulations had no effect.");
    }
    const trueProblem = await boundTrueProblem({ input, session, result }, later);
    return {
      ...(await summarizeWithMakeUp({ input, session, result }, options.signal)),
      simulation,
      measures,
      trueProblem,
    };
  });
}

export function measuresTable(measures: Measures): PlainTable {
  const rows = (Object.keys(MEASURE_NAMES) as MeasureKey[]).map((key) => {
    const interval = measures.intervals[key];
    return [
      key,
      MEASURE_NAMES[key],
      measures[key],
      interval?.low,
      interval?.high,
      interval?.count,
      measures.reasons[key],
      ...(measures.ranges[key] ?? [undefined, undefined]),
    ];
  });
  return { columns: ["measure", "name", "value", "low", "high", "paths", "note", "least", "most"], rows };
}

export function foresightTable(scenarios: Foreseen[]): PlainTable {
  const rows = scenarios.map(({ path, weight, value, policyValue }) => [path + 1, weight, value, policyValue]);
  return { columns: ["path", "weight", "foresight_cost", "policy_cost"], rows };
}
