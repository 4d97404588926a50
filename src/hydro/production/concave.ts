/**
 * Weighted least-squares fit of min(cap, planes) to samples of four features: the constant 1, and three others.
 * Weights are never negative, and the first plane uses the FLOW feature alone. Planes are added one at a time; after
 * each, samples are given to their lowest plane and every plane is refitted to its own, in turn, until the error settles.
 */

export const FEATURES = 4;
export const [CONSTANT, VOLUME, FLOW, SPILL_ROOM] = [0, 1, 2, 3];

export interface Samples {
  /** Sample i's feature j is at `i * FEATURES + j`. */
  features: Float64Array;
  targets: Float64Array;
  /** How much each sample counts; they add up to 1. */
  shares: Float64Array;
  cap: number;
}

interface Model {
  /** Plane k's weight for feature j is at `k * FEATURES + j`. */
  weights: Float64Array;
  /** Each sample's lowest plane, or CAPPED. */
  owners: Int32Array;
  rmse: number;
}

const CAPPED = -1;
const MOST_PLANES = 24;
/** A plane that lowers the error by less than this share of the tolerance is not worth a row in every stage. */
const LEAST_GAIN = 0.05;
/** The normal equations of one plane: a row for each feature, with the right side last. */
const MOMENTS = FEATURES * (FEATURES + 1);
/** Sets of features as bit masks. Small ones come first, so that a tie goes to the plainer plane. */
const FEATURE_SETS = [1, 2, 4, 8, 3, 5, 6, 9, 10, 12, 7, 11, 13, 14, 15];
const FLOW_ALONE = [1 << FLOW];

/** The weights of as few planes as reach `tolerance`, or as many as help where no concave function reaches it. */
export function fitConcave(samples: Samples, tolerance: number): Float64Array[] {
  const start = new Float64Array(FEATURES);
  let model = settle(samples, evaluate(samples, start), 30);
  while (model.rmse > tolerance && model.weights.length < MOST_PLANES * FEATURES) {
    const larger = withAnotherPlane(samples, model);
    if (larger.rmse > tolerance && model.rmse - larger.rmse < LEAST_GAIN * tolerance) break;
    model = larger;
  }
  const used = [...new Set([0, ...model.owners])].filter((plane) => plane !== CAPPED);
  return used.map((plane) => model.weights.slice(plane * FEATURES, (plane + 1) * FEATURES));
}

function evaluate({ features, targets, shares, cap }: Samples, weights: Float64Array): Model {
  const owners = new Int32Array(targets.length);
  let squares = 0;
  for (let sample = 0, at = 0; sample < targets.length; sample++, at += FEATURES) {
    let lowest = cap;
    let owner = CAPPED;
    for (let first = 0; first < weights.length; first += FEATURES) {
      const value =
        weights[first] +
        weights[first + VOLUME] * features[at + VOLUME] +
        weights[first + FLOW] * features[at + FLOW] +
        weights[first + SPILL_ROOM] * features[at + SPILL_ROOM];
      if (value < lowest) {
        lowest = value;
        owner = first / FEATURES;
      }
    }
    owners[sample] = owner;
    squares += shares[sample] * (lowest - targets[sample]) ** 2;
  }
  return { weights, owners, rmse: Math.sqrt(squares) };
}

/** Refitting can overshoot, as samples change planes, so a step is halved until it helps. */
function settle(samples: Samples, model: Model, rounds: number): Model {
  for (let round = 0; round < rounds; round++) {
    const { weights } = model;
    let trial = evaluate(samples, refit(samples, model.owners, weights));
    for (let halving = 0; halving < 3 && trial.rmse > model.rmse; halving++) {
      const halfway = trial.weights.map((weight, index) => (weight + weights[index]) / 2);
      trial = evaluate(samples, halfway);
    }
    const gain = model.rmse - trial.rmse;
    if (gain > 0) model = trial;
    if (gain <= 1e-3 * model.rmse) break;
  }
  return model;
}

