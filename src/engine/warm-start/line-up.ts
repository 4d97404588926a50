/** An earlier policy's cuts in the terms of another program: those that are still valid, and the states of the others. */
import { dot, indicesUpTo } from "../../common/arrays.js";
import { InputError } from "../../common/errors.js";
import { type CutLog, firstKey, packCuts } from "../cuts/cut-log.js";
import { recordsOf, stateNamesOf } from "../future-cost.js";
import type { Policy } from "../policy.js";

export interface Guide {
  policy: Policy;
  /** By stage of the new program, from 0: the earlier policy's stage that is most like it. Default: the same. */
  stages?: number[];
}

export interface GuidingState {
  state: Float64Array;
  height: number;
}

/** By cost-to-go that has states: one of the nodes that it follows. */
function nodeByCostToGo(policy: Policy): Map<number, number> {
  const nodes = indicesUpTo(policy.shape.costToGoOf.length).filter((node) => stateNamesOf(policy, node).length > 0);
  return new Map(nodes.reverse().map((node) => [policy.shape.costToGoOf[node], node]));
}

export function requireRelated({ shape }: Policy, { policy: earlier }: Guide): void {
  const known = new Set(earlier.shape.stateNames.flat());
  const names = shape.stateNames.flat();
  if (shape.sense === earlier.shape.sense && (names.length === 0 || names.some((name) => known.has(name)))) return;
  const reason =
    shape.sense === earlier.shape.sense
      ? `none of its states is this input's, such as the ${names[0]}`
      : `its objective is to ${earlier.shape.sense}`;
  throw new InputError(
    `The policy cannot give a warm start: ${reason}. Give that of a related study, or start afresh.`,
  );
}

/** Appends the cuts of each cost-to-go after which nothing has changed, and returns the costs-to-go that are left. */
export function keepValidCuts(policy: Policy, log: CutLog, earlier: Policy): { changed: number[]; keptCount: number } {
  const { costToGoFingerprints: before = [] } = earlier.shape;
  const nodeByFingerprint = new Map([...nodeByCostToGo(earlier)].map(([costToGo, node]) => [before[costToGo], node]));
  const changed: number[] = [];
  let keptCount = 0;
  for (const costToGo of nodeByCostToGo(policy).keys()) {
    const fingerprint = policy.shape.costToGoFingerprints?.[costToGo];
    const node = fingerprint === undefined ? undefined : nodeByFingerprint.get(fingerprint);
    // A multi-cut bounds one share of the cost-to-go, so both must be split alike.
    const isSplitAlike =
      node !== undefined &&
      earlier.shape.partShares[earlier.shape.costToGoOf[node]].join() === policy.shape.partShares[costToGo].join();
    if (!isSplitAlike) changed.push(costToGo);
    else
      log.append(
        packCuts(recordsOf(earlier, node).map((cut) => ({ ...cut, costToGo, key: firstKey(0) + keptCount++ }))),
      );
  }
  return { changed, keptCount };
}

/**
 * By cost-to-go: where the like stage's cuts were made, oldest first, and their heights there, in the user's units. States
 * go by name, and a new one is NaN.
 */
export function guidingStates(policy: Policy, { policy: earlier, stages }: Guide): Map<number, GuidingState[]> {
  const byStage = (one: Policy) => {
    const nodes = new Map<number, number[]>();
    for (const node of nodeByCostToGo(one).values())
      nodes.set(one.shape.stages[node], [node, ...(nodes.get(one.shape.stages[node]) ?? [])]);
    return nodes;
  };
  const sources = byStage(earlier);
  const states = new Map<number, GuidingState[]>();
  for (const [stage, nodes] of sources.size > 0 ? byStage(policy) : []) {
    const wanted = stages?.[stage - 1] ?? stage;
    const nearest = [...sources.keys()].reduce((best, one) =>
      Math.abs(one - wanted) < Math.abs(best - wanted) ? one : best,
    );
    nodes.forEach((node, place) => {
      // Nodes are listed in the same order of wetness in both, so a like place is a like node.
      const source = sources.get(nearest)![Math.floor((place * sources.get(nearest)!.length) / nodes.length)];
      const [names, sourceNames] = [stateNamesOf(policy, node), stateNamesOf(earlier, source)];
      const axes = names.map((name) => sourceNames.indexOf(name));
      const made = recordsOf(earlier, source).filter(({ part }) => part === 0);
      states.set(
        policy.shape.costToGoOf[node],
        made.map(({ intercept, slopes, state }) => ({
          state: Float64Array.from(axes, (axis) => state[axis] ?? NaN),
          height: intercept + dot(slopes, state),
        })),
      );
    });
  }
  return states;
}
