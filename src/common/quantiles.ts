/**
 * Means and quantiles of many columns at once, from a stream of rows, in bounded memory and with no randomness.
 * Up to `capacity` rows are all kept. A full level is then sorted, and every other value moves up a level at twice the
 * weight (Munro and Paterson). Once every level is in use, only every second, fourth, … row enters the lowest.
 */

const MOST_LEVELS = 6;

interface Level {
  /** Row by row. */
  values: Float64Array;
  rows: number;
  /** Whether to keep the odd or the even places next; taking turns cancels the bias of either. */
  offset: number;
}

/** One column's values, ascending, with the weight of each. Its mean and extremes are always exact. */
export class Distribution {
  private readonly totalWeight: number;

  constructor(
    readonly mean: number,
    readonly min: number,
    readonly max: number,
    private readonly values: ArrayLike<number>,
    private readonly weights: readonly number[],
  ) {
    this.totalWeight = weights.reduce((total, weight) => total + weight, 0);
  }

  /** The least value with at least this share of the weight at or below it. */
  quantile(share: number): number {
    let remaining = share * this.totalWeight * (1 - 1e-12);
    for (let index = 0; index < this.weights.length; index++) {
      if ((remaining -= this.weights[index]) <= 0) return this.values[index];
    }
    return this.max;
  }

  /** The mean of this share of the highest values, or of the lowest; a value on the border counts in part. */
  tailMean(share: number, side: "highest" | "lowest" = "highest"): number {
    const { values, weights } = this;
    const tail = share * this.totalWeight;
    let [remaining, total] = [tail, 0];
    for (let step = 0; step < weights.length && remaining > 0; step++) {
      const index = side === "lowest" ? step : weights.length - 1 - step;
      total += Math.min(remaining, weights[index]) * values[index];
      remaining -= weights[index];
    }
    return Math.min(this.max, Math.max(this.min, total / tail));
  }
}

export class QuantileSketch {
  count = 0;
  private readonly levels: Level[] = [];
  private stride = 1;
  private readonly counts: Float64Array;
  private readonly sums: Float64Array;
  private readonly least: Float64Array;
  private readonly greatest: Float64Array;

  /** `capacity` is even. */
  constructor(
    readonly width: number,
    readonly capacity: number,
  ) {
    this.counts = new Float64Array(width);
    this.sums = new Float64Array(width);
    this.least = new Float64Array(width).fill(Infinity);
    this.greatest = new Float64Array(width).fill(-Infinity);
    this.levels.push(this.newLevel());
  }

  get isExact(): boolean {
    return this.count <= this.capacity;
  }

  /** NaN stands for no value. */
  add(row: Float64Array): void {
    const { counts, sums, least, greatest, levels, width } = this;
    for (let column = 0; column < width; column++) {
      const value = row[column];
      if (Number.isNaN(value)) continue;
      counts[column]++;
      sums[column] += value;
      if (value < least[column]) least[column] = value;
      if (value > greatest[column]) greatest[column] = value;
    }
    if (this.count++ % this.stride !== 0) return;
    if (levels[0].rows === this.capacity) this.compact(0);
    levels[0].values.set(row, width * levels[0].rows++);
  }

  /** NaN for a column with no value. */
  mean(column: number): number {
    // Rounding in the sum must not move the mean of equal values.
    return Math.min(this.greatest[column], Math.max(this.least[column], this.sums[column] / this.counts[column]));
  }

  /** Undefined for a column with no value. */
  distribution(column: number): Distribution | undefined {
    if (this.counts[column] === 0) return undefined;
    const [mean, min, max] = [this.mean(column), this.least[column], this.greatest[column]];
    if (min === max) return new Distribution(mean, min, max, [min], [1]);
    const runs = this.levels.map((level) => this.sortedColumn(level, column, new Float64Array(level.rows)));
    const places = runs.map(() => 0);
    const values: number[] = [];
    const weights: number[] = [];
    for (let next = lowestRun(runs, places); next >= 0; next = lowestRun(runs, places)) {
      values.push(runs[next][places[next]++]);
      weights.push(1 << next);
    }
    return new Distribution(mean, min, max, values, weights);
  }

  private newLevel(): Level {
    return { values: new Float64Array(this.width * this.capacity), rows: 0, offset: 0 };
  }

  private sortedColumn({ values, rows }: Level, column: number, into: Float64Array): Float64Array {
    let isConstant = true;
    for (let row = 0; row < rows; row++) {
      into[row] = values[row * this.width + column];
      isConstant &&= into[row] === into[0];
    }
    return isConstant ? into : into.sort();
  }

  private compact(height: number): void {
    const { levels, width, capacity } = this;
    const level = levels[height];
    const isTop = height === MOST_LEVELS - 1;
    // Every level below the top is empty by now, so the lowest can be spared to go above it.
    const above = isTop ? levels[0] : (levels[height + 1] ??= this.newLevel());
    const sorted = new Float64Array(capacity);
    for (let column = 0; column < width; column++) {
      this.sortedColumn(level, column, sorted);
      for (let row = 0; row < capacity / 2; row++) {
        above.values[(above.rows + row) * width + column] = sorted[2 * row + level.offset];
      }
    }
    above.rows += capacity / 2;
    level.rows = 0;
    level.offset ^= 1;
    if (isTop) {
      levels.push(levels.shift()!);
      this.stride *= 2;
    } else if (above.rows === capacity) this.compact(height + 1);
  }
}

/** The run whose next value is least, or -1 when none has any left. NaN sorts last, and so ends a run. */
function lowestRun(runs: Float64Array[], places: number[]): number {
  let [lowest, least] = [-1, Infinity];
  for (let run = 0; run < runs.length; run++) {
    if (places[run] === runs[run].length || !(runs[run][places[run]] <= least)) continue;
    lowest = run;
    least = runs[run][places[run]];
  }
  return lowest;
}
