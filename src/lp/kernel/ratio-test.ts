import { Dense, indices, Indices, numbers, Numbers } from "./arrays";
import { DUAL_TOLERANCE, EITHER_WAY, Variables } from "./variables";

const SMALLEST_PIVOT = 1e-9;

/**
 * The bound-flipping ratio test with Harris's tolerance. A boxed variable whose whole range cannot mend the leaving
 * row is flipped instead of entering, so one pivot crosses a whole merit order.
 */
export class RatioTest {
  /** The pivot row's nonzeros over the nonbasic variables, which the caller fills. */
  readonly rowVariables: Indices;
  readonly rowValues: Numbers;
  rowLength: i32 = 0;
  /** The variables to move to their other bound. */
  readonly flips: Indices;
  flipCount: i32 = 0;

  /** The candidates: their places in the pivot row, and the dual steps at which they change sign, and pass the tolerance. */
  private readonly places: Indices;
  private readonly relaxedRatios: Numbers;
  private readonly ratios: Numbers;

  constructor(private readonly variables: Variables) {
    const capacity = variables.value.length + 1;
    this.rowVariables = indices(capacity);
    this.rowValues = numbers(capacity);
    this.flips = indices(capacity);
    this.places = indices(capacity);
    this.relaxedRatios = numbers(capacity);
    this.ratios = numbers(capacity);
  }

  /** The entering variable's place in the pivot row, or -1. `excess` is how far the leaving one is above its bound. */
  choose(excess: f64): i32 {
    const ratios = this.ratios;
    let remaining = abs(excess);
    let count = this.listCandidates(excess > 0 ? 1 : -1);
    this.flipCount = 0;
    while (count > 0) {
      // The next group is the nearest candidate, and any others that the tolerance cannot tell from it.
      const step = Dense.least(this.relaxedRatios, count);
      let groupEnd = this.flipCount;
      let best = -1;
      let bestSize: f64 = 0;
      for (let index = count - 1; index >= 0; index--) {
        if (ratios[index] > step) continue;
        const place = this.places[index];
        const variable = this.rowVariables[place];
        const size = abs(this.rowValues[place]);
        remaining -= size * (this.variables.upper[variable] - this.variables.lower[variable]);
        this.flips[groupEnd++] = variable;
        if (size > bestSize) {
          best = place;
          bestSize = size;
        }
        count--;
        this.places[index] = this.places[count];
        ratios[index] = ratios[count];
        this.relaxedRatios[index] = this.relaxedRatios[count];
      }
      if (remaining <= 0 || count === 0 || best < 0) return best;
      this.flipCount = groupEnd;
    }
    return -1;
  }

  /** Lists the variables whose reduced costs the step moves towards 0. Signs are too random to branch on. */
  private listCandidates(sign: f64): i32 {
    const rowVariables = this.rowVariables;
    const rowValues = this.rowValues;
    const places = this.places;
    const direction = this.variables.direction;
    const reducedCost = this.variables.reducedCost;
    let count = 0;
    for (let place = 0, length = this.rowLength; place < length; place++) {
      const way = direction[rowVariables[place]];
      const size = way === EITHER_WAY ? abs(rowValues[place]) : sign * f64(way) * rowValues[place];
      places[count] = place;
      count += i32(size >= SMALLEST_PIVOT);
    }
    const ratios = this.ratios;
    const relaxedRatios = this.relaxedRatios;
    for (let index = 0; index < count; index++) {
      const variable = rowVariables[places[index]];
      const lead = f64(direction[variable]) * reducedCost[variable];
      const room: f64 = lead > 0 && direction[variable] !== EITHER_WAY ? lead : 0;
      const inverseSize = 1 / abs(rowValues[places[index]]);
      ratios[index] = room * inverseSize;
      relaxedRatios[index] = (room + DUAL_TOLERANCE) * inverseSize;
    }
    return count;
  }
}
