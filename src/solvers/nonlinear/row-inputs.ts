/** The columns that a nonlinear row depends on, and the levels and heads that follow from them. */
import { levelAt, polynomialAt } from "../../hydro/production/level.js";
import type { Forebay, PlantPhysics } from "../../hydro/production/types.js";
import type { River, Site } from "../../hydro/stage/river.js";

/** Of difference quotients, as a share of the argument's range. */
export const STEP = 1e-5;
export const HEAD_STEP = 1e-3;
/** Output is nearly linear in flow, so flows may cross their whole range while volumes are still held close. */
export const FLOW_SIZE = 4;

/** A height in metres, from a row's inputs. */
export interface Height {
  metres(values: Float64Array): number;
  /** Adds its gradient, times a factor, to the row's. */
  addSlopes(values: Float64Array, slopes: Float64Array, factor: number): void;
}

export class Inputs {
  readonly columns: number[] = [];
  readonly sizes: number[] = [];

  /** Returns the column's place among the inputs. A size of 0 leaves it out of the trust region. */
  add(column: number, size: number): number {
    this.sizes.push(size);
    return this.columns.push(column) - 1;
  }

  /** A lake's level at the stage's mean volume. */
  lake({ volume, reservoir }: Site, { level, minVolume, maxVolume }: Forebay): Height {
    const range = maxVolume - minVolume;
    if (!volume || range === 0) {
      const fixed = levelAt(level, reservoir.min);
      return { metres: () => fixed, addSlopes: () => {} };
    }
    const [start, end] = [this.add(volume.incoming, range), this.add(volume.outgoing, range)];
    const mean = (values: Float64Array) => Math.min(maxVolume, Math.max(minVolume, (values[start] + values[end]) / 2));
    return {
      metres: (values) => levelAt(level, mean(values)),
      addSlopes(values, slopes, factor) {
        const low = Math.max(minVolume, mean(values) - STEP * range);
        const high = Math.min(maxVolume, mean(values) + STEP * range);
        const slope = (factor * (levelAt(level, high) - levelAt(level, low))) / (high - low);
        slopes[start] += slope / 2;
        slopes[end] += slope / 2;
      },
    };
  }

  /** A plant's net head, before the losses of single units. `flowInput` is the place of its turbined flow. */
  head(river: River, site: Site, { head, forebay, below }: PlantPhysics, flowInput: number): Height {
    const tailraceSlope = head.tailrace.slice(1).map((coefficient, power) => coefficient * (power + 1));
    const spillInput = tailraceSlope.some(Boolean) ? this.add(site.spill, this.sizes[flowInput]) : undefined;
    const upper = this.lake(site, forebay);
    const lower = below && this.lake(river.site(head.tailwaterFrom!), below);
    const outflow = (values: Float64Array) => values[flowInput] + (spillInput === undefined ? 0 : values[spillInput]);
    const tailrace = (values: Float64Array) => polynomialAt(head.tailrace, outflow(values));
    return {
      metres: (values) =>
        upper.metres(values) - Math.max(tailrace(values), lower?.metres(values) ?? -Infinity) - head.headLoss,
      addSlopes(values, slopes, factor) {
        upper.addSlopes(values, slopes, factor);
        if (lower && lower.metres(values) > tailrace(values)) return lower.addSlopes(values, slopes, -factor);
        const perOutflow = -factor * polynomialAt(tailraceSlope, outflow(values));
        slopes[flowInput] += perOutflow;
        if (spillInput !== undefined) slopes[spillInput] += perOutflow;
      },
    };
  }
}

/** Output has a kink where the head or the efficiency reaches 0. Across one, the gentler side is taken. */
export function slopeOf(curve: (argument: number) => number, argument: number, value: number, step: number): number {
  const ahead = (curve(argument + step) - value) / step;
  if (argument >= 0 && argument < step) return ahead;
  const behind = (value - curve(argument - step)) / step;
  if (Math.abs(ahead - behind) <= 0.01 * Math.abs(ahead)) return (ahead + behind) / 2;
  return Math.abs(ahead) < Math.abs(behind) ? ahead : behind;
}
