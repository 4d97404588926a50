/** Trains one input under several settings and seeds, one run at a time, and records how each converges. */
import { join } from "node:path";
import { confidenceInterval } from "../../common/estimate.js";
import type { Session } from "../../engine/session.js";
import { simulate } from "../../engine/simulation/simulate.js";
import { relativeGap } from "../../engine/verdict.js";
import { train, type TrainingResult } from "../../engine/train.js";
import type { Progress } from "../../engine/progress.js";
import type { TrainingOptions } from "../../engine/training-options.js";
import { writeFileAtomic } from "../../formats/files.js";
import { withResultFolder } from "../../formats/results/claim.js";
import { tableOfRecords } from "../../formats/tables/table.js";
import { writeCsvTables } from "../../formats/tables/write-csv.js";
import { type SessionOptions, withSession } from "../../parallel/session.js";
import { type InputOptions, type LoadedInput, loadInput } from "../input/input.js";
import { measureMakeUp } from "../simulation/make-up.js";

export type BenchSettings = InputOptions & SessionOptions & Omit<TrainingOptions, "resume">;

export interface BenchOptions extends Pick<TrainingOptions, "signal"> {
  /** By label. The input, and so its tree or sample, comes from the first, and is the same in every run. */
  variants: Map<string, BenchSettings>;
  /** Runs for each variant, with seeds counting up from the variant's own. */
  seeds: number;
  /** Paths on which to price each policy, outside the timing. */
  simulations?: number;
  out?: string;
  onProgress?: (label: string, seed: number, progress: Progress) => void;
  onNotice?: (notice: string) => void;
}

export type BenchRun = Awaited<ReturnType<typeof runOnce>>;

export async function benchInput(path: string, options: BenchOptions) {
  const { variants, seeds, out, signal } = options;
  const [first] = variants.values();
  const input = await loadInput(path, first);
  const { program, files, notices, source } = input;
  for (const notice of notices) options.onNotice?.(notice);
  const runAll = async () => {
    const runs: BenchRun[] = [];
    // Seeds are the outer loop, so that a drift in the machine's speed falls on every variant alike.
    for (let offset = 0; offset < seeds; offset++) {
      for (const [label, variant] of variants) {
        if (signal?.aborted) break;
        const settings = { ...variant, signal, seed: (variant.seed ?? 1) + offset };
        runs.push(await withSession(program, settings, (session) => runOnce(input, session, label, settings, options)));
      }
    }
    const result = {
      name: program.name,
      sense: program.sense,
      caveats: [...program.caveats, ...makeUpCaveats(runs)],
      runs,
    };
    if (out) writeBench(out, result);
    return result;
  };
  return out
    ? withResultFolder({ folder: out, kind: "bench", digest: source.digest, inputs: files }, runAll)
    : runAll();
}

const makeUpCaveats = (runs: BenchRun[]) =>
  runs.flatMap(({ setting, seed, caveats }) => caveats.map((caveat) => `${setting}, seed ${seed}: ${caveat}`));

async function runOnce(
  input: LoadedInput,
  session: Session,
  label: string,
  settings: BenchSettings & { seed: number },
  options: BenchOptions,
) {
  const { seed } = settings;
  const log: ReturnType<typeof logEntry>[] = [];
  const onIteration = (progress: Progress) => {
    log.push(logEntry(progress));
    options.onProgress?.(label, seed, progress);
  };
  const result = await train(session, { ...settings, onIteration });
  const { method, status, bound, upperBound, gap, iterations, solves, pivots, seconds } = result;
  const run = { setting: label, seed, method, status, bound, upperBound, gap, iterations, solves, pivots, seconds };
  const split = timeSplit(session, result);
  const { caveats } = await measureMakeUp({ input, session, result }, options.signal);
  return { ...run, ...split, ...(await priceOf(session, result, options)), caveats, log };
}

function logEntry(progress: Progress) {
  const { iteration, seconds, bound, upperBound, policyCost, solves, pivots } = progress;
  const finite = (value: number) => (Number.isFinite(value) ? value : null);
  const bounds = { bound: finite(bound), upperBound: finite(upperBound), gap: finite(relativeGap(progress)) };
  return { iteration, seconds, ...bounds, policyCost: finite(policyCost), solves, pivots };
}

/** Worker-seconds, which add up to workers × seconds. */
function timeSplit({ runner, spent }: Session, { seconds }: TrainingResult) {
  const { totalSeconds, cutSeconds, messageSeconds } = spent;
  const workers = runner.width;
  const waitingSeconds = Math.max(0, workers * seconds - totalSeconds - messageSeconds);
  return { workers, solvingSeconds: totalSeconds - cutSeconds, cutSeconds, messageSeconds, waitingSeconds };
}

/** Every policy meets the same paths. */
async function priceOf(session: Session, { policy, bound }: TrainingResult, { simulations, signal }: BenchOptions) {
  if (!simulations || signal?.aborted) return {};
  const estimate = await simulate(session, policy, { count: simulations, signal });
  const far = confidenceInterval(estimate)?.[session.prepared.program.sense === "minimize" ? 1 : 0];
  const hasGap = bound !== null && far !== undefined && !session.prepared.graph.isRiskAverse;
  const statisticalGap = hasGap ? relativeGap({ bound, upperBound: far }) : undefined;
  return { simulatedMean: estimate.mean, simulatedStdError: estimate.stdError, statisticalGap };
}

function writeBench(out: string, result: { runs: BenchRun[] }): void {
  const asColumns = <Cell>(record: Record<string, Cell>) =>
    Object.fromEntries(Object.entries(record).map(([key, cell]) => [key.replace(/[A-Z]/g, "_$&").toLowerCase(), cell]));
  const runs = result.runs.map((run) => asColumns({ ...run, log: undefined, caveats: undefined }));
  const log = result.runs.flatMap(({ setting, seed, log }) =>
    log.map((entry) => asColumns({ setting, seed, ...entry })),
  );
  writeCsvTables(out, { bench_runs: tableOfRecords(runs), bench_iterations: tableOfRecords(log) });
  writeFileAtomic(join(out, "bench.json"), `${JSON.stringify(result)}\n`);
}
