/**
 * An input-output hidden Markov model. In each regime the output is a linear regression with normal noise; the chance
 * of each next regime is a softmax of the drivers. It is fitted by expectation-maximisation.
 */
import { Matrix, solve } from "ml-matrix";
import { sum } from "simple-statistics";
import { dot, indicesUpTo } from "../../common/arrays.js";

/** One entry for each step. Rows of `regressors` and `drivers` begin with 1, and their numbers should be near 1. */
export interface Sequence {
  outputs: number[];
  regressors: number[][];
  drivers: number[][];
}

export interface Regime {
  coefficients: number[];
  deviation: number;
  /** As [next regime][driver]: the log-odds of going there, against regime 0. */
  switching: number[][];
}

export interface RegimeFit {
  /** By rising deviation. */
  regimes: Regime[];
  logLikelihood: number;
  /** The share of the steps that each regime holds. */
  shares: number[];
  /** The chance of each regime at the last step. */
  last: number[];
}

interface Posterior {
  logLikelihood: number;
  /** As [step][regime]. */
  occupancy: number[][];
  /** As [step − 1][from][to]. */
  moves: number[][][];
}

const MOST_ROUNDS = 100;
/** The gain in log-likelihood for each step at which the rounds stop. */
const SETTLED = 1e-5;
/** A run of equal prices would otherwise make a regime of no noise and endless likelihood. */
const LEAST_DEVIATION = 0.01;
/** Keeps coefficients finite where regressors coincide, and odds finite where a switch never happens. */
const RIDGE = 1e-6;
const SWITCHING_RIDGE = 1e-2;

const normalized = (weights: number[]) => {
  const total = weights.reduce((left, right) => left + right);
  return weights.map((weight) => weight / total);
};

export function switchingChances(switching: number[][], drivers: number[]): number[] {
  const odds = switching.map((weights) => dot(weights, drivers));
  const most = Math.max(...odds);
  return normalized(odds.map((value) => Math.exp(Math.max(value - most, -100))));
}

/** Solves (Σ weight × row × rowᵀ + ridge) x = right. */
function solveWeighted(rows: number[][], weights: number[], ridge: number, right: number[]): number[] {
  const matrix = right.map((_, line) => right.map((_, column) => (line === column ? ridge : 0)));
  rows.forEach((row, step) => {
    for (let line = 0; line < row.length; line++)
      for (let column = 0; column < row.length; column++)
        matrix[line][column] += weights[step] * row[line] * row[column];
  });
  return solve(new Matrix(matrix), Matrix.columnVector(right)).to1DArray();
}

const weightedSum = (rows: number[][], weightOf: (step: number) => number) =>
  rows[0].map((_, column) => rows.reduce((total, row, step) => total + weightOf(step) * row[column], 0));

function regress({ outputs, regressors }: Sequence, weights: number[]): Omit<Regime, "switching"> {
  const right = weightedSum(regressors, (step) => weights[step] * outputs[step]);
  const coefficients = solveWeighted(regressors, weights, RIDGE, right);
  const squares = outputs.map((output, step) => weights[step] * (output - dot(coefficients, regressors[step])) ** 2);
  return { coefficients, deviation: Math.max(LEAST_DEVIATION, Math.sqrt(sum(squares) / (sum(weights) + RIDGE))) };
}

/** One Newton step for each next regime in turn, shortened until it gains. `counts` is [step][to]. */
function improveSwitching(switching: number[][], drivers: number[][], counts: number[][]): number[][] {
  const totals = counts.map((row) => sum(row));
  const judge = (weights: number[][]) => {
    const chances = drivers.map((row) => switchingChances(weights, row));
    const fit = chances.reduce((total, row, step) => total + dot(counts[step], row.map(Math.log)), 0);
    return { weights, chances, fit: fit - (SWITCHING_RIDGE / 2) * sum(weights.map((row) => dot(row, row))) };
  };
  let best = judge(switching);
  for (let to = 1; to < switching.length; to++) {
    const { weights, chances } = best;
    const gradient = weightedSum(drivers, (step) => counts[step][to] - totals[step] * chances[step][to]).map(
      (slope, driver) => slope - SWITCHING_RIDGE * weights[to][driver],
    );
    const curvatures = chances.map((row, step) => totals[step] * row[to] * (1 - row[to]));
    const move = solveWeighted(drivers, curvatures, SWITCHING_RIDGE, gradient);
    for (let length = 1; length > 0.01 && best.weights === weights; length /= 2) {
      const moved = weights[to].map((weight, driver) => weight + length * move[driver]);
      const trial = judge(weights.with(to, moved));
      if (trial.fit >= best.fit) best = trial;
    }
  }
  return best.weights;
}

