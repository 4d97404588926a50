/**
 * One sweep of SDDP: a batch of paths goes forwards, and then the stages are cut at all their states, from the last to
 * the first. So every cut rests on later cuts that were made for the same paths. How the work is split depends on the
 * plan alone, and cuts are logged in the order of their tasks, so the result is the same on any number of workers.
 */
import { dealOut, indicesUpTo } from "../../common/arrays.js";
import { type CutLog, type CutView, firstKey, iterationOfKey, renumber, TASKS_PER_ITERATION } from "../cuts/cut-log.js";
import type { CutChoice } from "../cuts/integer-cuts.js";
import type { Session } from "../session.js";
import { addEffort, type Effort, basesOfStages, NO_EFFORT, type PackedBases } from "../stage/workspace.js";
import { packTrials, type TrialState, unpackTrials } from "./forward-task.js";
import type { Party, SweepPlan } from "./sweep-plan.js";

export interface BackwardSweep extends SweepPlan {
  cuts: CutChoice;
  /** The key of its first cut. */
  firstKey: number;
  bases: PackedBases;
  signal?: AbortSignal;
  /** Called before each stage of the backward pass. */
  onStep?: () => void;
}

export interface Sweep extends BackwardSweep {
  seed: number;
  stream?: string;
  /** Where the paths end, if not at the last stage. */
  stepLimit?: number;
}

export interface Swept {
  /** By iteration, scaled; NaN for a path through pooled stages, which is no policy's. */
  paths: Map<number, { loss: number; luck: number }>;
  bases: PackedBases;
  nextKey: number;
  effort: Effort;
}

/** What the paths through one kind of stage leave for the backward pass. */
interface Trail extends Party {
  bases: PackedBases;
  steps: TrialState[][];
}

/** Takes the tasks' cuts into the log, and gives them their lasting keys. */
class CutCollector {
  effort = NO_EFFORT;
  /** Where a task's own keys start: above those of every cut that it can see. */
  readonly taskKey: number;

  constructor(
    readonly log: CutLog,
    public nextKey: number,
  ) {
    this.taskKey = firstKey(iterationOfKey(nextKey), TASKS_PER_ITERATION - 1);
  }

  take(results: { cuts: Float64Array; effort: Effort }[]): void {
    for (const { cuts, effort } of results) {
      this.nextKey = renumber(cuts, this.nextKey);
      this.log.append(cuts);
      this.effort = addEffort(this.effort, effort);
    }
  }
}

/** Appends to `log` as it goes. */
export async function sweepPaths(session: Session, log: CutLog, sweep: Sweep): Promise<Swept> {
  const collector = new CutCollector(log, sweep.firstKey);
  const { paths, trails } = await goForward(session, collector, sweep);
  await goBackward(session, collector, sweep, trails);
  return { paths, bases: trails[0].bases, nextKey: collector.nextKey, effort: collector.effort };
}

/** The backward pass alone, at states that are known already, by step. They are dealt among the sweep's parties. */
export async function sweepStates(
  session: Session,
  log: CutLog,
  sweep: BackwardSweep,
  steps: TrialState[][],
): Promise<Effort> {
  const collector = new CutCollector(log, sweep.firstKey);
  const kinds = sweep.parties.flatMap(({ kind, iterations }) => iterations.map((iteration) => ({ kind, iteration })));
  kinds.sort((first, second) => first.iteration - second.iteration);
  const trails = sweep.parties.map((party) => ({
    ...party,
    bases: sweep.bases,
    steps: steps.map((trials) =>
      trials.filter((_, place) => kinds[place % kinds.length].kind === party.kind).sort(byLoss),
    ),
  }));
  await goBackward(session, collector, sweep, trails);
  return collector.effort;
}

/** Like states then follow each other, and each solve starts near its answer. */
const byLoss = (first: TrialState, second: TrialState) =>
  first.futureLoss - second.futureLoss || first.costToGo - second.costToGo;

