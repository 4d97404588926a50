/** Samples how the true stage's slopes differ in shape from the cuts', at states near those that a policy visits. */
import { drawIndex, randomStream } from "../../common/random.js";
import type { CutView } from "../cuts/cut-log.js";
import { unpackTrials } from "../sddp/forward-task.js";
import type { PackedBases, Workspace } from "../stage/workspace.js";
import { type Correction, worthOf } from "./correction.js";
import { SEGMENT_COUNT } from "./segments.js";

/** A policy stays on the kinks of its curves, so each state is moved by up to this share of its range. */
const JITTER = 0.15;
export const OUTCOMES_PER_STATE = 2;
/** A sample counts by its worth to this power: dear states matter more, but one drought must not set a whole curve. */
const WEIGHT_POWER = 0.7;

export interface CurveTask {
  view: CutView;
  bases: PackedBases;
  correction: Correction;
  /** Packed; all follow nodes of one stage. */
  trials: Float64Array;
  seed: number;
  stream: string;
}

/** By state and segment: the weighted sums of the excess slopes, and of the weights. By state: of its share of worth. */
export interface CurveSums {
  excesses: Float64Array;
  weights: Float64Array;
  shares: Float64Array;
}

export function runCurveTask(workspace: Workspace, task: CurveTask): CurveSums {
  const { program, graph } = workspace.prepared;
  workspace.begin(task.view, task.bases);
  workspace.correct(task.correction);
  const width = program.statePool!.length;
  const [excesses, weights] = [0, 1].map(() => new Float64Array(width * SEGMENT_COUNT));
  const shares = new Float64Array(width);
  const random = randomStream(task.seed, task.stream);
  for (const { costToGo, state } of unpackTrials(task.trials)) {
    const { nodes, successors } = graph.costsToGo[costToGo];
    const segmented = workspace.segmentedStatesOf(nodes[0]);
    const segments = segmented.map(({ axis, lower, range }) => {
      const fullness = Math.min(1, Math.max(0, (state[axis] - lower) / range + JITTER * (random() - random())));
      state[axis] = lower + fullness * range;
      return axis * SEGMENT_COUNT + Math.min(SEGMENT_COUNT - 1, Math.floor(fullness * SEGMENT_COUNT));
    });
    const { node } =
      successors[
        drawIndex(
          successors.map(({ probability }) => probability),
          random,
        )
      ];
    const slopes = sampleSlopes(workspace, node, state, random());
    const cutSlopes = workspace.cuts.of(costToGo).slopesAt(state);
    const [worth, cutWorth] = [slopes ? worthOf(segmented, slopes) : 0, worthOf(segmented, cutSlopes)];
    if (!slopes || worth === 0 || cutWorth === 0) continue;
    const weight = worth ** WEIGHT_POWER;
    segmented.forEach(({ axis, range }, place) => {
      excesses[segments[place]] += weight * range * (slopes[axis] / worth - cutSlopes[axis] / cutWorth);
      weights[segments[place]] += weight;
      shares[axis] += (weight * range * Math.abs(slopes[axis])) / worth;
    });
  }
  return { excesses, weights, shares };
}

/** The mean over a few outcomes that lie evenly along the node's tour; undefined if one of them has no optimum. */
function sampleSlopes(workspace: Workspace, node: number, state: Float64Array, phase: number) {
  const { program } = workspace.prepared;
  const { values, order, probabilities } = workspace.tour(node);
  const slopes = new Float64Array(state.length);
  const stage = workspace.enter(node);
  for (let draw = 0; draw < OUTCOMES_PER_STATE; draw++) {
    const place = drawIndex(
      Array.from(order, (outcome) => probabilities[outcome]),
      () => (draw + phase) / OUTCOMES_PER_STATE,
    );
    stage.pose(values, order[place] * program.noises[program.nodes[node].noise].targets.length, state);
    workspace.priceSegments(stage);
    if (stage.resolver.solve(true) !== "optimal") return undefined;
    stage.addSlopes(slopes, 1 / OUTCOMES_PER_STATE);
  }
  return slopes;
}
