import { dot, indicesUpTo } from "../../common/arrays.js";
import { InputError } from "../../common/errors.js";
import type { RiskSetting } from "../../program/program.js";
import { weighChiSquared, weighWasserstein } from "./robust-weights.js";

/** A convex risk measure at one vector of costs: weights·costs − penalty, which is at most the measure at any other. */
export interface Weighting {
  weights: Float64Array;
  penalty: number;
}

/** `costs` are losses, whatever the program's sense, in units of `costUnit` of the user's money. */
export function weigh(risk: RiskSetting, costs: Float64Array, probabilities: Float64Array, costUnit = 1): Weighting {
  switch (risk.kind) {
    case "mean":
      return { weights: probabilities, penalty: 0 };
    case "cvar":
      return weighTail(costs, probabilities, risk.lambda, risk.alpha);
    case "worst": {
      const weights = new Float64Array(costs.length);
      weights[worstIndex(costs)] = 1;
      return { weights, penalty: 0 };
    }
    case "entropic":
      return weighExponentially(costs, probabilities, risk.gamma * costUnit);
    case "chi-squared":
      return { weights: weighChiSquared(costs, probabilities, risk.radius), penalty: 0 };
    case "wasserstein":
      return { weights: weighWasserstein(costs, probabilities, risk.radius, risk.points), penalty: 0 };
    case "custom": {
      const userCosts = Array.from(costs, (cost) => cost * costUnit);
      const { weights, penalty = 0 } = risk.weigh(userCosts, [...probabilities]);
      const total = weights.reduce((sum, weight) => sum + weight, 0);
      if (weights.length !== costs.length || weights.some((weight) => weight < 0) || !(Math.abs(total - 1) < 1e-9)) {
        throw new InputError("A risk measure must return one weight for each outcome, none negative, summing to 1.");
      }
      return { weights: Float64Array.from(weights), penalty: penalty / costUnit };
    }
  }
}

export function measureRisk(risk: RiskSetting, costs: Float64Array, probabilities: Float64Array, costUnit = 1): number {
  // Every outcome given here can happen, so one without a finite cost decides the whole.
  if (costs.includes(Infinity)) return Infinity;
  if (costs.includes(-Infinity)) return -Infinity;
  const { weights, penalty } = weigh(risk, costs, probabilities, costUnit);
  return dot(weights, costs) - penalty;
}

function worstIndex(costs: Float64Array): number {
  return costs.reduce((worst, cost, index) => (cost > costs[worst] ? index : worst), 0);
}

function weighTail(costs: Float64Array, probabilities: Float64Array, lambda: number, alpha: number): Weighting {
  const weights = probabilities.map((probability) => (1 - lambda) * probability);
  let tail = alpha;
  for (const index of indicesUpTo(costs.length).sort((left, right) => costs[right] - costs[left])) {
    const share = Math.min(tail, probabilities[index]);
    weights[index] += (lambda * share) / alpha;
    tail -= share;
    if (tail <= 0) break;
  }
  return { weights, penalty: 0 };
}

function weighExponentially(costs: Float64Array, probabilities: Float64Array, gamma: number): Weighting {
  const worst = costs[worstIndex(costs)];
  const tilted = probabilities.map((probability, index) => probability * Math.exp(gamma * (costs[index] - worst)));
  const total = tilted.reduce((sum, weight) => sum + weight, 0);
  const weights = tilted.map((weight) => weight / total);
  // With a tiny gamma the total is 1 to many digits, and only its distance from 1 carries the answer.
  const shortfall = probabilities.reduce((sum, p, index) => sum + p * Math.expm1(gamma * (costs[index] - worst)), 0);
  const value = worst + (total > 0.5 ? Math.log1p(shortfall) : Math.log(total)) / gamma;
  return { weights, penalty: Math.max(0, dot(weights, costs) - value) };
}
