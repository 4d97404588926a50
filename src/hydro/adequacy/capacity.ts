/** The distribution of available capacity, by convolution of units that fail independently. */

export interface OutageUnit {
  maxMw: number;
  outageRate?: number;
}

/** Loads in rising order, and how long each lasts. */
export interface WeightedLoads {
  mw: Float64Array;
  hours: Float64Array;
}

/** A distribution with more levels than this is gathered into half as many equal bands, each at its own mean. */
const MOST_LEVELS = 32_768;
/** Sums of the same sizes in another order differ by rounding. */
const SAME_MW = 1e-9;

export class Capacity {
  static readonly NONE = new Capacity(Float64Array.of(0), Float64Array.of(1), 0);

  /** By level: the chance of it or a lower one, and the expected shortfall under a load equal to it. */
  private sums?: { chances: Float64Array; shortfalls: Float64Array };

  /** `levels` rise. `roundingMw` is the widest band that was ever gathered, or 0 if the distribution is exact. */
  private constructor(
    readonly levels: Float64Array,
    private readonly chances: Float64Array,
    readonly roundingMw: number,
  ) {}

  static of(units: readonly OutageUnit[]): Capacity {
    return units.reduce((capacity, unit) => capacity.with(unit), Capacity.NONE);
  }

  with({ maxMw, outageRate = 0 }: OutageUnit): Capacity {
    const { levels: from, chances } = this;
    const count = from.length;
    const [levels, merged] = [new Float64Array(2 * count), new Float64Array(2 * count)];
    let size = 0;
    for (let down = 0, up = 0; up < count;) {
      const isDown = down < count && from[down] <= from[up] + maxMw;
      const level = isDown ? from[down] : from[up] + maxMw;
      const chance = isDown ? outageRate * chances[down++] : (1 - outageRate) * chances[up++];
      if (chance === 0) continue;
      if (size === 0 || level - levels[size - 1] > SAME_MW) levels[size++] = level;
      merged[size - 1] += chance;
    }
    const exact = new Capacity(levels.subarray(0, size), merged.subarray(0, size), this.roundingMw);
    return size > MOST_LEVELS ? exact.gathered() : exact;
  }

  /** The chance that less than the load is available. */
  lossChance(loadMw: number): number {
    const level = this.levelBelow(loadMw);
    return level < 0 ? 0 : this.summed().chances[level];
  }

  /** The expected MW unserved. It is convex in the load, and its slope is `lossChance`. */
  shortfallMw(loadMw: number): number {
    const level = this.levelBelow(loadMw);
    if (level < 0) return 0;
    const { chances, shortfalls } = this.summed();
    return shortfalls[level] + chances[level] * (loadMw - this.levels[level]);
  }

  /** The sum of `shortfallMw` over the hours, in one pass. */
  shortfallMwh({ mw, hours }: WeightedLoads): number {
    const { levels } = this;
    const { chances, shortfalls } = this.summed();
    let [total, level] = [0, mw.length > 0 ? this.levelBelow(mw[0]) : -1];
    for (let load = 0; load < mw.length; load++) {
      while (level + 1 < levels.length && levels[level + 1] < mw[load]) level++;
      if (level >= 0) total += hours[load] * (shortfalls[level] + chances[level] * (mw[load] - levels[level]));
    }
    return total;
  }

  /** The highest level that falls short of the load, or −1. */
  private levelBelow(loadMw: number): number {
    const { levels } = this;
    const limit = loadMw - SAME_MW * Math.max(1, loadMw);
    let [low, high] = [-1, levels.length - 1];
    if (levels[high] < limit) return high;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (levels[middle] < limit) low = middle;
      else high = middle;
    }
    return low;
  }

  private summed(): NonNullable<Capacity["sums"]> {
    if (this.sums) return this.sums;
    const { levels } = this;
    const [chances, shortfalls] = [this.chances.slice(), new Float64Array(levels.length)];
    for (let level = 1; level < levels.length; level++) {
      shortfalls[level] = shortfalls[level - 1] + chances[level - 1] * (levels[level] - levels[level - 1]);
      chances[level] += chances[level - 1];
    }
    return (this.sums = { chances, shortfalls });
  }

  private gathered(): Capacity {
    const { levels: from, chances } = this;
    const bands = MOST_LEVELS / 2;
    const width = (from[from.length - 1] - from[0]) / (bands - 1);
    const [levels, merged] = [new Float64Array(bands), new Float64Array(bands)];
    let [size, band] = [0, -1];
    for (let level = 0; level < from.length; level++) {
      const own = Math.floor((from[level] - from[0]) / width);
      if (own > band) size++;
      band = own;
      merged[size - 1] += chances[level];
      levels[size - 1] += (from[level] - levels[size - 1]) * (chances[level] / merged[size - 1]);
    }
    return new Capacity(levels.subarray(0, size), merged.subarray(0, size), Math.max(width, this.roundingMw));
  }
}
