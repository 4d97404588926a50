import type { NonlinearProgram, NonlinearRow } from "./linearized.js";

/**
 * A box around the current point, with its own radius for each input of a nonlinear row. A column that turns back is
 * circling a curved optimum, so its radius shrinks, while those still on their way keep their pace.
 */
export class TrustRegion {
  /** 0 for a column that enters only linearly, and so needs no limit. */
  private readonly sizes: Float64Array;
  private readonly shares: Float64Array;
  private readonly lastMoves: Float64Array;

  constructor(
    private readonly problem: NonlinearProgram,
    share: number,
  ) {
    const columnCount = problem.linear.cost.length;
    this.sizes = new Float64Array(columnCount);
    this.shares = new Float64Array(columnCount).fill(share);
    this.lastMoves = new Float64Array(columnCount);
    for (const { inputs, sizes } of problem.nonlinear) {
      inputs.forEach((column, input) => (this.sizes[column] = Math.max(this.sizes[column], sizes[input])));
    }
  }

  /** The program's own bounds, tightened to the box. Integer columns stay where they are. */
  boundsAround(point: Float64Array): [lower: Float64Array, upper: Float64Array] {
    const { lower, upper, integer } = this.problem.linear;
    const radius = (column: number) => (integer[column] ? 0 : this.sizes[column] * this.shares[column] || Infinity);
    return [
      lower.map((bound, column) => Math.max(bound, point[column] - radius(column))),
      upper.map((bound, column) => Math.min(bound, point[column] + radius(column))),
    ];
  }

  /** Learns from the step that the linear model proposed; `mayGrow` says that its forecast held. */
  follow(from: Float64Array, to: Float64Array, mayGrow: boolean): void {
    const { sizes, shares, lastMoves } = this;
    for (let column = 0; column < sizes.length; column++) {
      if (sizes[column] === 0) continue;
      const move = (to[column] - from[column]) / (sizes[column] * shares[column]);
      if (Math.abs(move) < 1e-6) continue;
      if (move * lastMoves[column] < 0) shares[column] /= 2;
      else if (mayGrow && Math.abs(move) > 0.99) shares[column] = Math.min(1, shares[column] * 2);
      lastMoves[column] = move;
    }
  }

  /** Scales the radii of the given rows' inputs, or all radii. */
  shrink(factor: number, rows: readonly NonlinearRow[] = this.problem.nonlinear): void {
    const isShrunk = new Uint8Array(this.shares.length);
    for (const { inputs } of rows) for (const column of inputs) isShrunk[column] = 1;
    isShrunk.forEach((flag, column) => {
      if (flag) this.shares[column] = Math.max(1e-12, this.shares[column] * factor);
    });
  }

  reset(share: number): void {
    this.shares.fill(share);
    this.lastMoves.fill(0);
  }
}
