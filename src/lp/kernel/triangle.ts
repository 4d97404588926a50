/**
 * The inverse of a unit triangular matrix, as a list of steps `vector[target] += factor × vector[source]`. Each has
 * source < target, and comes after every step into its source. Read backwards, the list is the transpose.
 *
 * Most vectors reach only a few slots, so the steps are also chained by source and by target, and a solve follows those
 * chains from the slots that it has reached. One that reaches too many runs through the whole list instead.
 */
import { clear, indices, Indices, numbers, Numbers, withRoom } from "./arrays";
import { NEGLIGIBLE, PackedVector, SparseVector } from "./sparse-vector";

const NONE: i32 = -1;
/** Following one slot's chain costs as much as this many steps of the list. A dense result costs two more a slot. */
const STEPS_PER_SLOT: i32 = 16;
const MOST_SLOTS_WITHOUT_FILL: i32 = 40;

export class Triangle {
  stepCount: i32 = 0;
  sources: Indices = indices(0);
  targets: Indices = indices(0);
  factors: Numbers = numbers(0);
  private readonly firstFromSource: Indices;
  private readonly firstIntoTarget: Indices;
  private nextFromSource: Indices = indices(0);
  private nextIntoTarget: Indices = indices(0);
  /** One bit for each slot that a solve has reached and not yet left. */
  private readonly reached: StaticArray<u64>;
  private readonly finished: Numbers;

  constructor(slotCapacity: i32) {
    this.firstFromSource = indices(slotCapacity);
    this.firstIntoTarget = indices(slotCapacity);
    this.reached = new StaticArray<u64>((slotCapacity >> 6) + 1);
    this.finished = numbers(slotCapacity);
  }

  @inline makeRoom(moreSteps: i32): void {
    if (this.stepCount + moreSteps > this.factors.length) this.grow(this.stepCount + moreSteps);
  }

  /** The step counts once `renumber` has taken it in. */
  @inline push(source: i32, target: i32, factor: f64): void {
    const step = this.stepCount++;
    this.sources[step] = source;
    this.targets[step] = target;
    this.factors[step] = factor;
  }

  /** Adds a last slot, with a step into it from each entry of `from`. */
  addSlot(slot: i32, from: PackedVector, factor: f64): void {
    const firstStep = this.stepCount;
    this.makeRoom(from.count);
    for (let index = 0; index < from.count; index++) this.push(from.places[index], slot, factor * from.values[index]);
    this.chain(firstStep, slot, slot + 1);
  }

  /** Takes in the steps from `firstStep` on, and the new slots from `firstSlot` on. */
  private chain(firstStep: i32, firstSlot: i32, slotCount: i32): void {
    const sources = this.sources;
    const targets = this.targets;
    const firstFromSource = this.firstFromSource;
    const firstIntoTarget = this.firstIntoTarget;
    const nextFromSource = this.nextFromSource;
    const nextIntoTarget = this.nextIntoTarget;
    for (let slot = firstSlot; slot < slotCount; slot++) firstFromSource[slot] = firstIntoTarget[slot] = NONE;
    for (let step = firstStep, end = this.stepCount; step < end; step++) {
      const source = sources[step];
      const target = targets[step];
      nextFromSource[step] = firstFromSource[source];
      nextIntoTarget[step] = firstIntoTarget[target];
      firstFromSource[source] = firstIntoTarget[target] = step;
    }
  }

  /** Takes in steps that were pushed between rows, before those had slots. */
  renumber(slotOfRow: Indices, slotCount: i32): void {
    const sources = this.sources;
    const targets = this.targets;
    for (let step = 0, end = this.stepCount; step < end; step++) {
      sources[step] = slotOfRow[sources[step]];
      targets[step] = slotOfRow[targets[step]];
    }
    this.chain(0, 0, slotCount);
  }

  silenceStepsInto(target: i32): void {
    for (let step = this.firstIntoTarget[target]; step !== NONE; step = this.nextIntoTarget[step]) {
      this.factors[step] = 0;
    }
    this.firstIntoTarget[target] = NONE;
  }

