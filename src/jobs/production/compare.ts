/** Trains under constant and under piecewise production, and prices both policies under the true output. */
import { availableParallelism } from "node:os";
import { sum } from "simple-statistics";
import { InputError } from "../../common/errors.js";
import { randomStream } from "../../common/random.js";
import { type Estimate, confidenceInterval, estimateOf } from "../../common/estimate.js";
import { cutsOf, feasibilityCutsOf } from "../../engine/future-cost.js";
import { analyzeGraph } from "../../engine/prepare/graph.js";
import type { Policy } from "../../engine/policy.js";
import { samplePath, SMALLEST_SIMULATED_WEIGHT, type WeightedStep } from "../../engine/simulation/sampling.js";
import { SIMULATION_STREAM } from "../../engine/simulation/simulate.js";
import { train } from "../../engine/train.js";
import type { TrainingOptions } from "../../engine/training-options.js";
import { tableOfRecords } from "../../formats/tables/table.js";
import type { StagePolicy } from "../../solvers/nonlinear/stage.js";
import { trueSimulator, type TrueCost, type TrueSimulation } from "../../solvers/nonlinear/true-simulation.js";
import type { ProductionModel, Study } from "../../hydro/system.js";
import { translateStudy, type TranslateOptions } from "../../hydro/translate.js";
import { runOnThreads } from "../../parallel/production-pool.js";
import { withSession, type SessionOptions } from "../../parallel/session.js";
import type { Program } from "../../program/program.js";
import { terminalCutsOf } from "../input/input.js";
import { withExactMakeUp } from "../../hydro/paths.js";
import { measureMakeUp } from "../simulation/make-up.js";
import { fitInParallel, withHeadCase, type HeadJobOptions } from "./production.js";

export const DEFAULT_COMPARED_PATHS = 100;
/** Fewer plants × stages × paths than this are done before a thread has started. */
const LEAST_SHARED_WORK = 2000;

export interface CompareOptions extends HeadJobOptions, SessionOptions, Omit<TrainingOptions, "resume"> {
  simulations?: number;
  onPath?: (done: number, count: number) => void;
}

export interface ComparedPolicy {
  /** Of that model's own optimum, not of the cost under the true output. */
  bound: number | null;
  status: string;
  iterations: number;
  trainingSeconds: number;
  /** Added up over threads. */
  simulationSeconds: number;
  simulation: Estimate;
}

export interface Comparison extends Record<ProductionModel, ComparedPolicy> {
  /** The constant policy's cost less the piecewise one's, path by path, with its 95% interval. */
  difference: Estimate & { interval: [number, number] | null };
  /** The largest gap between planned and true output in any stage, as a share of the plant's capacity. */
  residual: number;
  currency?: string;
  caveats: string[];
}

export function compareProduction(path: string, options: CompareOptions): Promise<Comparison> {
  const { out, set, tell, simulations = DEFAULT_COMPARED_PATHS, onPath, workers, solver, ...others } = options;
  const { cluster, clusterWait, onNotice, without, ...training } = others;
  const { seed = 1, signal } = training;
  const trainer = { tell, training, session: { workers, solver, cluster, clusterWait, onNotice, without, signal } };
  return withHeadCase("compare", path, { out, set, tell }, async (study, write) => {
    checkComparable(study, set);
    const translation = { seed, fits: await fitInParallel(study, workers), terminalCuts: terminalCutsOf(study) };
    const constant = await trainUnder("constant", everyPlantUnder("constant", study), translation, trainer);
    const piecewise = await trainUnder("piecewise", { ...study, production: "piecewise" }, translation, trainer);

    const trueStudy = everyPlantUnder("piecewise", study);
    const model = await translateStudy(trueStudy, { ...translation, freeOutput: true });
    const { program, process, notices } = model;
    notices.forEach((notice) => tell(notice));
    const policies = [constant, piecewise].map(({ policy }) => stagePolicies(policy));
    const paths = samplePaths(program, seed, simulations).map((path) => withExactMakeUp(model, path));
    const costs = await simulateTruly({ study: trueStudy, options: translation, policies, solver }, paths, {
      workers,
      signal,
      onPath,
    });

    const records = costs.map(([first, second], index) => ({
      path: index + 1,
      constant_cost: first.cost,
      piecewise_cost: second.cost,
      difference: first.cost - second.cost,
    }));
    write({ comparison: tableOfRecords(records) });
    const summaryOf = ({ bound, status, iterations, seconds }: typeof constant, place: number): ComparedPolicy => ({
      bound,
      status,
      iterations,
      trainingSeconds: seconds,
      simulationSeconds: sum(costs.map((pair) => pair[place].seconds)),
      simulation: estimateOf(costs.map((pair) => pair[place].cost)),
    });
    const difference = estimateOf(records.map((record) => record.difference));
    return {
      constant: summaryOf(constant, 0),
      piecewise: summaryOf(piecewise, 1),
      difference: { ...difference, interval: confidenceInterval(difference) },
      residual: costs.flat().reduce((most, { residual }) => Math.max(most, residual), 0),
      currency: study.currency,
      caveats: [
        `Costs are means over ${simulations} sampled paths, each stage solved to a local optimum under the true output.`,
        ...(study.risk ? ["The policies were trained under a risk measure, which a mean cost does not judge."] : []),
        ...process.caveats,
        ...constant.caveats,
        ...piecewise.caveats,
      ],
    };
  });
}

