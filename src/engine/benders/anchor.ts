/**
 * In–out stabilisation for two stages. With many first-stage decisions, each new cut throws the next trial state far
 * off. So once sweeps prove slow, most of them try a state near the best one so far instead. Any mix of two feasible
 * decisions is feasible and costs no more than their mix, so it too gives an upper bound.
 */
import type { Prepared } from "../prepare/prepare.js";
import type { Visit } from "./sweep.js";

const PLAIN_SWEEPS = 20;
export const PLAIN_EVERY = 5;
const ANCHOR_WEIGHT = 0.8;

/** The best total loss so far, its first stage's own loss, then its state; all scaled. */
export type Anchor = Float64Array;

export function canAnchor({ graph, uses }: Prepared): boolean {
  return uses.stabilization && graph.treeSize === graph.scenarioCount + 1 && !graph.hasIntegers;
}

export function isAnchored(prepared: Prepared, iteration: number): boolean {
  return canAnchor(prepared) && iteration > PLAIN_SWEEPS && iteration % PLAIN_EVERY !== 0;
}

export function pullTowards(anchor: Anchor, visit: Visit): void {
  const mix = (own: number, anchored: number) => own + ANCHOR_WEIGHT * (anchored - own);
  visit.stageLoss = mix(visit.stageLoss, anchor[1]);
  visit.state = visit.state.map((value, axis) => mix(value, anchor[2 + axis]));
}

export function betterAnchor(anchor: Anchor | undefined, visit: Visit, loss: number): Anchor | undefined {
  return loss < (anchor?.[0] ?? Infinity) ? Float64Array.of(loss, visit.stageLoss, ...visit.state) : anchor;
}
