import { addToMean } from "simple-statistics";

export interface Estimate {
  mean: number;
  /** null for a single sample. */
  stdError: number | null;
  count: number;
}
/** A mean and its standard error from a stream of samples, in constant memory (Welford). */
export class RunningEstimate {
  private count = 0;
  private mean = 0;
  private squares = 0;

  add(sample: number): void {
    const before = this.mean;
    this.mean = addToMean(before, this.count++, sample);
    this.squares += (sample - before) * (sample - this.mean);
  }

  result(): Estimate {
    const { count, mean, squares } = this;
    return { mean, stdError: count > 1 ? Math.sqrt(squares / (count - 1) / count) : null, count };
  }
}

export function estimateOf(samples: Iterable<number>): Estimate {
  const running = new RunningEstimate();
  for (const sample of samples) running.add(sample);
  return running.result();
}

/** The two-sided 95% interval, by Student's t; null for a single sample. */
export function confidenceInterval({ mean, stdError, count }: Estimate, degrees = count - 1): [number, number] | null {
  if (stdError === null) return null;
  const reach = studentQuantile(degrees) * stdError;
  return [mean - reach, mean + reach];
}

const FIRST_STUDENT_QUANTILES = [12.706, 4.303, 3.182, 2.776];

/** The 97.5% quantile, by Fisher's expansion around the normal one. */
function studentQuantile(degrees: number): number {
  if (degrees <= FIRST_STUDENT_QUANTILES.length) return FIRST_STUDENT_QUANTILES[degrees - 1];
  const z = 1.959964;
  const terms = [
    (z ** 3 + z) / 4,
    (5 * z ** 5 + 16 * z ** 3 + 3 * z) / 96,
    (3 * z ** 7 + 19 * z ** 5 + 17 * z ** 3 - 15 * z) / 384,
  ];
  return terms.reduce((sum, term, index) => sum + term / degrees ** (index + 1), z);
}
