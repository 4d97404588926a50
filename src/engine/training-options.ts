/** What a caller can ask of training, and the choices made where nothing is asked. */
import { InputError } from "../common/errors.js";
import { describeCount, START } from "./prepare/graph.js";
import { type CutFamily, incomingDomain } from "./cuts/integer-cuts.js";
import type { Outlook, Progress } from "./progress.js";
import type { Method, Policy, TrainingSettings } from "./policy.js";
import { isSmallTree } from "./small-tree.js";
import type { Prepared } from "./prepare/prepare.js";
import type { Guide } from "./warm-start/line-up.js";
import { findRuns } from "./benders/runs.js";

/** Any of these replaces the default rule; with several, the first one met ends training. */
export interface StoppingOptions {
  /** In all, counting those of a resumed policy. */
  iterations?: number;
  timeLimitSeconds?: number;
  /** The relative gap between the bounds: proven where that is possible, and otherwise statistical. */
  gap?: number;
  /** The relative gap between the bound and the far end of the simulated cost's 95% interval. */
  statisticalGap?: number;
  /** The share by which the bound must have moved over the last third of the iterations. */
  stall?: number;
  untilBound?: number;
  stopWhen?: (progress: Progress) => boolean;
}

const RULES = ["iterations", "timeLimitSeconds", "gap", "statisticalGap", "stall", "untilBound", "stopWhen"] as const;

export function givenRules(options: StoppingOptions): (keyof StoppingOptions)[] {
  return RULES.filter((rule) => options[rule] !== undefined);
}

export interface TrainingOptions extends StoppingOptions {
  method?: Method;
  seed?: number;
  cuts?: "single" | "multi";
  /** The most paths in a sweep of SDDP; by default they grow as training goes on. */
  paths?: number;
  /** Whether early SDDP iterations merge like outcomes. */
  groupsOutcomes?: boolean;
  selectsCuts?: boolean;
  /** Whether nested Benders, once it proves slow, solves each run of stages that does not branch as one program. */
  mergesRuns?: boolean;
  integerCuts?: CutFamily;
  /** Whether to end with a proven upper bound, where the method does not give one anyway. */
  provesUpperBound?: boolean;
  /** Whether SDDP ends by fitting a correction for its decisions to use; default true. */
  fitsCorrection?: boolean;
  /** The policy of a related program, to start from. */
  guide?: Guide;
  /** Cuts from elsewhere, to start from on trust. The bound then rests on them. */
  imported?: Policy;
  /** Trained further in place. */
  resume?: Policy;
  /** Called after each iteration, when the policy is whole and may be saved. */
  onIteration?: (progress: Progress, policy: Policy) => void;
  /** Called often, also within a sweep. The outlook takes some work, so it is made only if asked for. */
  onOutlook?: (outlook: () => Outlook) => void;
  /** Ends training with the policy as it stands. */
  signal?: AbortSignal;
}

const OTHER_OPTIONS = [
  "method",
  "seed",
  "cuts",
  "paths",
  "groupsOutcomes",
  "selectsCuts",
  "mergesRuns",
  "integerCuts",
  "provesUpperBound",
  "fitsCorrection",
  "onIteration",
  "onOutlook",
  "signal",
] as const;

/** Only what a training reads of a job's options, apart from a policy to start from. */
export function trainingOptionsIn(options: Omit<TrainingOptions, "resume" | "guide" | "imported">): TrainingOptions {
  return Object.fromEntries([...RULES, ...OTHER_OPTIONS].map((key) => [key, options[key]]));
}

/** Asked for by name, nested Benders goes on until the visits would no longer fit in memory. */
const MOST_BENDERS_VISITS = 2e6;
const MOST_BENDERS_NODES = 1e9;
const MOST_PARTS = 64;
const CUTS_PER_SWEEP = 2000;

export function chooseSettings(prepared: Prepared, options: TrainingOptions): TrainingSettings {
  const earlier = options.resume?.settings;
  if (options.imported && options.cuts === "multi")
    throw new InputError("Imported cuts are single cuts. Leave out --cuts.");
  const method = options.method ?? earlier?.method ?? (isSmallTree(prepared) ? "benders" : "sddp");
  const partLimit =
    options.cuts === undefined && earlier ? earlier.partLimit : choosePartLimit(prepared, method, options);
  const isSampled = method === "sddp";
  const canGroup = isSampled && partLimit === 1 && !prepared.graph.hasIntegers && !needsEveryOutcome(prepared);
  const groupsOutcomes =
    canGroup && (options.groupsOutcomes ?? earlier?.groupsOutcomes ?? groupsByDefault(prepared, options));
  const settings: TrainingSettings = {
    method,
    seed: options.seed ?? earlier?.seed ?? 1,
    partLimit,
    // A user's rule is asked after each iteration, so each must be a sweep of its own.
    paths: options.paths ?? earlier?.paths ?? Number(isSampled && options.stopWhen !== undefined),
    groupsOutcomes,
    fewestGroups: earlier ? earlier.fewestGroups : groupsOutcomes ? groupsReachedBy(options.guide) : undefined,
    poolsStates: earlier?.poolsStates ?? (groupsOutcomes && prepared.pooled.length > 0 && !needsPlainCuts(options)),
    selectsCuts: isSampled && (options.selectsCuts ?? earlier?.selectsCuts ?? true),
    mergesRuns: !isSampled && (options.mergesRuns ?? earlier?.mergesRuns ?? true) && findRuns(prepared).length > 0,
    integerCuts: options.integerCuts ?? earlier?.integerCuts ?? "auto",
  };
  checkSettings(prepared, settings, options);
  const changed =
    earlier && (Object.keys(settings) as (keyof TrainingSettings)[]).find((key) => settings[key] !== earlier[key]);
  if (changed) {
    throw new InputError(
      `The policy was trained with another ${SETTING_NAMES[changed]}. Resume without that setting, or start afresh.`,
    );
  }
  return settings;
}