  /** With `mayFill` false, it gives up where the vector would turn dense, and leaves it dense and meaningless. */
  forwards(vector: SparseVector, slotCount: i32, mayFill: bool = true): void {
    this.solve(vector, slotCount, mayFill, true);
  }

  backwards(vector: SparseVector, slotCount: i32, mayFill: bool = true): void {
    this.solve(vector, slotCount, mayFill, false);
  }

  @inline private solve(vector: SparseVector, slotCount: i32, mayFill: bool, isForwards: bool): void {
    const mostSlots = mayFill ? (this.stepCount + 2 * slotCount) / STEPS_PER_SLOT - 3 : MOST_SLOTS_WITHOUT_FILL;
    let finishedCount = 0;
    if (vector.count < mostSlots && !vector.isDense()) {
      finishedCount = this.follow(vector, slotCount, mostSlots, isForwards);
      vector.count = finishedCount;
      if (finishedCount < mostSlots) return;
      clear(this.reached, (slotCount >> 6) + 1);
    }
    const values = vector.values;
    const places = vector.places;
    const finished = this.finished;
    vector.makeDense(slotCount);
    if (!mayFill) return;
    // The finished slots have had their effect, so they sit out the pass.
    for (let index = 0; index < finishedCount; index++) {
      finished[index] = values[places[index]];
      values[places[index]] = 0;
    }
    this.takeEveryStep(values, isForwards);
    for (let index = 0; index < finishedCount; index++) values[places[index]] = finished[index];
  }

  @inline private takeEveryStep(values: Numbers, isForwards: bool): void {
    const sources = this.sources;
    const targets = this.targets;
    const factors = this.factors;
    const stepCount = this.stepCount;
    if (isForwards) {
      for (let step = 0; step < stepCount; step++) values[targets[step]] += factors[step] * values[sources[step]];
    } else {
      for (let step = stepCount - 1; step >= 0; step--) values[sources[step]] += factors[step] * values[targets[step]];
    }
  }

  /** Finishes and lists the nonzero slots in order, at most `mostSlots` of them, and returns how many. */
  @inline private follow(vector: SparseVector, slotCount: i32, mostSlots: i32, isForwards: bool): i32 {
    const values = vector.values;
    const places = vector.places;
    const reached = this.reached;
    const factors = this.factors;
    const first = isForwards ? this.firstFromSource : this.firstIntoTarget;
    const next = isForwards ? this.nextFromSource : this.nextIntoTarget;
    const otherEnds = isForwards ? this.targets : this.sources;
    for (let index = 0, end = vector.count; index < end; index++) {
      reached[places[index] >> 6] |= u64(1) << u64(places[index]);
    }
    let count = 0;
    for (let done = 0, lastWord = slotCount >> 6; done <= lastWord && count < mostSlots; done++) {
      const word = isForwards ? done : lastWord - done;
      for (let bits = reached[word]; bits !== 0 && count < mostSlots; bits = reached[word]) {
        const bit = isForwards ? ctz(bits) : 63 - clz(bits);
        const slot = (word << 6) + i32(bit);
        const value = values[slot];
        reached[word] = bits ^ (u64(1) << bit);
        if (abs(value) <= NEGLIGIBLE) {
          values[slot] = 0;
          continue;
        }
        places[count++] = slot;
        for (let step = first[slot]; step !== NONE; step = next[step]) {
          const other = otherEnds[step];
          values[other] += factors[step] * value;
          reached[other >> 6] |= u64(1) << u64(other);
        }
      }
    }
    return count;
  }

  private grow(stepCount: i32): void {
    this.sources = withRoom(this.sources, stepCount);
    this.targets = withRoom(this.targets, stepCount);
    this.factors = withRoom(this.factors, stepCount);
    this.nextFromSource = withRoom(this.nextFromSource, stepCount);
    this.nextIntoTarget = withRoom(this.nextIntoTarget, stepCount);
  }
}
