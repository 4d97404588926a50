/** The continuous distributions of an INDEP section, each as its quantile function. */
import { probit } from "simple-statistics";
import type { Line } from "./sections.js";

export type Quantile = (probability: number) => number;

/** Further out, a double cannot tell the distribution function from 1. */
const THINNEST_TAIL = 1e-12;

/** `probit` has only about three digits, so Newton's method finishes it on the distribution function's Taylor series. */
function normalQuantile(probability: number): number {
  const target = Math.min(1 - THINNEST_TAIL, Math.max(THINNEST_TAIL, probability));
  let z = probit(target);
  for (let step = 0; step < 5; step++) {
    // Φ(z) = 1/2 + φ(z) (z + z³/3 + z⁵/(3·5) + …)
    let series = 0;
    for (let term = z, odd = 3; series + term !== series; term *= (z * z) / odd, odd += 2) series += term;
    z -= series + (0.5 - target) * Math.sqrt(2 * Math.PI) * Math.exp((z * z) / 2);
  }
  return z;
}

export interface Distribution {
  parameters: [string, string];
  quantileOf: (first: number, second: number, line: Line) => Quantile;
}

export const DISTRIBUTIONS = new Map<string, Distribution>([
  [
    "UNIFORM",
    {
      parameters: ["low", "high"],
      quantileOf(low, high, line) {
        if (high < low) throw line.error(`The range from ${low} to ${high} is empty; give its lower end first.`);
        return (probability) => low + probability * (high - low);
      },
    },
  ],
  [
    "NORMAL",
    {
      parameters: ["mean", "variance"],
      quantileOf(mean, variance, line) {
        if (variance < 0) throw line.error(`The variance ${variance} is below 0.`);
        return (probability) => mean + Math.sqrt(variance) * normalQuantile(probability);
      },
    },
  ],
]);