async function goForward(session: Session, collector: CutCollector, sweep: Sweep) {
  const { seed, stream = "training", bases, stepLimit, signal } = sweep;
  const [view, firstKey] = [collector.log.view(), collector.taskKey];
  const batches = await Promise.all(
    sweep.parties.flatMap(({ kind, iterations: all }) =>
      dealOut(all, sweep.pathsPerTask).map(async (iterations) => {
        const task = { kind, iterations, view, firstKey, seed, stream, bases, stepLimit };
        return { kind, iterations, ...(await session.run("forward", task, signal)) };
      }),
    ),
  );
  collector.take(batches);
  const paths: Swept["paths"] = new Map();
  for (const { kind, iterations, losses, lucks } of batches) {
    iterations.forEach((one, path) =>
      paths.set(one, { loss: kind === "true" ? losses[path] : NaN, luck: lucks[path] }),
    );
  }
  const trails = sweep.parties.flatMap((party) => {
    const own = batches.filter(({ kind }) => kind === party.kind);
    return (sweep.backwardTask === "paths" ? own.map((batch) => [batch]) : [own]).map((some): Trail => {
      const packed = some.flatMap((batch) => batch.trails);
      return { ...party, bases: some[0].bases, steps: trialsByStep(session, packed) };
    });
  });
  return { paths, trails };
}

async function goBackward(session: Session, collector: CutCollector, sweep: BackwardSweep, trails: Trail[]) {
  const cutAll = async (shares: Trail[]) => {
    const start = { view: collector.log.view(), firstKey: collector.taskKey };
    collector.take(await Promise.all(shares.map((share) => cutAlong(session, sweep, share, start))));
  };
  if (sweep.backwardTask !== "states") return cutAll(trails);
  for (let step = Math.max(...trails.map(({ steps }) => steps.length)) - 1; step >= 0; step--) {
    sweep.onStep?.();
    const shareOut = ({ bases, steps, ...party }: Trail) =>
      dealOut(steps[step] ?? [], Math.max(party.statesPerTask, party.turnCount)).map((trials) => ({
        ...party,
        bases: basesOfStages(bases, stagesAfter(session, trials)),
        steps: [trials],
      }));
    await cutAll(trails.flatMap(shareOut));
  }
}

/** States that take turns are too many for one task. So several solve at them, and one more cuts from all their planes. */
async function cutAlong(
  session: Session,
  { cuts, stabilizedShare, backwardTask, signal }: BackwardSweep,
  { kind, groupCount, statesPerTask, turnCount, bases, steps }: Trail,
  { view, firstKey }: { view: CutView; firstKey: number },
): Promise<{ cuts: Float64Array; effort: Effort }> {
  const stateCount = Math.max(...steps.map(({ length }) => length));
  const solving = { view, kind, bases, cuts, groupCount, stabilizedShare, turnCount: Math.min(turnCount, stateCount) };
  if (backwardTask !== "states" || stateCount <= statesPerTask) {
    return session.run("backward", { ...solving, firstKey, steps: steps.map(packTrials).reverse() }, signal);
  }
  const parts = await Promise.all(
    indicesUpTo(Math.ceil(stateCount / statesPerTask)).map((part) => {
      const firstTurn = part * statesPerTask;
      const trials = packTrials(steps[0].slice(firstTurn, firstTurn + statesPerTask));
      return session.run("solve", { ...solving, firstTurn, trials }, signal);
    }),
  );
  const made = await session.run("cut", { view, firstKey, solved: parts.flatMap(({ solved }) => solved) }, signal);
  return { cuts: made.cuts, effort: parts.reduce((total, { effort }) => addEffort(total, effort), made.effort) };
}

/** Each step's distinct states that something follows, from the cheapest cost-to-go to the dearest. */
function trialsByStep({ prepared: { graph } }: Session, trails: Float64Array[]): TrialState[][] {
  const steps: TrialState[][] = [];
  for (const trail of trails) unpackTrials(trail).forEach((trial, step) => (steps[step] ??= []).push(trial));
  const isSame = (first: TrialState, second?: TrialState) =>
    first.costToGo === second?.costToGo && first.state.every((value, axis) => value === second.state[axis]);
  return steps.map((trials) =>
    trials
      .filter(({ costToGo }) => graph.costsToGo[costToGo].branchCount > 0)
      .sort(byLoss)
      .filter((trial, place, sorted) => !isSame(trial, sorted[place - 1])),
  );
}

function stagesAfter({ prepared: { program, graph } }: Session, trials: TrialState[]): Set<number> {
  return new Set(trials.map(({ costToGo }) => program.nodes[graph.costsToGo[costToGo].successors[0].node].stage));
}
