/**
 * Confidence bounds on the true optimum of an input whose outcomes were sampled (Mak, Morton and Wood). A sample's
 * optimum is on average too hopeful, and no policy beats the optimum on fresh outcomes.
 */
import { setImmediate } from "node:timers/promises";
import { shuffle } from "simple-statistics";
import { InfeasibleError } from "../../common/errors.js";
import { randomStream } from "../../common/random.js";
import { type Estimate, confidenceInterval, estimateOf } from "../../common/estimate.js";
import { extensiveSize, solveExtensive } from "../../engine/extensive/extensive.js";
import { analyzeGraph } from "../../engine/prepare/graph.js";
import { samplePath } from "../../engine/simulation/sampling.js";
import type { Session } from "../../engine/session.js";
import { simulate } from "../../engine/simulation/simulate.js";
import { train, type TrainingResult } from "../../engine/train.js";
import type { OutcomeSample } from "../../formats/standard-problem.js";
import { type SessionOptions, withSession } from "../../parallel/session.js";
import { outcomeValues, type PathStep, type Program } from "../../program/program.js";
import type { LoadedInput } from "../input/input.js";

const REPLICATIONS = 8;
const REPLICATION_SIZE = 20;
const LARGEST_WHOLE_REPLICATION = 300_000;
/** An unfinished replication only loosens the estimate, since its bound is valid at every iteration. */
const REPLICATION_RULE = { gap: 2e-4, iterations: 300 };
const FRESH_BATCHES = 10;
const FRESH_BATCH_SIZE = 500;

export interface SideEstimate extends Estimate {
  /** With 95% confidence. */
  low: number;
  high: number;
  /** Outcomes a stage in each of the `count` independent samples. */
  size: number;
}

/** Estimates, none of them proven, in the input's own sense. */
export interface TrueProblem {
  /** The mean of the bounds of independent samples; in expectation on the hopeful side of the true optimum. */
  replications: SideEstimate | null;
  /** The policy's value on outcomes that it was not trained on. */
  policy: SideEstimate | null;
  /** Holds the true optimum with about 95% confidence; an end is null where that side has no estimate. */
  interval: [number | null, number | null];
  notes: string[];
}

export interface SampleBoundOptions extends SessionOptions {
  onProgress?: (text: string) => void;
  signal?: AbortSignal;
}

interface Training {
  input: LoadedInput;
  session: Session;
  result: TrainingResult;
}

/** undefined where all the input's outcomes were listed. */
export async function boundTrueProblem(
  trained: Training,
  options: SampleBoundOptions = {},
): Promise<TrueProblem | undefined> {
  const sample = trained.input.standard?.sample;
  if (!sample) return undefined;
  const sides = [await replicate(sample, options), await simulateAfresh(trained, sample, options)];
  const [replications, policy] = sides.map((side) => (typeof side === "string" ? null : side));
  const [below, above] = trained.input.program.sense === "minimize" ? [replications, policy] : [policy, replications];
  const notes = sides.filter((side) => typeof side === "string");
  return { replications, policy, interval: [below?.low ?? null, above?.high ?? null], notes };
}

function sideOf(values: number[], size: number): SideEstimate {
  const estimate = estimateOf(values);
  const [low, high] = confidenceInterval(estimate)!;
  return { ...estimate, low, high, size };
}

async function replicate(
  sample: OutcomeSample,
  { solver, onProgress, signal }: SampleBoundOptions,
): Promise<SideEstimate | string> {
  const size = Math.min(sample.size, REPLICATION_SIZE);
  const bounds: number[] = [];
  for (let replication = 1; replication <= REPLICATIONS; replication++) {
    onProgress?.(`Bounding the true problem: sample ${replication} of ${REPLICATIONS}`);
    const bound = await boundOf(sample.draw(replication, size), { solver, signal });
    signal?.throwIfAborted();
    if (bound === null) return "Training on another sample gave no bound.";
    bounds.push(bound);
  }
  return sideOf(bounds, size);
}

/** So few outcomes are solved soonest as one program, and otherwise sooner than threads would start. */
async function boundOf(program: Program, { solver, signal }: SampleBoundOptions): Promise<number | null> {
  const graph = analyzeGraph(program);
  if (graph.hasIntegers || extensiveSize(program, graph) > LARGEST_WHOLE_REPLICATION) {
    const work = (session: Session) => train(session, { ...REPLICATION_RULE, fitsCorrection: false, signal });
    return (await withSession(program, { solver, workers: 1 }, work)).bound;
  }
  // Lets an interruption in.
  await setImmediate();
  return (await solveExtensive(program)).bound;
}

/** The outcomes of one stratified sample are not independent, so the error comes from the means of several. */
async function simulateAfresh(
  { session, result }: Training,
  sample: OutcomeSample,
  { onProgress, signal }: SampleBoundOptions,
): Promise<SideEstimate | string> {
  if (session.prepared.graph.isRiskAverse) return "A simulated mean does not bound a risk-averse objective.";
  const means: number[] = [];
  for (let batch = 1; batch <= FRESH_BATCHES; batch++) {
    onProgress?.(`Bounding the true problem: fresh outcomes ${batch} of ${FRESH_BATCHES}`);
    const paths = pathsThrough(sample.draw(REPLICATIONS + batch, FRESH_BATCH_SIZE), result.policy.settings.seed, batch);
    try {
      means.push((await simulate(session, result.policy, { paths, signal })).mean);
    } catch (error) {
      if (!(error instanceof InfeasibleError)) throw error;
      return "The policy cannot meet the hard limits on some outcomes outside its sample. Raise --sample-size.";
    }
  }
  return sideOf(means, FRESH_BATCH_SIZE);
}

/** Where a table holds one equally likely outcome for each path, each is used once, which keeps its stratification. */
function* pathsThrough(program: Program, seed: number, batch: number): Generator<PathStep[]> {
  const random = randomStream(seed, "fresh outcomes", batch);
  const orders = new Map<number, number[]>();
  for (let path = 0; path < FRESH_BATCH_SIZE; path++) {
    yield samplePath(program, random).map((step) => {
      const { node } = step;
      const noise = program.noises[program.nodes[node].noise];
      const { probabilities } = noise;
      if (probabilities.length !== FRESH_BATCH_SIZE || probabilities.some((share) => share !== probabilities[0]))
        return step;
      if (!orders.has(node)) orders.set(node, shuffle([...probabilities.keys()], random));
      return { node, values: outcomeValues(noise, orders.get(node)![path]) };
    });
  }
}
