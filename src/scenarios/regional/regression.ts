/** Each member's anomaly as a weighted sum of the incoming states. No weight is negative. */
import { addScaled, indicesUpTo } from "../../common/arrays.js";
import { scoreOf, type Panel } from "./panel.js";

export interface Shrinkage {
  /** Each state's variance is raised by this share, which draws its weights towards 0. */
  ridge: number;
  /** How far a season borrows from those about it: the deviation of a bell curve, in months. */
  smoothing: number;
}

/** `[season][member][state]`, in MW for each unit of the state. */
export type Weights = Float64Array[][];

/** One season's sums of products: rows for the states, then rows for the members' scores, each with a column a state. */
type Products = Float64Array;

const MOST_SWEEPS = 200;
const SETTLED = 1e-3;

/** By season, over the known stages that pass the test. */
export function sumProducts(panel: Panel, states: Float64Array[], isUsed: (stage: number) => boolean): Products[] {
  const count = states[0].length;
  return panel.known.map((stages, season) => {
    const deviations = panel.deviations[season];
    const products = new Float64Array((count + deviations.length) * count);
    for (const stage of stages.filter(isUsed)) {
      const [incoming, anomalies] = [states[stage], panel.anomalies[stage]];
      for (let row = 0, at = 0; at < products.length; row++) {
        const factor = row < count ? incoming[row] : scoreOf(anomalies[row - count], deviations[row - count]);
        for (let state = 0; state < count; state++) products[at++] += factor * incoming[state];
      }
    }
    return products;
  });
}

export function regress(panel: Panel, products: Products[], count: number, { ridge, smoothing }: Shrinkage): Weights {
  return panel.deviations.map((deviations, season) => {
    const sums = smoothed(products, season, smoothing);
    return indicesUpTo(deviations.length).map((member) => {
      const weights = nonNegativeLeastSquares(sums, count, (count + member) * count, ridge);
      for (let state = 0; state < count; state++) weights[state] *= deviations[member];
      return weights;
    });
  });
}

function smoothed(products: Products[], season: number, months: number): Products {
  if (months === 0) return products[season];
  const sums = new Float64Array(products[season].length);
  products.forEach((own, other) => {
    const apart = Math.abs(other - season);
    const monthsApart = (12 * Math.min(apart, products.length - apart)) / products.length;
    const weight = Math.exp(-((monthsApart / months) ** 2) / 2);
    if (weight > SETTLED) addScaled(sums, own, weight);
  });
  return sums;
}

/** By coordinate descent on the normal equations, whose right side begins at `target`. */
function nonNegativeLeastSquares(sums: Products, count: number, target: number, ridge: number): Float64Array {
  const weights = new Float64Array(count);
  for (let sweep = 0, moved = Infinity; sweep < MOST_SWEEPS && moved > SETTLED; sweep++) {
    moved = 0;
    for (let state = 0; state < count; state++) {
      const own = sums[state * count + state];
      if (!(own > 0)) continue;
      let rest = sums[target + state] + own * weights[state];
      for (let other = 0; other < count; other++) rest -= sums[state * count + other] * weights[other];
      const weight = Math.max(0, rest / (own * (1 + ridge)));
      moved = Math.max(moved, Math.abs(weight - weights[state]));
      weights[state] = weight;
    }
  }
  return weights;
}
