/**
 * Every cut of a policy in the order made, as one append-only array in shared memory, in the user's units and sense.
 * A task names the length that it may read, so what it sees never depends on timing.
 */
import { randomUUID } from "node:crypto";

/** The part of a record that is no cut: its state is the one that the latest sweep planned to leave. */
export const PLAN = -2;

export interface CutRecord {
  future: number;
  /** Which share of the future's branches the cut bounds, or FEASIBILITY, or PLAN. */
  part: number;
  key: number;
  intercept: number;
  slopes: Float64Array;
  /** Where the cut was made. */
  state: Float64Array;
}

/** The first `length` numbers of a log. */
export interface CutView {
  /** Tells one log from another, so that a worker can keep what it has read. */
  id: string;
  numbers: Float64Array;
  length: number;
  /** The most parts that a future is split into: 1 for single cuts. */
  partLimit: number;
}

const HEADER_SIZE = 5;
const KEYS_PER_TASK = 2 ** 22;
export const TASKS_PER_ITERATION = 256;

/** Keys rise through the log: by iteration, by task within it, then in the order made. */
export function firstKey(iteration: number, task = 0): number {
  return (iteration * TASKS_PER_ITERATION + task) * KEYS_PER_TASK;
}

export function iterationOfKey(key: number): number {
  return Math.floor(key / KEYS_PER_TASK / TASKS_PER_ITERATION);
}

export function packCuts(cuts: readonly CutRecord[]): Float64Array {
  const numbers = new Float64Array(cuts.reduce((size, { slopes }) => size + HEADER_SIZE + 2 * slopes.length, 0));
  let at = 0;
  for (const { future, part, key, intercept, slopes, state } of cuts) {
    numbers.set([future, part, key, slopes.length, intercept], at);
    numbers.set(slopes, at + HEADER_SIZE);
    numbers.set(state, at + HEADER_SIZE + slopes.length);
    at += HEADER_SIZE + 2 * slopes.length;
  }
  return numbers;
}

/** The record that starts at `at`; its arrays are views into `numbers`. */
export function cutAt(numbers: Float64Array, at: number): CutRecord {
  const width = numbers[at + 3];
  const start = at + HEADER_SIZE;
  return {
    future: numbers[at],
    part: partAt(numbers, at),
    key: numbers[at + 2],
    intercept: numbers[at + 4],
    slopes: numbers.subarray(start, start + width),
    state: numbers.subarray(start + width, start + 2 * width),
  };
}

export function partAt(numbers: Float64Array, at: number): number {
  return numbers[at + 1];
}

/** The height at `state` of the cut that starts at `at`. */
export function heightAt(numbers: Float64Array, at: number, state: ArrayLike<number>): number {
  let height = numbers[at + 4];
  for (let axis = 0; axis < numbers[at + 3]; axis++) height += numbers[at + HEADER_SIZE + axis] * state[axis];
  return height;
}

/** Where each record starts, with its future. */
export function* cutStarts(
  numbers: Float64Array,
  from = 0,
  to = numbers.length,
): Generator<[at: number, future: number]> {
  for (let at = from; at < to; at += HEADER_SIZE + 2 * numbers[at + 3]) yield [at, numbers[at]];
}

export class CutLog {
  length = 0;
  private readonly id = randomUUID();
  private numbers: Float64Array = new Float64Array(0);

  constructor(readonly partLimit: number) {}

  append(packed: Float64Array): void {
    const needed = this.length + packed.length;
    if (needed > this.numbers.length) {
      // Pages that are never written cost nothing, and a buffer left behind stays until every thread has let go of it.
      const larger = new Float64Array(new SharedArrayBuffer(8 * Math.max(4 * needed, 1 << 12)));
      larger.set(this.contents());
      this.numbers = larger;
    }
    this.numbers.set(packed, this.length);
    this.length = needed;
  }

  contents(): Float64Array {
    return this.numbers.subarray(0, this.length);
  }

  view(length = this.length): CutView {
    return { id: this.id, numbers: this.numbers, length, partLimit: this.partLimit };
  }
}
