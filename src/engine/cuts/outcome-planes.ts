/**
 * Where a stage's cost is convex in the random values, the duals of one solve give a plane below that cost at every
 * state and outcome. The highest of a few such planes then values any outcome at any state, without a solve.
 */
import { addScaled, dot } from "../../common/arrays.js";
import type { Noise } from "../../program/program.js";
import type { Prepared } from "../prepare/prepare.js";
import { isConvexInNoise } from "../sddp/outcome-groups.js";
import type { Tangent } from "../stage/feasibility.js";
import type { Twist } from "../stage/outcome-writer.js";
import type { Stage } from "../stage/stage.js";

/** Reading a table of outcomes this many times the size of the stage takes about as long as a solve. */
const LARGEST_TABLE_PER_STAGE = 50;

export interface OutcomePlane {
  /** The state of the solve. */
  origin: Float64Array;
  /** By outcome, at that state. */
  heights: Float64Array;
  slopes: Float64Array;
  twists: Twist[];
  /** Working space for `addUp`. */
  share: number;
}

const knownFinite = new WeakMap<Noise, boolean>();

export function hasOutcomePlanes({ program }: Prepared, node: number): boolean {
  const [template, noise] = [
    program.templates[program.nodes[node].template],
    program.noises[program.nodes[node].noise],
  ];
  if (noise.values.length > LARGEST_TABLE_PER_STAGE * (template.cost.length + template.rows.values.length))
    return false;
  if (!knownFinite.has(noise)) knownFinite.set(noise, noise.values.every(Number.isFinite));
  return knownFinite.get(noise)! && isConvexInNoise(template, noise);
}

export class OutcomePlanes {
  /** By outcome: the height of the highest plane that has been laid since `begin`. */
  readonly heights: Float64Array;
  private readonly planes: OutcomePlane[] = [];
  private readonly highest: Int32Array;
  private readonly gradient: Float64Array;
  private readonly twisted: Float64Array;
  /** Room for every plane's heights and slopes at once, since a small stage is solved faster than arrays are made. */
  private room = new Float64Array(0);
  private state: Float64Array = new Float64Array(0);

  constructor(private readonly noise: Noise) {
    this.heights = new Float64Array(noise.probabilities.length);
    this.twisted = new Float64Array(noise.probabilities.length);
    this.highest = new Int32Array(noise.probabilities.length);
    this.gradient = new Float64Array(noise.targets.length);
  }

  get count(): number {
    return this.planes.length;
  }

  /** Takes in the stage's last solve, which was at `origin` and for the random values that begin at `start`. */
  add(stage: Stage, origin: Float64Array, solvedValues: Float64Array, start: number): void {
    const { gradient } = this;
    const { values } = this.noise;
    const [heights, slopes] = [this.take(this.heights.length), this.take(origin.length)];
    stage.addSlopes(slopes, 1);
    const twists = stage.differentiate(gradient, solvedValues, start);
    const width = gradient.length;
    let intercept = stage.resolver.bound;
    for (let target = 0; target < width; target++) intercept -= gradient[target] * solvedValues[start + target];
    for (let outcome = 0, at = 0; outcome < heights.length; outcome++) {
      let height = intercept;
      for (let target = 0; target < width; target++) height += gradient[target] * values[at++];
      heights[outcome] = height;
    }
    this.planes.push({ origin, heights, slopes, twists, share: 0 });
  }

  since(from: number): OutcomePlane[] {
    return this.planes.slice(from);
  }

  /** Takes in planes that were made elsewhere for the same node, and returns the new count. */
  adopt(planes: OutcomePlane[]): number {
    return this.planes.push(...planes);
  }

  /** Starts to value the outcomes at a state. */
  begin(state: Float64Array): void {
    this.state = state;
    this.heights.fill(-Infinity);
  }

  /** Lays the planes `from` up to `to` over those so far. */
  lay(from: number, to: number): void {
    const { heights, highest, state } = this;
    for (let place = from; place < to; place++) {
      const plane = this.planes[place];
      const isOwn = plane.origin === state;
      const shift = isOwn ? 0 : dot(plane.slopes, state) - dot(plane.slopes, plane.origin);
      const own = isOwn || plane.twists.length === 0 ? plane.heights : this.twist(plane);
      for (let outcome = 0; outcome < heights.length; outcome++) {
        if (own[outcome] + shift <= heights[outcome]) continue;
        heights[outcome] = own[outcome] + shift;
        highest[outcome] = place;
      }
    }
  }

  /** The probability of some outcomes, or of all, with their values and slopes summed by it. */
  addUp(outcomes?: number[]): Tangent & { share: number } {
    const { values, targets, probabilities } = this.noise;
    const { planes, highest, heights } = this;
    const total = { share: 0, value: 0, slopes: new Float64Array(this.state.length) };
    // Many outcomes take the same plane, whose slopes are then added once.
    const taken: number[] = [];
    for (let place = 0, count = (outcomes ?? heights).length; place < count; place++) {
      const outcome = outcomes ? outcomes[place] : place;
      const probability = probabilities[outcome];
      if (probability === 0) continue;
      const plane = planes[highest[outcome]];
      if (plane.share === 0) taken.push(highest[outcome]);
      plane.share += probability;
      total.value += probability * heights[outcome];
      for (const { axis, target, rate, origin } of plane.twists) {
        total.slopes[axis] += probability * rate * (values[outcome * targets.length + target] - origin);
      }
    }
    for (const place of taken) {
      addScaled(total.slopes, planes[place].slopes, planes[place].share);
      total.share += planes[place].share;
      planes[place].share = 0;
    }
    return total;
  }

  /** A plane's heights, with what the random factors of the state add to them away from its origin. */
  private twist({ heights, twists, origin: from }: OutcomePlane): Float64Array {
    const { twisted, state } = this;
    const { values, targets } = this.noise;
    twisted.set(heights);
    for (const { axis, target, rate, origin } of twists) {
      const factor = rate * (state[axis] - from[axis]);
      for (let outcome = 0, at = target; outcome < twisted.length; outcome++, at += targets.length) {
        twisted[outcome] += factor * (values[at] - origin);
      }
    }
    return twisted;
  }

  private take(length: number): Float64Array {
    if (this.room.length < length) this.room = new Float64Array(32 * length);
    const taken = this.room.subarray(0, length);
    this.room = this.room.subarray(length);
    return taken;
  }
}
