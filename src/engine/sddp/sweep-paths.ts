/**
 * One sweep of SDDP: a batch of paths goes forwards, and then the stages are cut at all their states, from the last to
 * the first. So every cut rests on later cuts that were made for the same paths. How the work is split depends on the
 * plan alone, and cuts are logged in the order of their tasks, so the result is the same on any number of workers.
 */
import { dealOut } from "../../common/arrays.js";
import { type CutLog, type CutView, firstKey, iterationOfKey, renumber, TASKS_PER_ITERATION } from "../cuts/cut-log.js";
import type { CutChoice } from "../cuts/integer-cuts.js";
import type { Session } from "../session.js";
import type { TaskData } from "../tasks.js";
import { addEffort, type Effort, NO_EFFORT, type PackedBases, basesOfStages } from "../stage/workspace.js";
import { packTrials, type TrialState, unpackTrials } from "./forward-task.js";
import { type SweepPlan } from "./schedule.js";

export interface Sweep extends SweepPlan {
  cuts: CutChoice;
  seed: number;
  stream?: string;
  /** Where the paths end, if not at the last stage. */
  stepLimit?: number;
  /** The key of its first cut. */
  firstKey: number;
  bases: PackedBases;
  /** Other cuts for the paths to follow than those that are being made. */
  guide?: CutView;
  signal?: AbortSignal;
  /** Told the share of the sweep that is done. */
  onStep?: (share: number) => void;
}

export interface Swept {
  /** By iteration, scaled; NaN for a path through pooled stages, which is no policy's. */
  paths: Map<number, { loss: number; luck: number }>;
  bases: PackedBases;
  nextKey: number;
  effort: Effort;
}

const KEY_BEYOND_ALL = 2 ** 52;

/** Appends to `log` as it goes. */
export async function sweepPaths(session: Session, log: CutLog, sweep: Sweep): Promise<Swept> {
  const { seed, cuts, groupCount, statesPerTask, isStabilized, signal } = sweep;
  let effort = NO_EFFORT;
  let nextKey = sweep.firstKey;
  const ownKeys = firstKey(iterationOfKey(nextKey), TASKS_PER_ITERATION - 1);
  const merge = (results: { cuts: Float64Array; effort: Effort }[]) => {
    for (const result of results) {
      nextKey = renumber(result.cuts, nextKey);
      log.append(result.cuts);
      effort = addEffort(effort, result.effort);
    }
  };

  const { guide, bases, stepLimit } = sweep;
  const forwards = {
    view: guide ?? log.view(),
    seed,
    stream: sweep.stream ?? "training",
    bases,
    stepLimit,
    firstKey: guide ? KEY_BEYOND_ALL : ownKeys,
  };
  const batches = sweep.parties.flatMap(({ kind, iterations }) =>
    dealOut(iterations, sweep.pathsPerTask).map((some) => ({ kind, iterations: some })),
  );
  const forward = await Promise.all(batches.map((batch) => session.run("forward", { ...batch, ...forwards }, signal)));
  // Feasibility cuts that rest on a guide's are not this program's own.
  merge(guide ? forward.map((result) => ({ ...result, cuts: new Float64Array(0) })) : forward);
  const paths: Swept["paths"] = new Map();
  batches.forEach(({ kind, iterations }, batch) =>
    iterations.forEach((iteration, path) => {
      const { losses, lucks } = forward[batch];
      paths.set(iteration, { loss: kind === "true" ? losses[path] : NaN, luck: lucks[path] });
    }),
  );

  const parties = sweep.parties.map((party) => {
    const own = forward.filter((_, batch) => batches[batch].kind === party.kind);
    return {
      ...party,
      bases: own[0].bases,
      steps: trialsByStep(
        session,
        own.flatMap(({ trails }) => trails),
      ),
    };
  });
  const runAll = async (
    tasks: Omit<TaskData<"backward">, "view" | "cuts" | "firstKey" | "groupCount" | "isStabilized">[],
  ) => {
    const shared = { view: log.view(), cuts, firstKey: ownKeys, groupCount, isStabilized };
    merge(await Promise.all(tasks.map((task) => session.run("backward", { ...task, ...shared }, signal))));
  };
  if (!sweep.isShared) {
    await runAll(parties.map(({ kind, bases, steps }) => ({ kind, bases, steps: steps.map(packTrials).reverse() })));
    return { paths, bases: parties[0].bases, nextKey, effort };
  }
  const stepCount = Math.max(...parties.map(({ steps }) => steps.length));
  for (let step = stepCount - 1; step >= 0; step--) {
    sweep.onStep?.(1 - (step + 1) / stepCount);
    await runAll(
      parties.flatMap(({ kind, bases, steps }) =>
        dealOut(steps[step] ?? [], statesPerTask).map((trials) => ({
          kind,
          bases: basesOfStages(bases, stagesAfter(session, trials)),
          steps: [packTrials(trials)],
        })),
      ),
    );
  }
  return { paths, bases: parties[0].bases, nextKey, effort };
}

/** Each step's distinct states that something follows, from the cheapest future to the dearest. */
function trialsByStep({ prepared: { graph } }: Session, trails: Float64Array[]): TrialState[][] {
  const steps: TrialState[][] = [];
  for (const trail of trails) unpackTrials(trail).forEach((trial, step) => (steps[step] ??= []).push(trial));
  const isSame = (first: TrialState, second?: TrialState) =>
    first.future === second?.future && first.state.every((value, axis) => value === second.state[axis]);
  return steps.map((trials) =>
    trials
      .filter(({ future }) => graph.futures[future].branchCount > 0)
      .sort((first, second) => first.futureLoss - second.futureLoss || first.future - second.future)
      .filter((trial, place, sorted) => !isSame(trial, sorted[place - 1])),
  );
}

function stagesAfter({ prepared: { program, graph } }: Session, trials: TrialState[]): Set<number> {
  return new Set(trials.map(({ future }) => program.nodes[graph.futures[future].successors[0].node].stage));
}
