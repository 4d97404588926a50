/** The multiblock model of a case: its plan, and its policy beside a trained one on the same inflows. */
import { mean } from "simple-statistics";
import { indicesUpTo } from "../../common/arrays.js";
import { InfeasibleError, InputError } from "../../common/errors.js";
import { randomStream } from "../../common/random.js";
import { type Estimate, RunningEstimate } from "../../common/estimate.js";
import { simulate } from "../../engine/simulation/simulate.js";
import {
  ArtificialInflowMeter,
  describeArtificialInflow,
  plannedInflowCaveats,
} from "../../formats/results/artificial-inflow.js";
import { withResultFolder } from "../../formats/results/claim.js";
import { multiblockTables } from "../../formats/results/multiblock-tables.js";
import { ResultFolder } from "../../formats/results/folder.js";
import { tableOfRecords } from "../../formats/tables/table.js";
import { horizonOf } from "../../hydro/horizon.js";
import { operationReader } from "../../hydro/operation.js";
import { levelWeights } from "../../solvers/multiblock/inflows.js";
import { refuseUnsupported } from "../../solvers/multiblock/halves.js";
import {
  CURVE_TOLERANCE,
  largestCurveError,
  planMultiblock,
  type MultiblockPlan,
  type PlanOptions,
} from "../../solvers/multiblock/plan.js";
import { followPlan } from "../../solvers/multiblock/policy.js";
import type { Residual } from "../../solvers/nonlinear/residual.js";
import { pathOfSeries } from "../../hydro/paths.js";
import type { StudyModel } from "../../hydro/translate.js";
import { type SessionOptions, sessionOptionsOf, withSession } from "../../parallel/session.js";
import { recordPaths, type NamedPath } from "../../scenarios/record.js";
import { type InputOptions, type LoadedInput, loadInput } from "../input/input.js";
import { openPolicy, type SavedPolicy } from "../input/saved-policy.js";
import { reportHeadStudy } from "../simulation/report.js";
import { counted } from "../simulation/simulation-plans.js";

const DEFAULT_LEVELS = 5;
const DEFAULT_GAP = 1e-5;

export interface CoordinationOptions
  extends Omit<InputOptions, "sampleSize">, SessionOptions, Omit<PlanOptions, "tolerance"> {
  out: string;
  levels?: number;
  gap?: number;
  /** A trained policy to run on the same inflows. */
  policy?: string;
  /** How many paths to sample; 0 skips the simulation. Default: the record, year by year. */
  simulations?: number;
  tell: (line: string) => void;
}

export interface CoordinationSummary {
  /** The model's own cost: a local optimum if it converged, and never a bound. */
  objective: number;
  status: MultiblockPlan["solution"]["status"];
  iterations: number;
  residual?: Residual;
  /** At the solution: the largest miss of any energy against its convolution, as a share of its stage's demand. */
  curveError: number;
  size: { columns: number; linearRows: number; nonlinearRows: number };
  currency?: string;
  /** Without the simulation. */
  seconds: number;
  /** The differences are the multiblock policy's cost less the trained one's, path by path. */
  comparison?: { description: string; multiblock: number; policy?: number; difference?: Estimate };
  caveats: string[];
}

export async function coordinate(path: string, options: CoordinationOptions): Promise<CoordinationSummary> {
  const begun = performance.now();
  const { out, set, workers, levels = DEFAULT_LEVELS, gap = DEFAULT_GAP, tell } = options;
  const { iterations, timeLimitSeconds, onIteration } = options;
  if (options.policy !== undefined && options.simulations === 0)
    throw new InputError("With --simulations 0 there is nothing to compare. Leave out --policy.");
  const saved = options.policy === undefined ? undefined : openPolicy(options.policy);
  const input = await loadInput(path, { set, workers, seed: saved?.seed ?? options.seed });
  const { model } = input;
  if (!model)
    throw new InputError({ file: path, message: "The multiblock model needs a case, not a standard format." });
  refuseUnsupported(model.study);
  input.notices.forEach((notice) => tell(notice));
  const inputs = [...input.files, ...(saved ? [saved.file] : [])];
  return withResultFolder({ folder: out, kind: "coordinate", digest: input.source.digest, inputs }, async () => {
    const paths = pathsOf(model, options.simulations, options.seed ?? input.source.seed);
    // First, so that a policy which does not fit is refused before the long solve.
    const trainedCosts = saved && (await costsOfPolicy(input, model, saved, paths, sessionOptionsOf(options)));
    const plan = await planMultiblock(model, levels, { tolerance: gap, iterations, timeLimitSeconds, onIteration });
    const summary = summarize(model, plan, (performance.now() - begun) / 1000);
    const folder = new ResultFolder(out);
    folder.writeTables(multiblockTables(model, plan));
    const costs = costsOfPlan(model, plan, paths, summary.caveats);
    if (costs.length === 0) return reportHeadStudy("coordinate", out, model.study, summary);
    const rows = paths.map(({ name }, at) => ({
      path: name,
      multiblock_cost: costs[at],
      policy_cost: trainedCosts?.[at],
    }));
    folder.writeTables({ multiblock_paths: tableOfRecords(rows) });
    const comparison = compare(costs, trainedCosts, options.simulations !== undefined);
    return reportHeadStudy("coordinate", out, model.study, { ...summary, comparison });
  });
}

