/**
 * Every cut of a policy in the order made, as an append-only list in shared memory, in the user's units and sense.
 * A task names the length that it may read, so what it sees never depends on timing.
 */
import { randomUUID } from "node:crypto";

/** The part of a record that is no cut: its state is the one that the latest sweep planned to leave. */
export const PLAN = -2;

export interface CutRecord {
  costToGo: number;
  /** Which share of the cost-to-go's branches the cut bounds, or FEASIBILITY, or PLAN. */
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
  /** Each holds whole records. */
  segments: Float64Array[];
  length: number;
  /** The most parts that a cost-to-go is split into: 1 for single cuts. */
  partLimit: number;
}

const HEADER_SIZE = 5;
const KEYS_PER_TASK = 2 ** 22;
export const TASKS_PER_ITERATION = 256;

/** Keys rise among a cost-to-go's cuts: by iteration, by task within it, then in the order made. */
export function firstKey(iteration: number, task = 0): number {
  return (iteration * TASKS_PER_ITERATION + task) * KEYS_PER_TASK;
}

export function iterationOfKey(key: number): number {
  return Math.floor(key / KEYS_PER_TASK / TASKS_PER_ITERATION);
}

export function packCuts(cuts: readonly CutRecord[]): Float64Array {
  const numbers = new Float64Array(cuts.reduce((size, { slopes }) => size + HEADER_SIZE + 2 * slopes.length, 0));
  let at = 0;
  for (const { costToGo, part, key, intercept, slopes, state } of cuts) {
    numbers.set([costToGo, part, key, slopes.length, intercept], at);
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
    costToGo: numbers[at],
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

/** How many numbers the record at `at` takes. */
export function sizeAt(numbers: Float64Array, at: number): number {
  return HEADER_SIZE + 2 * numbers[at + 3];
}

/** Gives packed records the keys from `key` on, and returns the next. */
export function renumber(records: Float64Array, key: number): number {
  for (let at = 0; at < records.length; at += sizeAt(records, at)) records[at + 2] = key++;
  return key;
}

/** The length of the longest run of whole records that starts `numbers` and takes at most `room`. */
export function wholeRecordsWithin(numbers: Float64Array, room = numbers.length): number {
  const end = Math.min(room, numbers.length);
  let length = 0;
  while (length + HEADER_SIZE <= end && length + sizeAt(numbers, length) <= end) length += sizeAt(numbers, length);
  return length;
}

/** The parts of a view's segments that lie beyond its first `from` numbers. */
export function segmentsAfter({ segments }: CutView, from: number): Float64Array[] {
  return segments.map((segment) => {
    const rest = segment.subarray(Math.max(0, from));
    from -= segment.length;
    return rest;
  });
}

/** Segments grow fourfold, since pages that are never written cost nothing, but stay far below V8's limit on arrays. */
const SEGMENT_SIZES = { first: 2 ** 12, growth: 4, most: 2 ** 24 };

export class CutLog {
  length = 0;
  private readonly id = randomUUID();
  /** What is filled of each. */
  private readonly segments: Float64Array[] = [];
  private spare = new Float64Array(new SharedArrayBuffer(0));

  constructor(readonly partLimit: number) {}

  append(records: Float64Array): void {
    while (records.length > 0) {
      const length = wholeRecordsWithin(records, this.spare.length);
      if (length === 0) {
        this.openSegment(sizeAt(records, 0));
        continue;
      }
      this.spare.set(records.subarray(0, length));
      this.spare = this.spare.subarray(length);
      this.segments[this.segments.length - 1] = new Float64Array(this.spare.buffer, 0, this.spare.byteOffset / 8);
      this.length += length;
      records = records.subarray(length);
    }
  }

  view(length = this.length): CutView {
    let left = length;
    const segments = this.segments.flatMap((segment) => {
      const part = segment.subarray(0, Math.max(0, left));
      left -= segment.length;
      return part.length > 0 ? [part] : [];
    });
    return { id: this.id, segments, length, partLimit: this.partLimit };
  }

  /** Another log that starts with this one's first `length` numbers. It shares them, since they never change. */
  fork(length = this.length): CutLog {
    const fork = new CutLog(this.partLimit);
    fork.segments.push(...this.view(length).segments);
    fork.length = length;
    return fork;
  }

  private openSegment(least: number): void {
    const { first, growth, most } = SEGMENT_SIZES;
    const size = Math.max(least, Math.min(most, Math.max(first, growth * this.length)));
    this.spare = new Float64Array(new SharedArrayBuffer(8 * size));
    this.segments.push(this.spare.subarray(0, 0));
  }
}