/** The forward and backward passes, rescaled at each step. */
function posteriorOf({ outputs, regressors, drivers }: Sequence, regimes: Regime[]): Posterior {
  let logLikelihood = -0.5 * outputs.length * Math.log(2 * Math.PI);
  const densities = outputs.map((output, step) => {
    const logs = regimes.map(
      ({ coefficients, deviation }) =>
        -0.5 * ((output - dot(coefficients, regressors[step])) / deviation) ** 2 - Math.log(deviation),
    );
    const most = Math.max(...logs);
    logLikelihood += most;
    return logs.map((value) => Math.exp(value - most));
  });
  const chances = drivers.map((row) => regimes.map(({ switching }) => switchingChances(switching, row)));
  const forward: number[][] = [];
  densities.forEach((density, step) => {
    const reach = (to: number) => forward[step - 1].reduce((all, was, from) => all + was * chances[step][from][to], 0);
    const joint = density.map((value, to) => value * (step === 0 ? 1 / regimes.length : reach(to)));
    logLikelihood += Math.log(sum(joint));
    forward.push(normalized(joint));
  });
  const occupancy = [...forward];
  const moves: number[][][] = [];
  let backward = regimes.map(() => 1);
  for (let step = outputs.length - 1; step > 0; step--) {
    const onward = chances[step].map((row) => row.map((chance, to) => chance * densities[step][to] * backward[to]));
    backward = onward.map((row) => sum(row));
    const total = dot(forward[step - 1], backward);
    moves.push(onward.map((row, from) => row.map((value) => (forward[step - 1][from] * value) / total)));
    occupancy[step - 1] = backward.map((value, from) => (forward[step - 1][from] * value) / total);
    backward = normalized(backward);
  }
  return { logLikelihood, occupancy, moves: moves.reverse() };
}

/** Starts with the steps shared among the regimes by the rank of a score. */
function fitFrom(sequence: Sequence, count: number, scores: number[]): RegimeFit {
  const group: number[] = [];
  indicesUpTo(scores.length)
    .sort((first, second) => scores[first] - scores[second])
    .forEach((step, rank) => (group[step] = Math.floor((count * rank) / scores.length)));
  const all = indicesUpTo(count);
  let regimes = all.map((regime): Regime => {
    const weights = group.map((own) => (own === regime ? 1 : 0.05));
    const stay = (to: number) => 2 * (Number(to === regime) - Number(regime === 0));
    const switching = all.map((to) => sequence.drivers[0].map((_, driver) => (driver === 0 ? stay(to) : 0)));
    return { ...regress(sequence, weights), switching };
  });
  let posterior = posteriorOf(sequence, regimes);
  const drivers = sequence.drivers.slice(1);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const { occupancy, moves, logLikelihood } = posterior;
    regimes = regimes.map(({ switching }, regime) => {
      const [weights, counts] = [occupancy.map((row) => row[regime]), moves.map((move) => move[regime])];
      return { ...regress(sequence, weights), switching: improveSwitching(switching, drivers, counts) };
    });
    posterior = posteriorOf(sequence, regimes);
    if (posterior.logLikelihood - logLikelihood < SETTLED * scores.length) break;
  }
  return inOrder(regimes, posterior);
}

function inOrder(regimes: Regime[], { logLikelihood, occupancy }: Posterior): RegimeFit {
  const order = [...regimes.keys()].sort((first, second) => regimes[first].deviation - regimes[second].deviation);
  const rebased = (switching: number[][]) =>
    order.map((to) => switching[to].map((weight, driver) => weight - switching[order[0]][driver]));
  return {
    regimes: order.map((regime) => ({ ...regimes[regime], switching: rebased(regimes[regime].switching) })),
    logLikelihood,
    shares: order.map((regime) => sum(occupancy.map((row) => row[regime])) / occupancy.length),
    last: order.map((regime) => occupancy.at(-1)![regime]),
  };
}

/** The likelier of two fits: one from regimes that differ in level, and one from regimes that differ in noise. */
export function fitRegimes(sequence: Sequence, count: number): RegimeFit {
  const { outputs, regressors } = sequence;
  const { coefficients } = regress(sequence, Array<number>(outputs.length).fill(1));
  const misses = outputs.map((output, step) => Math.abs(output - dot(coefficients, regressors[step])));
  const [byLevel, byNoise] = [outputs, misses].map((scores) => fitFrom(sequence, count, scores));
  return byNoise.logLikelihood > byLevel.logLikelihood ? byNoise : byLevel;
}

/** Adds regimes, up to `most`, while the Bayesian information criterion improves. */
export function chooseRegimes(sequence: Sequence, most: number): RegimeFit {
  const criterion = ({ regimes: { length }, logLikelihood }: RegimeFit) => {
    const parameters = length * (sequence.regressors[0].length + 1 + (length - 1) * sequence.drivers[0].length);
    return parameters * Math.log(sequence.outputs.length) - 2 * logLikelihood;
  };
  let best = fitRegimes(sequence, 1);
  for (let count = 2; count <= most; count++) {
    const fit = fitRegimes(sequence, count);
    if (criterion(fit) >= criterion(best)) break;
    best = fit;
  }
  return best;
}