function pathsOf({ study, process }: StudyModel, count: number | undefined, seed: number): NamedPath[] {
  if (count === undefined) return recordPaths(study.record, horizonOf(study));
  return indicesUpTo(count).map((index) => ({
    name: String(index + 1),
    values: process.sample(randomStream(seed, "coordination", index)),
  }));
}

function costsOfPolicy(
  { source }: LoadedInput,
  model: StudyModel,
  saved: SavedPolicy,
  paths: NamedPath[],
  options: SessionOptions,
) {
  return withSession(model.program, options, async (session) => {
    const costs: number[] = [];
    const steps = paths.map(({ values }) => pathOfSeries(model, values));
    await simulate(session, saved.fitTo(session.prepared, source).policy, {
      paths: steps,
      onCost: (cost) => costs.push(cost),
    });
    return costs;
  });
}

/** None, with a caveat, if the policy meets a dead end. Artificial inflow earns a caveat too. */
function costsOfPlan(model: StudyModel, plan: MultiblockPlan, paths: NamedPath[], caveats: string[]): number[] {
  const [meter, read] = [new ArtificialInflowMeter(model), operationReader(model, { overwrite: true })];
  try {
    const costs = paths.map(({ values }) => {
      const cost = followPlan(model, plan, values, (stage) => meter.addStage(read(stage)));
      meter.endPath();
      return cost;
    });
    const use = meter.result();
    if (use?.probability)
      caveats.push(`The multiblock policy uses ${describeArtificialInflow(use, model.study.currency)}.`);
    return costs;
  } catch (error) {
    if (!(error instanceof InfeasibleError)) throw error;
    caveats.push(`${error.message} Put a price on them to simulate it.`);
    return [];
  }
}

function compare(
  costs: number[],
  trained: number[] | undefined,
  isSampled: boolean,
): CoordinationSummary["comparison"] {
  const description = isSampled
    ? counted(costs.length, "sampled path")
    : `the record's ${counted(costs.length, "starting year")}`;
  if (!trained) return { description, multiblock: mean(costs) };
  const differences = new RunningEstimate();
  costs.forEach((cost, at) => differences.add(cost - trained[at]));
  const difference = { ...differences.result(), ...(!isSampled && { stdError: null }) };
  return { description, multiblock: mean(costs), policy: mean(trained), difference };
}

function summarize(
  { study }: StudyModel,
  { problem, solution, residual, curves, rivers }: MultiblockPlan,
  seconds: number,
): CoordinationSummary {
  const { linear, nonlinear, thermalModel } = problem;
  const curveError = largestCurveError(curves);
  const { objective, status, iterations } = solution;
  const weights = levelWeights(rivers.length);
  const nodes = rivers.flatMap((stages, level) =>
    stages.map((operation) => ({ operation, probability: weights[level] })),
  );
  const caveats = [
    status === "converged"
      ? "This is a local optimum of the multiblock model, whose inflows and load curves are fitted. It is no bound."
      : "The search was cut short: this is neither an optimum nor a bound, and it holds only to within its residual.",
    ...(curveError > CURVE_TOLERANCE
      ? [
          `The plan's energies miss their convolution by up to ${(100 * curveError).toPrecision(2)}% of a stage's demand, and its cost errs with them.`,
        ]
      : []),
    ...(study.system.areas.length > 1
      ? ["The plan pools all areas, as if links and lines had no limit, loss or cost."]
      : []),
    ...(thermalModel.program.templates.some(({ integer }) => integer.includes(1))
      ? ["Commitments and contract steps are those of a first solve of the thermals alone."]
      : []),
    ...plannedInflowCaveats(problem.riverModel, nodes),
  ];
  const size = { columns: linear.cost.length, linearRows: linear.rowLower.length, nonlinearRows: nonlinear.length };
  return { objective, status, iterations, residual, curveError, size, currency: study.currency, seconds, caveats };
}
