/** A policy's future-cost functions, read without its program. All in the user's units and sense. */
import { addScaled, dot } from "../common/arrays.js";
import { InputError } from "../common/errors.js";
import { FEASIBILITY } from "../lp/plane-pool.js";
import { CutIndex } from "./cuts/cut-index.js";
import {
  cutAt,
  type CutLog,
  type CutRecord,
  firstKey,
  heightAt,
  iterationOfKey,
  packCuts,
  partAt,
  PLAN,
} from "./cuts/cut-log.js";
import { emptyPolicy, type Policy } from "./policy.js";
import type { Prepared } from "./prepare/prepare.js";
import type { Cut } from "./results.js";

const indexes = new WeakMap<CutLog, CutIndex>();

function indexOf({ cuts }: Policy): CutIndex {
  if (!indexes.has(cuts)) indexes.set(cuts, new CutIndex());
  indexes.get(cuts)!.follow(cuts.view());
  return indexes.get(cuts)!;
}

/** The cuts after a node as they were made, of every part. */
export function recordsOf(policy: Policy, node: number): CutRecord[] {
  return indexOf(policy)
    .recordsOf(policy.shape.costToGoOf[node])
    .filter(({ part }) => part !== PLAN);
}

function toCut({ intercept, slopes, state, key }: CutRecord): Cut {
  return { intercept, slopes, state, iteration: iterationOfKey(key) };
}

export function stateNamesOf({ shape }: Policy, node: number): string[] {
  return shape.stateNames[shape.costToGoOf[node]] ?? [];
}

/** Limits on the state after a node: intercept + slopes·state ≤ 0. */
export function feasibilityCutsOf(policy: Policy, node: number): Cut[] {
  return recordsOf(policy, node)
    .filter(({ part }) => part === FEASIBILITY)
    .map(toCut);
}

/** The work grows with the square of this. */
const MOST_SLOPES_TO_STEP_ASIDE = 3000;

/**
 * The cuts on the cost after a node, the derived lower bound among them. Multi-cuts are added up into one cut at each state
 * where some were made and, in a small pool, just beside it.
 */
export function cutsOf(policy: Policy, node: number): Cut[] {
  const records = recordsOf(policy, node).filter(({ part }) => part !== FEASIBILITY);
  const lowerBound = policy.shape.lowerBounds[policy.shape.costToGoOf[node]];
  const zeros = new Float64Array(stateNamesOf(policy, node).length);
  const cuts: Cut[] =
    typeof lowerBound === "number" ? [{ intercept: lowerBound, slopes: zeros, state: zeros, iteration: 0 }] : [];
  const partCount = policy.shape.partShares[policy.shape.costToGoOf[node]]?.length ?? 0;
  if (partCount <= 1) return cuts.concat(records.map(toCut));
  const seen = new Set<string>();
  const stepsAside = records.length * zeros.length <= MOST_SLOPES_TO_STEP_ASIDE;
  records.forEach((record, index) => {
    if (records[index - 1]?.state.every((value, axis) => value === record.state[axis])) return;
    for (const state of stepsAside ? statesAround(record.state) : [record.state]) {
      const { value, slopes } = futureCost(policy, node, state);
      if (!Number.isFinite(value) || seen.has(slopes.join())) continue;
      seen.add(slopes.join());
      cuts.push({ ...toCut(record), intercept: value - dot(slopes, state), slopes, state });
    }
  });
  return cuts;
}

/** An optimum lies on a kink, and a sum taken only there would show one side of it. */
function statesAround(state: Float64Array): Float64Array[] {
  const stepped = (axis: number, sign: number) =>
    state.with(axis, state[axis] + sign * 1e-6 * (1 + Math.abs(state[axis])));
  return [state, ...[...state.keys()].flatMap((axis) => [stepped(axis, 1), stepped(axis, -1)])];
}

/**
 * The policy's estimate of everything after a node, before that node's discount, and its slopes in the state.
 * It never overrates a cost, and is infinite on the hopeful side where nothing is known yet.
 */
export function futureCost(policy: Policy, node: number, state: ArrayLike<number>) {
  const sign = policy.shape.sense === "maximize" ? -1 : 1;
  const costToGo = policy.shape.costToGoOf[node];
  const best: { numbers: Float64Array; at: number; loss: number }[] = [];
  indexOf(policy).forEach(costToGo, (numbers, at) => {
    const part = partAt(numbers, at);
    if (part === FEASIBILITY || part === PLAN) return;
    const loss = sign * heightAt(numbers, at, state);
    if (loss > (best[part]?.loss ?? -Infinity)) best[part] = { numbers, at, loss };
  });
  const lowerBound = sign * (policy.shape.lowerBounds[costToGo] ?? -sign * Infinity);
  const shares = policy.shape.partShares[costToGo];
  const slopes = new Float64Array(stateNamesOf(policy, node).length);
  let total = 0;
  shares.forEach((share, part) => {
    const highest = best[part];
    const isAboveBound = highest !== undefined && highest.loss >= share * lowerBound;
    total += isAboveBound ? highest.loss : share * lowerBound;
    if (isAboveBound) addScaled(slopes, cutAt(highest.numbers, highest.at).slopes, 1);
  });
  return { value: sign * total + 0, slopes };
}

/** A policy from cuts that were made elsewhere. It can be simulated, but proves no bound and cannot be trained on. */
export function policyOfCuts(prepared: Prepared, given: { node: number; cuts: Cut[] }[]): Policy {
  const settings = { seed: 1, partLimit: 1, paths: 0, groupsOutcomes: false, selectsCuts: false, mergesRuns: false };
  const policy = emptyPolicy(prepared, { ...settings, method: "sddp", poolsStates: false, integerCuts: "auto" });
  let key = firstKey(0);
  for (const { node, cuts } of given) {
    const costToGo = policy.shape.costToGoOf[node];
    if (costToGo < 0 || prepared.graph.costsToGo[costToGo].branchCount === 0) continue;
    if (cuts.some(({ slopes }) => slopes.length !== stateNamesOf(policy, node).length)) {
      throw new InputError(`The cuts for "${policy.shape.nodeNames[node]}" do not have one slope for each state.`);
    }
    policy.cuts.append(packCuts(cuts.map((cut) => ({ ...cut, costToGo, part: 0, key: key++ }))));
  }
  policy.shape.fingerprint = "";
  policy.shape.costToGoFingerprints = [];
  return policy;
}
