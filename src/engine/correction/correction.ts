/**
 * What a policy's decisions add to its cuts. Bounds and exported cuts never include it.
 *
 * Cuts lie below the true future cost, most of all in the dear states, so a policy that trusts them spends too freely;
 * a factor makes up for that. Pooled cuts also cannot tell which lake to draw. So each bounded state gets a convex curve
 * of its own, in proportion to what the cuts say that all the states are worth there. Being separate, a few such curves
 * cover every way of sharing the water out, which cuts would need by the million.
 */
import type { Stage } from "../stage/stage.js";
import { SEGMENT_COUNT } from "./segments.js";

export interface Correction {
  futureCostFactor: number;
  /**
   * By stage, counted from 0, or none at all. Each holds, by state and then by segment, a price for leaving that much
   * more in the state: the share of all the states' worth that its whole range would cost at that rate.
   */
  curves: Float64Array[];
}

export const NO_CORRECTION: Correction = { futureCostFactor: 1, curves: [] };

/** A guess at the states' worth that is off by less than this factor is not worth another solve. */
const CLOSE_ENOUGH = 1.5;

/** What the range of each segmented state is worth at some slopes, summed. */
export function worthOf(states: readonly { axis: number; range: number }[], slopes: ArrayLike<number>): number {
  return states.reduce((total, { axis, range }) => total + Math.abs(slopes[axis]) * range, 0);
}

/** Prices a posed stage's segments, first as if the state stayed as it came in, and then where the solve takes it. */
export function priceSegments(stage: Stage, curves: Float64Array | undefined): void {
  const { segmented, linearProgram, resolver, template, scale, pool } = stage;
  if (segmented.length === 0) return;
  const [height] = stage.lazy.columns.heights;
  const price = (worth: number) => {
    for (const { axis, range, firstColumn } of segmented) {
      for (let segment = 0; segment < SEGMENT_COUNT; segment++) {
        const share = worth === 0 ? 0 : linearProgram.cost[height] * curves![axis * SEGMENT_COUNT + segment];
        linearProgram.cost[firstColumn + segment] = (share * worth) / range;
      }
    }
    resolver.costsChanged();
  };
  if (!curves?.length || height === undefined) return price(0);
  const unmoved = Float64Array.from(template.incoming, (column, axis) => {
    return (linearProgram.lower[column] * scale.columns[column]) / scale.columns[template.outgoing[axis]];
  });
  const guess = worthOf(segmented, pool!.slopesAt(unmoved));
  price(guess);
  if (resolver.solve(true) !== "optimal") return;
  const worth = worthOf(segmented, pool!.slopesAt(stage.outgoingState(resolver.values)));
  if (worth > CLOSE_ENOUGH * guess || CLOSE_ENOUGH * worth < guess) price(worth);
}