function checkComparable({ system }: Study, set: CompareOptions["set"] = {}): void {
  if ("production" in set) throw new InputError("The comparison trains under both models. Leave out --set production.");
  const committed = system.thermals.find(({ commitment }) => commitment);
  if (committed) {
    throw new InputError(
      `The comparison cannot switch units on and off. Remove the commitment of "${committed.name}".`,
    );
  }
}

/** A plant's true output takes no notice of its `productivity`, or of changes to it. */
function everyPlantUnder(production: ProductionModel, study: Study): Study {
  const plants = study.system.plants.map((plant) => ({ ...plant, production }));
  const changes = study.system.changes.flatMap((change) => {
    if (production === "constant" || change.field !== "productivity") return change;
    const headless = plants.filter(({ name, head }) => !head && (change.name ?? name) === name);
    return headless.map(({ name }) => ({ ...change, name }));
  });
  return { ...study, system: { ...study.system, plants, changes } };
}

interface Trainer {
  tell: CompareOptions["tell"];
  session: SessionOptions;
  training: TrainingOptions;
}

async function trainUnder(name: ProductionModel, study: Study, translation: TranslateOptions, trainer: Trainer) {
  trainer.tell(`Training under ${name} production.`);
  const model = await translateStudy(study, translation);
  const { signal } = trainer.training;
  return withSession(model.program, trainer.session, async (session) => {
    // The simulation under the true output decides by the cuts alone.
    const result = await train(session, { ...trainer.training, fitsCorrection: false });
    signal?.throwIfAborted();
    const { caveats } = await measureMakeUp({ input: { model, source: translation }, session, result }, signal);
    return { ...result, caveats: caveats.map((caveat) => `Under ${name} production: ${caveat}`) };
  });
}

/** By node; nodes with the same cost-to-go share one. */
function stagePolicies(policy: Policy): StagePolicy[] {
  const byCostToGo = new Map<number, StagePolicy>();
  // Copied, since a view would drag its whole buffer to each thread.
  const plain = ({ intercept, slopes }: StagePolicy["cuts"][number]) => ({ intercept, slopes: slopes.slice() });
  return policy.shape.costToGoOf.map((costToGo, node) => {
    const known = byCostToGo.get(costToGo) ?? {
      // After the last stage a cut has no slopes, though the stage still has volumes for them to be read against.
      cuts: cutsOf(policy, node)
        .filter(({ slopes }) => slopes.length > 0)
        .map(plain),
      limits: feasibilityCutsOf(policy, node).map(plain),
    };
    byCostToGo.set(costToGo, known);
    return known;
  });
}

/** The same paths as a simulation with this seed would draw. */
function samplePaths(program: Program, seed: number, count: number): WeightedStep[][] {
  const smallestWeight = analyzeGraph(program).isCyclic ? SMALLEST_SIMULATED_WEIGHT : 0;
  return Array.from({ length: count }, (_, index) =>
    samplePath(program, randomStream(seed, SIMULATION_STREAM, index), smallestWeight),
  );
}

async function simulateTruly(
  job: TrueSimulation,
  paths: WeightedStep[][],
  { workers = availableParallelism(), signal, onPath }: Pick<CompareOptions, "workers" | "signal" | "onPath">,
) {
  const work = job.study.system.plants.length * job.study.stages * paths.length;
  const threads = work < LEAST_SHARED_WORK ? 1 : Math.min(workers, paths.length);
  const pool = { worker: "true-simulation", threads, workerData: job } as const;
  const results =
    threads > 1 ? runOnThreads<WeightedStep[], TrueCost[] | undefined>(paths, pool) : paths.map(() => undefined);
  let simulator: Awaited<ReturnType<typeof trueSimulator>> | undefined;
  const costs: TrueCost[][] = [];
  for await (const result of results) {
    // Lets a Ctrl-C be heard between paths.
    await new Promise(setImmediate);
    signal?.throwIfAborted();
    costs.push(result ?? (simulator ??= await trueSimulator(job))(paths[costs.length]));
    onPath?.(costs.length, paths.length);
  }
  return costs;
}