/** Tries the new plane on each half of each plane's samples, and follows up the most promising starts. */
function withAnotherPlane(samples: Samples, model: Model): Model {
  const added = model.weights.length / FEATURES;
  const weights = new Float64Array(model.weights.length + FEATURES);
  weights.set(model.weights);
  const starts = [];
  for (let plane = CAPPED; plane < added; plane++) {
    for (const owners of halvings(samples, model.owners, plane, added)) {
      starts.push(settle(samples, evaluate(samples, refit(samples, owners, weights)), 1));
    }
  }
  const byError = (first: Model, second: Model) => first.rmse - second.rmse;
  const finalists = starts.sort(byError).slice(0, 3);
  return finalists.map((start) => settle(samples, start, 30)).sort(byError)[0] ?? model;
}

/** Ways of handing part of `plane`'s samples to `added`: those at low volume, at high flow, or with much spill. */
function halvings({ features, shares }: Samples, owners: Int32Array, plane: number, added: number): Int32Array[] {
  const members = [];
  for (let sample = 0; sample < owners.length; sample++) if (owners[sample] === plane) members.push(sample);
  const share = members.reduce((sum, sample) => sum + shares[sample], 0);
  const ways = [];
  for (const feature of [VOLUME, FLOW, SPILL_ROOM]) {
    const direction = feature === FLOW ? 1 : -1;
    const position = (sample: number) => direction * features[sample * FEATURES + feature];
    const middle = members.reduce((sum, sample) => sum + shares[sample] * position(sample), 0) / share;
    const moved = members.filter((sample) => position(sample) > middle + 1e-9);
    if (moved.length === 0) continue;
    const way = owners.slice();
    for (const sample of moved) way[sample] = added;
    ways.push(way);
  }
  return ways;
}

/** Each plane's least-squares weights over its own samples; a plane with none keeps its weights. */
function refit({ features, targets, shares }: Samples, owners: Int32Array, weights: Float64Array): Float64Array {
  const planeCount = weights.length / FEATURES;
  const moments = new Float64Array(planeCount * MOMENTS);
  for (let sample = 0, at = 0; sample < targets.length; sample++, at += FEATURES) {
    if (owners[sample] === CAPPED) continue;
    for (let row = 0, first = owners[sample] * MOMENTS; row < FEATURES; row++, first += FEATURES + 1) {
      const feature = shares[sample] * features[at + row];
      for (let column = row; column < FEATURES; column++) moments[first + column] += feature * features[at + column];
      moments[first + FEATURES] += feature * targets[sample];
    }
  }
  const refitted = weights.slice();
  for (let plane = 0; plane < planeCount; plane++) {
    const own = moments.subarray(plane * MOMENTS, (plane + 1) * MOMENTS);
    let best = 0;
    for (const featureSet of plane === 0 ? FLOW_ALONE : FEATURE_SETS) {
      const explained = solveOnFeatures(own, featureSet);
      if (explained <= best * (1 + 1e-13)) continue;
      best = explained;
      refitted.set(solution, plane * FEATURES);
    }
  }
  return refitted;
}

// Scratch space: a fit solves thousands of these tiny systems, and it is part of every run's start-up.
const system = new Float64Array(MOMENTS);
const solution = new Float64Array(FEATURES);

/**
 * Solves the normal equations (upper triangle given) on a set of features, into `solution`. Returns the sum of squares
 * explained, or 0 if the features are dependent or a weight is negative.
 */
function solveOnFeatures(moments: Float64Array, featureSet: number): number {
  const width = FEATURES + 1;
  system.set(moments);
  for (let pivot = 0; pivot < FEATURES; pivot++) {
    if (!(featureSet & (1 << pivot))) continue;
    const diagonal = system[pivot * width + pivot];
    if (diagonal <= 1e-11 * moments[pivot * width + pivot]) return 0;
    for (let row = pivot + 1; row < FEATURES; row++) {
      const factor = system[pivot * width + row] / diagonal;
      for (let column = row; column < width; column++)
        system[row * width + column] -= factor * system[pivot * width + column];
    }
  }
  let explained = 0;
  for (let row = FEATURES - 1; row >= 0; row--) {
    solution[row] = 0;
    if (!(featureSet & (1 << row))) continue;
    let rest = system[row * width + FEATURES];
    for (let column = row + 1; column < FEATURES; column++) rest -= system[row * width + column] * solution[column];
    solution[row] = rest / system[row * width + row];
    if (solution[row] < 0) return 0;
    explained += solution[row] * moments[row * width + FEATURES];
  }
  return explained;
}
