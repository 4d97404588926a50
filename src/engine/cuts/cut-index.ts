import { cutAt, type CutRecord, type CutView, segmentsAfter, sizeAt } from "./cut-log.js";

/** A position is a segment's number times this, plus a place in that segment. */
const SEGMENT_STRIDE = 2 ** 32;

/** Where each cost-to-go's records lie in a log. A million records as objects would take far more memory than the log. */
export class CutIndex {
  private view: CutView | undefined;
  private positions: number[][] = [];

  /** Reads on to the end of the view. Returns false if it had to start again, on another log or a shorter one. */
  follow(view: CutView): boolean {
    const goesOn = view.id === this.view?.id && view.length >= this.view.length;
    if (!goesOn) this.positions = [];
    segmentsAfter(view, goesOn ? this.view!.length : 0).forEach((unread, segment) => {
      const numbers = view.segments[segment];
      for (let at = numbers.length - unread.length; at < numbers.length; at += sizeAt(numbers, at)) {
        (this.positions[numbers[at]] ??= []).push(segment * SEGMENT_STRIDE + at);
      }
    });
    this.view = view;
    return goesOn;
  }

  countOf(costToGo: number): number {
    return this.positions[costToGo]?.length ?? 0;
  }

  /** Visits a cost-to-go's records in the order made, without the first `from`. */
  forEach(costToGo: number, visit: (numbers: Float64Array, at: number) => void, from = 0): void {
    const positions = this.positions[costToGo] ?? [];
    for (let place = from; place < positions.length; place++) {
      const segment = Math.floor(positions[place] / SEGMENT_STRIDE);
      visit(this.view!.segments[segment], positions[place] - segment * SEGMENT_STRIDE);
    }
  }

  recordOf(costToGo: number, place: number): CutRecord {
    const position = this.positions[costToGo][place];
    return cutAt(this.view!.segments[Math.floor(position / SEGMENT_STRIDE)], position % SEGMENT_STRIDE);
  }

  recordsOf(costToGo: number): CutRecord[] {
    const records: CutRecord[] = [];
    this.forEach(costToGo, (numbers, at) => records.push(cutAt(numbers, at)));
    return records;
  }
}
