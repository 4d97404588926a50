import { type PathStep, stageCountOf } from "../../program/program.js";
import { NO_CORRECTION } from "../correction/correction.js";
import type { CutView } from "../cuts/cut-log.js";
import { type Estimate, RunningEstimate } from "../../common/estimate.js";
import { type Policy, requireSameShape } from "../policy.js";
import type { Prepared } from "../prepare/prepare.js";
import type { SimulatedPath } from "../results.js";
import type { Session } from "../session.js";
import { type PathBatch, pathsOf, readRecord, recordSize } from "./simulation-task.js";

const NUMBERS_PER_BATCH = 250_000;
const FEWEST_IN_BATCH = 8;
const MOST_IN_BATCH = 100;
const MOST_INTEGER_PATHS_IN_BATCH = 10;

export interface SimulationOptions {
  /** How many paths to sample; default 1,000. */
  count?: number;
  seed?: number;
  /** Paths to follow instead of sampled ones. They are read as needed, so they may be generated on the way. */
  paths?: Iterable<PathStep[]>;
  /** Called for each path in order. Nothing is kept, so memory does not grow with the paths. */
  onPath?: (path: SimulatedPath) => void;
  /** Called for each path in order, like `onPath` but far cheaper. */
  onCost?: (cost: number, index: number) => void;
  signal?: AbortSignal;
}

export const DEFAULT_PATH_COUNT = 1000;
export const SIMULATION_STREAM = "simulation";

export async function simulate(session: Session, policy: Policy, options: SimulationOptions = {}): Promise<Estimate> {
  requireSameShape(policy, session.prepared);
  return simulateCuts(session, policy.cuts.view(), options, SIMULATION_STREAM, policy.correction);
}

/** A stopping test names a `stream` of its own, so that the paths it stopped on are not the ones reported. */
export async function simulateCuts(
  session: Session,
  view: CutView,
  options: SimulationOptions,
  stream: string,
  correction = NO_CORRECTION,
): Promise<Estimate> {
  const { prepared } = session;
  const { onPath, onCost, signal } = options;
  const estimate = new RunningEstimate();
  const batches = batchPaths(prepared, options, stream);
  const keepsStages = onPath !== undefined;
  const taskOf = (batch: PathBatch) => ({ ...batch, view, correction, keepsStages });
  for await (const [batch, { costs, stages }] of session.runInOrder("simulation", batches, taskOf, signal)) {
    const paths = keepsStages ? pathsOf(prepared, batch) : [];
    let at = 0;
    costs.forEach((cost, place) => {
      const index = batch.from + place;
      estimate.add(cost);
      onCost?.(cost, index);
      if (!onPath) return;
      const results = paths[place].map((step) =>
        readRecord(prepared, step, stages.subarray(at, (at += recordSize(prepared, step.node)))),
      );
      onPath({ index, cost, stages: results });
    });
  }
  return estimate.result();
}

/** The size of a batch depends on the program alone, since a path's warm starts depend on its batch. */
function* batchPaths(
  prepared: Prepared,
  { count = DEFAULT_PATH_COUNT, seed = 1, paths }: Pick<SimulationOptions, "count" | "seed" | "paths">,
  stream = SIMULATION_STREAM,
  size = batchSizeOf(prepared),
): Generator<PathBatch> {
  if (!paths) {
    for (let from = 0; from < count; from += size)
      yield { from, to: Math.min(count, from + size), source: { seed, stream } };
    return;
  }
  let from = 0;
  let batch: PathStep[][] = [];
  for (const path of paths) {
    // A view would drag its whole buffer into the message.
    if (batch.push(path.map(({ node, values }) => ({ node, values: values.slice() }))) < size) continue;
    yield { from, to: (from += size), source: { paths: batch } };
    batch = [];
  }
  if (batch.length > 0) yield { from, to: from + batch.length, source: { paths: batch } };
}

function batchSizeOf(prepared: Prepared): number {
  const { program, graph } = prepared;
  if (graph.isCyclic) return FEWEST_IN_BATCH;
  if (graph.hasIntegers) return MOST_INTEGER_PATHS_IN_BATCH;
  const stages = stageCountOf(program);
  const pathSize = stages * recordSize(prepared, graph.lastToFirst[0]);
  return Math.max(FEWEST_IN_BATCH, Math.min(MOST_IN_BATCH, Math.floor(NUMBERS_PER_BATCH / pathSize)));
}