const SETTING_NAMES: Record<keyof TrainingSettings, string> = {
  method: "method",
  seed: "seed",
  partLimit: "choice of single or multi-cut",
  paths: "number of paths",
  groupsOutcomes: "choice of outcome groups",
  fewestGroups: "warm start",
  poolsStates: "choice of pooled states",
  selectsCuts: "choice of cut selection",
  mergesRuns: "choice of merged runs",
  integerCuts: "kind of integer cut",
};

/** Finite, so that it can be stored. A policy that never merged outcomes shows nothing of how many are needed. */
function groupsReachedBy(guide: Guide | undefined): number | undefined {
  const last = guide?.policy.settings.groupsOutcomes ? guide.policy.history.at(-1) : undefined;
  return last && Math.min(last.groupCount, Number.MAX_SAFE_INTEGER);
}

/** Pooled cuts are a poor policy without their correction, and a gap is shown for the cuts alone. */
function needsPlainCuts({ fitsCorrection, gap, statisticalGap }: TrainingOptions): boolean {
  return fitsCorrection === false || gap !== undefined || statisticalGap !== undefined;
}

/** Merged outcomes make more of each second, and less of each iteration. */
function groupsByDefault(prepared: Prepared, options: TrainingOptions): boolean {
  const countsIterations = givenRules(options).join() === "iterations";
  return !countsIterations && !isSmallTree(prepared);
}

function needsEveryOutcome({ graph }: Prepared): boolean {
  return graph.costsToGo.some(({ risk }) => risk.kind === "custom" || risk.kind === "wasserstein");
}

function choosePartLimit({ graph }: Prepared, method: Method, { cuts, imported }: TrainingOptions): number {
  if (imported) return 1;
  if (cuts) return cuts === "multi" ? MOST_PARTS : 1;
  if (method === "sddp" || graph.isRiskAverse) return 1;
  // Each visit makes a cut for each part, and visits to one node all share its pool.
  const visits = Math.max(1, graph.treeSize - graph.scenarioCount);
  const visitsPerPool = visits / Math.max(1, graph.costsToGo.length - 2);
  return Math.max(1, Math.min(MOST_PARTS, Math.floor(CUTS_PER_SWEEP / visitsPerPool)));
}

function checkSettings(
  prepared: Prepared,
  { method, groupsOutcomes }: TrainingSettings,
  options: TrainingOptions,
): void {
  const { graph, program } = prepared;
  const refuse = (message: string) => {
    throw new InputError(message);
  };
  if (method !== "sddp") {
    if (graph.isCyclic) refuse("A cyclic graph has no end to sweep to; use --method sddp.");
    if (
      method === "benders" &&
      (graph.treeSize - graph.scenarioCount > MOST_BENDERS_VISITS || graph.treeSize > MOST_BENDERS_NODES)
    ) {
      refuse(
        `Nested Benders would visit ${describeCount(graph.treeSize)} nodes in every iteration. Use --method sddp, or a tree.`,
      );
    }
    if (options.paths !== undefined) refuse(`Only SDDP samples paths; add --method sddp, or leave out --paths.`);
  }
  if (options.groupsOutcomes && !groupsOutcomes) {
    refuse(
      "Outcomes can be merged only in SDDP with single cuts, no integers and no custom or Wasserstein risk measure.",
    );
  }
  if (options.cuts === "multi" && graph.isRiskAverse) {
    refuse("Multi-cut splits a mean into parts, and a risk measure is no such sum; use single cuts.");
  }
  if (options.integerCuts && !graph.hasIntegers)
    refuse("The model has no integer decisions for --integer-cuts to act on.");
  if (options.integerCuts === "l-shaped") {
    const later = graph.costsToGo.flatMap(({ successors }, costToGo) => (costToGo === START ? [] : successors));
    const unfit = later.find(({ node }) => !incomingDomain(prepared, node).isBinary);
    if (unfit)
      refuse(`L-shaped cuts need binary states, and those entering "${program.nodes[unfit.node].name}" are not.`);
  }
}
