import { DUAL_TOLERANCE, EITHER_WAY, type Variables } from "./variables.js";

const SMALLEST_PIVOT = 1e-9;

/**
 * The bound-flipping ratio test with Harris's tolerance. A boxed variable whose whole range cannot mend the leaving
 * row is flipped instead of entering, so one pivot crosses a whole merit order.
 */
export class RatioTest {
  /** The pivot row's nonzeros over the nonbasic variables, which the caller fills. */
  readonly rowVariables: Int32Array;
  readonly rowValues: Float64Array;
  rowLength = 0;
  /** The variables to move to their other bound. */
  readonly flips: Int32Array;
  flipCount = 0;

  /** The candidates: their places in the pivot row, their pivots' sizes, and the dual steps at which they change sign. */
  private readonly places: Int32Array;
  private readonly sizes: Float64Array;
  private readonly ratios: Float64Array;

  constructor(private readonly variables: Variables) {
    const capacity = variables.value.length;
    this.rowVariables = new Int32Array(capacity);
    this.rowValues = new Float64Array(capacity);
    this.flips = new Int32Array(capacity);
    this.places = new Int32Array(capacity);
    this.sizes = new Float64Array(capacity);
    this.ratios = new Float64Array(capacity);
  }

  /** The entering variable's place in the pivot row, or -1. `excess` is how far the leaving one is above its bound. */
  choose(excess: number): number {
    const { rowVariables, rowValues, rowLength, places, sizes, ratios, flips } = this;
    const { direction, reducedCost, lower, upper } = this.variables;
    const sign = excess > 0 ? 1 : -1;
    let remaining = Math.abs(excess);
    let count = 0;
    let nextStep = Infinity;
    // No step can pass a variable that mends the row by itself.
    let longestStep = Infinity;
    for (let place = 0; place < rowLength; place++) {
      const variable = rowVariables[place];
      const way = direction[variable];
      const size = way === EITHER_WAY ? Math.abs(rowValues[place]) : sign * way * rowValues[place];
      if (size < SMALLEST_PIVOT) continue;
      const room = way === EITHER_WAY ? 0 : Math.max(0, way * reducedCost[variable]);
      if (room > longestStep * size) continue;
      const relaxedStep = (room + DUAL_TOLERANCE) / size;
      if (relaxedStep < nextStep) nextStep = relaxedStep;
      if (relaxedStep < longestStep && size * (upper[variable] - lower[variable]) >= remaining) {
        longestStep = relaxedStep;
      }
      places[count] = place;
      sizes[count] = size;
      ratios[count++] = room / size;
    }

    this.flipCount = 0;
    while (count > 0) {
      const step = nextStep;
      let groupEnd = this.flipCount;
      let best = -1;
      let bestSize = 0;
      let kept = 0;
      nextStep = Infinity;
      for (let index = 0; index < count; index++) {
        const size = sizes[index];
        const ratio = ratios[index];
        if (ratio <= step) {
          const variable = rowVariables[places[index]];
          remaining -= size * (upper[variable] - lower[variable]);
          flips[groupEnd++] = variable;
          if (size > bestSize) {
            best = places[index];
            bestSize = size;
          }
        } else if (ratio <= longestStep) {
          if (ratio < nextStep) nextStep = Math.min(nextStep, ratio + DUAL_TOLERANCE / size);
          places[kept] = places[index];
          sizes[kept] = size;
          ratios[kept++] = ratio;
        }
      }
      if (remaining <= 0 || kept === 0) return best;
      this.flipCount = groupEnd;
      count = kept;
    }
    return -1;
  }
}
