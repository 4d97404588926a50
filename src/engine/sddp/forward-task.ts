/** Runs some sampled paths forwards under the cuts, stage by stage across the paths, for the states that they visit. */
import { NumericalError } from "../../common/errors.js";
import { randomStream } from "../../common/random.js";
import { FEASIBILITY } from "../../lp/plane-pool.js";
import type { Correction } from "../correction/correction.js";
import type { CutView } from "../cuts/cut-log.js";
import { excludeState } from "../cuts/integer-cuts.js";
import { scaledInitialState } from "../prepare/prepare.js";
import { Luck } from "../simulation/luck.js";
import { samplePath, type WeightedStep } from "../simulation/sampling.js";
import { decide, reachAt } from "../stage/decide.js";
import { measureViolation } from "../stage/feasibility.js";
import type { Stage } from "../stage/stage.js";
import { type PackedBases, type StageKind, type Workspace } from "../stage/workspace.js";

/** Training paths around a cycle end sooner than simulated ones: late states repeat what early ones teach. */
const SMALLEST_TRAINED_WEIGHT = 0.5;
/** The estimate only guides the stopping rule, and each judge costs a small stage a tenth of a solve. */
const JUDGES_OF_LUCK = 8;
const MOST_RETREATS_PER_STEP = 1000;

export interface ForwardTask {
  view: CutView;
  bases: PackedBases;
  firstKey: number;
  kind: StageKind;
  correction?: Correction;
  seed: number;
  stream: string;
  /** Each draws a path of its own. */
  iterations: number[];
  /** Where the paths end, if not at the last stage. */
  stepLimit?: number;
}

/** A state that a path leaves, and the cuts' estimate of what follows it; both scaled. */
export interface TrialState {
  costToGo: number;
  state: Float64Array;
  futureLoss: number;
}

export interface ForwardResult {
  /** By path: for each step the cost-to-go, its loss and the state, end to end. */
  trails: Float64Array[];
  /** By path, scaled. */
  losses: Float64Array;
  lucks: Float64Array;
  /** Only feasibility cuts. */
  cuts: Float64Array;
  bases: PackedBases;
}

export function runForwardTask(workspace: Workspace, task: ForwardTask): ForwardResult {
  const { prepared } = workspace;
  const { program, graph } = prepared;
  workspace.begin(task.view, task.bases, task.firstKey);
  if (task.correction) workspace.correct(task.correction);
  const firstKind = workspace.kind;
  const smallestWeight = graph.isCyclic ? SMALLEST_TRAINED_WEIGHT : 0;
  const paths = task.iterations.map((iteration, index) => ({
    index,
    steps: samplePath(program, randomStream(task.seed, task.stream, iteration), smallestWeight).slice(
      0,
      task.stepLimit,
    ),
    left: [] as (TrialState & { loss: number })[],
    retreats: 0,
  }));
  const luck = new Luck(prepared, paths.length, JUDGES_OF_LUCK);
  const start = scaledInitialState(prepared);
  let running = paths;
  while (running.length > 0) {
    const nodeOf = ({ steps, left }: (typeof paths)[number]) => steps[left.length].node;
    running = running
      .toSorted((first, second) => nodeOf(first) - nodeOf(second))
      .filter((path) => {
        const { steps, left } = path;
        const [step, from] = [steps[left.length], left.at(-1)];
        // The bound is that of the true first stage, so its decision is the one to cut at.
        workspace.kind = from && task.kind === "pooled" ? "pooled" : firstKind;
        const stage = workspace.enter(step.node);
        stage.pose(step.values, 0, from?.state ?? start);
        workspace.priceSegments(stage);
        const decision = decide(workspace, stage, reachAt(task.iterations[path.index]));
        if (!decision) {
          // The first stage has no state to take back.
          if (from) cutOff(workspace, stage, left.pop()!, ++path.retreats, steps);
          return from !== undefined;
        }
        const isJudged =
          task.kind === "true" &&
          !task.correction &&
          paths.length > 1 &&
          path.retreats === 0 &&
          decision.bound > -Infinity;
        if (isJudged) luck.witness(stage, path.index, step, from?.state ?? start);
        left.push({
          costToGo: graph.costToGoOf[step.node],
          state: stage.outgoingState(decision.values),
          futureLoss: stage.futureLoss(decision.values),
          loss: step.weight * stage.ownLoss(decision.values),
        });
        return left.length < steps.length;
      });
    luck.settle();
  }
  return {
    trails: paths.map(({ left }) => packTrials(left)),
    losses: Float64Array.from(paths, ({ left }) => left.reduce((sum, { loss }) => sum + loss, 0)),
    lucks: luck.totals,
    cuts: workspace.cuts.packMade(),
    bases: workspace.packBases("stage"),
  };
}

/** Forbids the state from which a posed stage has no decision. */
function cutOff(workspace: Workspace, stage: Stage, from: TrialState, retreats: number, steps: WeightedStep[]): void {
  const { prepared } = workspace;
  if (retreats > MOST_RETREATS_PER_STEP * steps.length) {
    throw new NumericalError(`"${prepared.program.nodes[stage.node].name}" stays on the very edge of feasibility.`);
  }
  const isFractional = stage.integerSolver && stage.resolver.solve() === "optimal";
  const { value, slopes } = isFractional ? excludeState(prepared, stage, from.state) : measureViolation(stage);
  workspace.cuts.add(from.costToGo, FEASIBILITY, workspace.nextKey++, value, slopes, from.state);
}

/** One array is far cheaper to send than many. */
export function packTrials(trials: readonly TrialState[]): Float64Array {
  const packed = new Float64Array(trials.reduce((size, { state }) => size + 3 + state.length, 0));
  let at = 0;
  for (const { costToGo, futureLoss, state } of trials) {
    packed[at++] = costToGo;
    packed[at++] = futureLoss;
    packed[at++] = state.length;
    packed.set(state, at);
    at += state.length;
  }
  return packed;
}

export function unpackTrials(packed: Float64Array): TrialState[] {
  const trials: TrialState[] = [];
  for (let at = 0; at < packed.length; at += 3 + packed[at + 2]) {
    trials.push({
      costToGo: packed[at],
      futureLoss: packed[at + 1],
      state: packed.subarray(at + 3, at + 3 + packed[at + 2]),
    });
  }
  return trials;
}
