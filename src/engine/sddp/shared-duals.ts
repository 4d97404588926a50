/**
 * Values all of a node's outcomes from a few solves. Where the stage's cost is convex in the random values, the duals
 * of any solve give a plane below it at every outcome. So only the groups' means are solved, and each true outcome
 * takes the highest of their planes, which is never below what the means alone give. The outcomes that then look dearest
 * are solved too: without them the bound rises as fast, but the policy takes droughts too lightly.
 */
import { addScaled, indexOfLargest } from "../../common/arrays.js";
import type { Noise } from "../../program/program.js";
import { type StepSettings, type Valuation, violationOf } from "../cuts/backward.js";
import { measureViolation } from "../stage/feasibility.js";
import type { OutcomeTour } from "./outcome-groups.js";
import type { Twist } from "../stage/outcome-writer.js";
import type { Stage } from "../stage/stage.js";
import type { Workspace } from "../stage/workspace.js";

/** Reading a table of outcomes this many times the size of the stage takes about as long as a solve. */
const LARGEST_TABLE_PER_STAGE = 50;
const GROUPS_PER_DEAR_OUTCOME = 10;

export function canShareDuals({ prepared }: Workspace, node: number, tour: OutcomeTour): boolean {
  const { template, noise } = prepared.program.nodes[node];
  const { cost, rows } = prepared.program.templates[template];
  const tableSize = prepared.program.noises[noise].values.length;
  const isSmall = tableSize <= LARGEST_TABLE_PER_STAGE * (cost.length + rows.values.length);
  return prepared.uses["shared-duals"] && tour.isMerged && tour.isFinite && isSmall;
}

/** Undefined while the stage has no finite value. Under the mean, the outcomes may come added up. */
export function valueBySharing(
  workspace: Workspace,
  node: number,
  state: Float64Array,
  { groupCount, isThorough, takesAnyOptimum }: StepSettings,
  addsUp: boolean,
): Valuation[] | undefined {
  const { program } = workspace.prepared;
  const noise = program.noises[program.nodes[node].noise];
  const { values, order } = workspace.tour(node, groupCount);
  const stage = workspace.enter(node, isThorough);
  const solveCount = order.length + Math.ceil(order.length / GROUPS_PER_DEAR_OUTCOME);
  const planes = workspace.outcomePlanes.reset(noise, solveCount, state.length);
  for (let place = 0; place < solveCount; place++) {
    const isGroup = place < order.length;
    const table = isGroup ? values : noise.values;
    const start = (isGroup ? order[place] : planes.takeDearest()) * noise.targets.length;
    stage.pose(table, start, state);
    workspace.solves++;
    const status = stage.resolver.solve(takesAnyOptimum);
    if (status === "infeasible") return [violationOf(node, measureViolation(stage))];
    if (status === "unbounded" || !stage.knowsFuture) return undefined;
    planes.add(stage, table, start);
  }

  const valuations: Valuation[] = [];
  noise.probabilities.forEach((probability, outcome) => {
    if (probability === 0) return;
    if (!addsUp || valuations.length === 0) {
      valuations.push({ node, part: 0, share: 0, value: 0, slopes: new Float64Array(state.length), policyLoss: 0 });
    }
    planes.addOutcome(valuations[valuations.length - 1], outcome);
  });
  return valuations;
}

/** A solve's objective as a plane in the state and the random values. */
interface Plane {
  stateSlopes: Float64Array;
  twists: Twist[];
}

/** The highest plane so far at each outcome. One is kept and reset, since a stage is valued in microseconds. */
export class OutcomePlanes {
  private noise!: Noise;
  private planes: Plane[] = [];
  private count = 0;
  private taken: number[] = [];
  private gradient = new Float64Array(0);
  private heights = new Float64Array(0);
  private highest = new Int32Array(0);

  reset(noise: Noise, planeCount: number, stateCount: number): this {
    const outcomeCount = noise.probabilities.length;
    if (this.gradient.length !== noise.targets.length) this.gradient = new Float64Array(noise.targets.length);
    if (this.heights.length < outcomeCount) {
      this.heights = new Float64Array(outcomeCount);
      this.highest = new Int32Array(outcomeCount);
    }
    if (this.planes[0]?.stateSlopes.length !== stateCount) this.planes = [];
    while (this.planes.length < planeCount) this.planes.push({ stateSlopes: new Float64Array(stateCount), twists: [] });
    this.heights.fill(-Infinity, 0, outcomeCount);
    this.noise = noise;
    this.count = 0;
    this.taken = [];
    return this;
  }

  /** Takes in the stage's last solve, which was for the random values that begin at `start`. */
  add(stage: Stage, solvedValues: Float64Array, start: number): void {
    const { gradient, heights, highest } = this;
    const { values, probabilities } = this.noise;
    const place = this.count++;
    const plane = this.planes[place];
    plane.stateSlopes.fill(0);
    stage.addSlopes(plane.stateSlopes, 1);
    plane.twists = stage.differentiate(gradient, solvedValues, start);
    const width = gradient.length;
    let intercept = stage.resolver.bound;
    for (let target = 0; target < width; target++) intercept -= gradient[target] * solvedValues[start + target];
    for (let outcome = 0, at = 0; outcome < probabilities.length; outcome++) {
      let height = intercept;
      for (let target = 0; target < width; target++) height += gradient[target] * values[at++];
      if (height > heights[outcome]) {
        heights[outcome] = height;
        highest[outcome] = place;
      }
    }
  }

  /** The dearest outcome that can happen, by the planes so far, among those not yet taken. */
  takeDearest(): number {
    const { heights, taken } = this;
    const { probabilities } = this.noise;
    const dearest = indexOfLargest(probabilities.length, (outcome) =>
      probabilities[outcome] > 0 && !taken.includes(outcome) ? heights[outcome] : -Infinity,
    );
    taken.push(dearest);
    return dearest;
  }

  addOutcome(total: Valuation, outcome: number): void {
    const { values, targets, probabilities } = this.noise;
    const { stateSlopes, twists } = this.planes[this.highest[outcome]];
    const probability = probabilities[outcome];
    total.share += probability;
    total.value += probability * this.heights[outcome];
    addScaled(total.slopes, stateSlopes, probability);
    for (const { axis, target, rate, origin } of twists) {
      total.slopes[axis] += probability * rate * (values[outcome * targets.length + target] - origin);
    }
  }
}
