/** How many paths, and how long a search, each measure can afford. Counts follow from the program's size, never from the clock. */
import { extensiveSize } from "../extensive/extensive.js";
import { START } from "../prepare/graph.js";
import type { Prepared } from "../prepare/prepare.js";
import { DEFAULT_PATH_COUNT } from "../simulation/simulate.js";
import { isSmallTree } from "../small-tree.js";
import { workOf as trainingWorkOf } from "../work.js";
import { layersOf } from "./layers.js";
import { suitsInteriorPoint } from "./path-model.js";

/** In units of work; a core does about 1e8 a second. */
const LISTING_BUDGET = 6e9;
const SAMPLING_BUDGET = 6e8;
/** What a unit of training's work takes, in these units, and the shares of that time which the measures may take. */
const TRAINING_UNIT = 1.7e9;
const TRAINING_SHARES = { foresight: 0.8, following: 0.025, replanning: 0.15 };
/** For each column and coefficient of a path that the interior-point method solves. */
const INTERIOR_WORK = 1200;
const BATCH_BUDGET = 1e8;
/** Pivots grow with the rows, and each costs a pass over the program. */
const ROWS_PER_PASS = 10;
/** A new plan takes about the pivots of this many stages. */
const STAGES_OF_A_NEW_PLAN = 12;
const CALL_WORK = 300;
/** For a search among integers, and for a program that cannot start from the last one's basis. */
const INTEGER_CALL_WORK = 1e6;
const COLD_CALL_WORK = 2e5;
const FEWEST_PATHS = 8;
/** However dear each is, a long training earns enough paths for an EVPI that can be used. */
const EARNED_PATHS = { perTrainingUnit: 5, most: 24 };
/** Paired and stratified, so many give EVPI to a per cent or two of the cost; more are taken only where they are cheap. */
const ENOUGH_FORESIGHT_PATHS = 80;
/** The same for VSS, and for a VSP that is read from cuts. */
const ENOUGH_FOLLOWED_PATHS = 200;
const UNNOTICED_BUDGET = SAMPLING_BUDGET / 20;
const FEWEST_POLICY_PATHS = 40;
const BATCH_SIZES = { fewest: 4, most: 2000 };
/** Re-planning is left out where even the fewest paths would pass its budget this many times. */
const MOST_OVERRUN = 10;
/** Nodes of branch and bound, times the extensive form's columns and coefficients. */
const SEARCH_BUDGET = 3e7;
/** The root alone costs about this many nodes, so a smaller search is not begun. */
const FEWEST_SEARCH_NODES = 100;

export interface Workload {
  isListed: boolean;
  /** Whether whole horizons go to the interior-point method, which starts from no basis. */
  isInterior: boolean;
  /** The paths for each measure, when they are sampled; 0 where none can be afforded. */
  paths: Record<"policy" | "fewestOfPolicy" | "following" | "foresight" | "replanning" | "checking", number>;
  /** The first so many sampled paths get a mean-value plan for stage 1; ∞ where each of its outcomes can have one. */
  plannedPaths: number;
  /** For cuts of the mean-value problem, in units of training's work. */
  meanValueWork: number;
  /** The paths in a task. */
  batch: { policy: number; foresight: number };
}

