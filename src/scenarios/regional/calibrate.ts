/**
 * A regression looks one stage ahead, and shrinkage weakens it, so its droughts are too short. Two numbers are therefore
 * adjusted until the model's total energy varies from year to year, and from span to span, as the record's does.
 */
import { dot } from "../../common/arrays.js";
import { indexOfLeast } from "../distance.js";
import { deviationOrNaN, FEWEST_SPANS, spanMeans } from "../energy.js";
import { keepAboveFloor, noiseCovariance, recordedFactors, widenedFactors, type SeasonFit } from "./noise.js";
import { driestStates, pooledWeights, scoreOf, type Panel, type Regions } from "./panel.js";
import type { Weights } from "./regression.js";
import { spanVariance, steadyState, type Dynamics } from "./steady-state.js";

export interface Draft {
  sites: Panel;
  coarse: Panel;
  regions: Regions;
  memories: number[];
  /** The record's states, by stage. */
  incoming: Float64Array[];
  weights: Weights;
  /** `[season][site]`: the MW by which a site moves with one deviation of its region. */
  loadings: Float64Array[];
}

export interface Calibrated extends SeasonFit {
  /** `[site][outcome]`. */
  factors: Float64Array[];
}

/** A factor on the weights of the shortest memory, and the share of a site's loading added to that of the longest. */
type Adjustment = [fast: number, slow: number];

/** What a change costs beside the squared relative errors; it keeps the regression where the record allows. */
const PRICE_OF_CHANGE = 0.003;
const [FIRST_STEP, LAST_STEP] = [0.16, 0.01];
/** Smaller weights, in deviations of the site, would only fill the program with tiny coefficients. */
const NEGLIGIBLE = 0.02;

/** `totals` are the record's total energy by stage, with NaN in its gaps. */
export function calibrate(draft: Draft, totals: number[]): Calibrated[] {
  const { sites, coarse, regions, memories, incoming } = draft;
  const driest = driestStates(coarse, memories);
  const missesOf = missesAgainst(totals, sites.seasons);
  let correlations = coarse.deviations.map((own) =>
    regions.map((_, row) => own.map((__, column) => +(row === column))),
  );
  const dynamicsOf = (weights: Weights): Dynamics => ({
    memories,
    deviations: coarse.deviations,
    weights: weights.map((bySite) => pooledWeights(bySite, regions)),
    correlations,
  });
  const withNoise = (adjustment: Adjustment) => {
    const weights = adjusted(draft, driest, adjustment);
    return steadyState(dynamicsOf(weights)).covariances.map((covariance, season) => {
      const fit = { season, weights: weights[season], covariance };
      return { ...fit, factors: widenedFactors(recordedFactors(sites, incoming, fit), draft, fit) };
    });
  };
  const lossOf = ([fast, slow]: Adjustment) => {
    const misses = missesOf(dynamicsOf(adjusted(draft, driest, [fast, slow])));
    const loss = dot(misses, misses) + PRICE_OF_CHANGE * ((fast - 1) ** 2 + slow ** 2);
    return Number.isFinite(loss) ? loss : Infinity;
  };

  // The noise's correlations hardly change with the weights, so they are found once.
  correlations = withNoise([1, 0]).map((fit) => correlationsOf(noiseCovariance(fit.factors, sites, regions, fit)));
  return withNoise(descend(lossOf, memories.length > 1));
}

/** The logarithms of the model's deviations over the record's. */
function missesAgainst(totals: number[], seasons: number): (dynamics: Dynamics) => number[] {
  const recordYears = spanMeans(totals, seasons, 1).length;
  const targets = [...FEWEST_SPANS].flatMap(([years, fewest]) => {
    const means = spanMeans(totals, seasons, years);
    return means.length >= fewest && deviationOrNaN(means) > 0 ? [{ years, variance: deviationOrNaN(means) ** 2 }] : [];
  });
  if (targets.length === 0) return () => [];
  return (dynamics) => {
    const steady = steadyState(dynamics);
    // A record varies about its own mean, and so shows less variance than there is. With half of that allowed for,
    // the model is near the record both over all time and in samples of the record's length.
    const unseen = spanVariance(dynamics, steady, recordYears) / 2;
    return targets.map(
      ({ years, variance }) => Math.log((spanVariance(dynamics, steady, years) - unseen) / variance) / 2,
    );
  };
}

function correlationsOf(covariance: Float64Array[]): Float64Array<ArrayBuffer>[] {
  return covariance.map((own, row) =>
    own.map((value, column) => scoreOf(value, Math.sqrt(covariance[row][row] * covariance[column][column]))),
  );
}

/** A pattern search. More of one weight and less of the other is a move too, since the loss has such a valley. */
function descend(lossOf: (each: Adjustment) => number, hasSlow: boolean): Adjustment {
  const moves = hasSlow
    ? [
        [1, 0],
        [0, 1],
        [2, -1],
      ]
    : [[1, 0]];
  let best: Adjustment = [1, 0];
  let least = lossOf(best);
  for (let step = FIRST_STEP; step >= LAST_STEP;) {
    const near = [step, -step].flatMap((size) =>
      moves.map(([fast, slow]): Adjustment => [Math.max(0, best[0] + size * fast), best[1] + size * slow]),
    );
    const losses = near.map(lossOf);
    const chosen = indexOfLeast(losses);
    if (losses[chosen] < least - 1e-5) [best, least] = [near[chosen], losses[chosen]];
    else step /= 2;
  }
  return best;
}

function adjusted(
  { sites, regions, memories, weights, loadings }: Draft,
  driest: Float64Array[],
  [fast, slow]: Adjustment,
): Weights {
  return weights.map((bySite, season) => {
    const changed = bySite.map((own) => own.slice());
    regions.forEach((members, region) => {
      for (const site of members) {
        const own = changed[site];
        for (let state = 0; state < own.length; state += memories.length) own[state] *= fast;
        own[(region + 1) * memories.length - 1] += slow * Math.max(0, loadings[season][site]);
        const least = NEGLIGIBLE * sites.deviations[season][site];
        for (let state = 0; state < own.length; state++) if (own[state] <= least) own[state] = 0;
        keepAboveFloor(own, sites.depths[season][site], driest[season]);
      }
    });
    return changed;
  });
}