/** `asked` sets every count of paths. */
export function workloadOf(prepared: Prepared, trained: { solves: number; pivots: number }, asked?: number): Workload {
  const { graph } = prepared;
  const stages = stageSizes(prepared);
  const call = graph.hasIntegers ? INTEGER_CALL_WORK : CALL_WORK;
  const workOf = (size: number, rows: number) => call + size * (1 + rows / ROWS_PER_PASS);
  const [size, rows] = (["size", "rows"] as const).map((key) => stages.reduce((sum, stage) => sum + stage[key], 0));
  const policy = stages.reduce((sum, stage) => sum + workOf(stage.size, stage.rows), 0);
  const layers = layersOf(prepared);
  const isInterior = typeof layers !== "string" && suitsInteriorPoint(prepared, layers);
  const foresight = isInterior
    ? INTERIOR_WORK * size
    : workOf(size, rows) + (typeof layers === "string" ? COLD_CALL_WORK : 0);
  const replanning = stages.length * workOf(size / 2, rows * Math.min(0.5, STAGES_OF_A_NEW_PLAN / stages.length));

  const within = (count: number, fewest: number, most: number) => Math.max(fewest, Math.min(most, Math.floor(count)));
  const budgetOf = (share: number) =>
    Math.max(SAMPLING_BUDGET, share * TRAINING_UNIT * trainingWorkOf(prepared, trained));
  const countOf = (work: number, fewest: number, share: number) =>
    asked ?? within(budgetOf(share) / work, fewest, DEFAULT_PATH_COUNT);
  const earned = Math.min(
    EARNED_PATHS.most,
    Math.floor(EARNED_PATHS.perTrainingUnit * trainingWorkOf(prepared, trained)),
  );
  const canReplan = asked !== undefined || FEWEST_PATHS * replanning <= MOST_OVERRUN * SAMPLING_BUDGET;
  const replanned = canReplan ? countOf(replanning, FEWEST_PATHS, TRAINING_SHARES.replanning) : 0;
  const paths = {
    policy: countOf(policy, FEWEST_POLICY_PATHS, TRAINING_SHARES.replanning),
    fewestOfPolicy: asked ?? FEWEST_POLICY_PATHS,
    following: Math.min(
      countOf(policy, FEWEST_POLICY_PATHS, TRAINING_SHARES.following),
      asked ?? Math.max(ENOUGH_FOLLOWED_PATHS, Math.floor(UNNOTICED_BUDGET / policy)),
    ),
    foresight: Math.min(
      countOf(foresight, Math.max(FEWEST_PATHS, earned), TRAINING_SHARES.foresight),
      countOf(foresight, ENOUGH_FORESIGHT_PATHS, 0),
    ),
    replanning: replanned,
    // Those that check the cuts of the mean-value problem, which take the other half of the work.
    checking: canReplan ? Math.max(FEWEST_PATHS, Math.floor(replanned / 2)) : 0,
  };
  const isListed =
    graph.scenarioCount <= paths.foresight ||
    (isSmallTree(prepared) && graph.scenarioCount * foresight <= LISTING_BUDGET);
  const startCount = graph.costsToGo[START].branchCount;
  const plansEveryStart = isListed || startCount <= paths.foresight || startCount * foresight <= LISTING_BUDGET;
  const batchOf = (work: number, count: number) =>
    within(
      Math.min(BATCH_BUDGET / work, (isListed ? graph.scenarioCount : count) / 4),
      BATCH_SIZES.fewest,
      BATCH_SIZES.most,
    );
  return {
    isListed,
    isInterior,
    paths,
    plannedPaths: plansEveryStart ? Infinity : paths.foresight,
    meanValueWork: budgetOf(TRAINING_SHARES.replanning) / TRAINING_UNIT,
    batch: {
      policy: batchOf(policy, paths.following),
      foresight: isInterior ? 1 : batchOf(foresight, paths.foresight),
    },
  };
}

/** The nodes of branch and bound that the extensive form gets; 0 where no search can be afforded. */
export function searchNodesOf({ program, graph }: Prepared): number {
  const nodes = Math.floor(SEARCH_BUDGET / extensiveSize(program, graph));
  return nodes < FEWEST_SEARCH_NODES ? 0 : nodes;
}

/** The largest template of each stage. */
function stageSizes({ program }: Prepared): { size: number; rows: number }[] {
  const sizes = program.templates.map(({ cost, rows, lazy }) => ({
    size: cost.length + rows.values.length,
    rows: lazy.reduce((count, isLazy) => count + 1 - isLazy, 0),
  }));
  const byStage = new Map<number, { size: number; rows: number }>();
  for (const { stage, template } of program.nodes) {
    if (sizes[template].size >= (byStage.get(stage)?.size ?? 0)) byStage.set(stage, sizes[template]);
  }
  return [...byStage.values()];
}
