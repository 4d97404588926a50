/**
 * What one thread keeps between tasks: loaded stages, its copy of the cuts, and outcome tours. None of it may change
 * a result: `begin` forgets every basis, and the rest are pure functions of the program and the cut log.
 */
import type { Basis } from "../../lp/resolver.js";
import type { CutView } from "../cuts/cut-log.js";
import { CutPools } from "../cuts/cut-pools.js";
import { isConvexInNoise, type OutcomeTour, tourOutcomes } from "../sddp/outcome-groups.js";
import { scaleOfTarget } from "./outcome-writer.js";
import type { Prepared } from "../prepare/prepare.js";
import { type Correction, NO_CORRECTION, priceSegments } from "../correction/correction.js";
import { withSegments } from "../correction/segments.js";
import type { ScaledTemplate, SegmentedState } from "../prepare/pooling.js";
import { Stage } from "./stage.js";

/** A task's work. Counts are the same on any machine; times are not. */
export interface Effort {
  solves: number;
  pivots: number;
  cutSeconds: number;
  totalSeconds: number;
}

export function addEffort(total: Effort, more: Effort): Effort {
  return {
    solves: total.solves + more.solves,
    pivots: total.pivots + more.pivots,
    cutSeconds: total.cutSeconds + more.cutSeconds,
    totalSeconds: total.totalSeconds + more.totalSeconds,
  };
}

export const NO_EFFORT: Effort = { solves: 0, pivots: 0, cutSeconds: 0, totalSeconds: 0 };

/** Bases end to end, each after its slot and its length. A slot is a node, or minus a stage for any node of that stage. */
export type PackedBases = Float64Array;

/** The program's own stages, their relaxation with pooled states, or those that a corrected policy decides in. */
export type StageKind = "true" | "pooled" | "segmented";

/** Only those of some stages. */
export function basesOfStages(bases: PackedBases, stages: Set<number>): PackedBases {
  return packBases(unpackBases(bases).filter(([slot]) => stages.has(-slot)));
}

function unpackBases(bases: PackedBases): [slot: number, basis: Basis][] {
  const list: [number, Basis][] = [];
  for (let at = 0; at < bases.length; at += 2 + bases[at + 1])
    list.push([bases[at], bases.subarray(at + 2, at + 2 + bases[at + 1])]);
  return list;
}

function packBases(list: [slot: number, basis: Basis][]): PackedBases {
  const packed = new Float64Array(list.reduce((size, [, basis]) => size + 2 + basis.length, 0));
  let at = 0;
  for (const [slot, basis] of list) {
    packed[at++] = slot;
    packed[at++] = basis.length;
    packed.set(basis, at);
    at += basis.length;
  }
  return packed;
}

export class Workspace {
  readonly cuts: CutPools;
  /** The key of the running task's next cut. */
  nextKey = 0;
  solves = 0;
  /** Which stages the running task enters. */
  kind: StageKind = "true";
  private correction = NO_CORRECTION;
  private readonly stages = new Map<string, Stage>();
  private readonly stagesByNode: Record<StageKind, (Stage | undefined)[]> = { true: [], pooled: [], segmented: [] };
  private readonly tours = new Map<string, OutcomeTour>();
  private readonly entered = new Set<Stage>();
  private bases = new Map<number, Basis>();
  private lastEntered: Stage | undefined;
  private started = { milliseconds: 0, pivots: 0, searchMilliseconds: 0 };
  private cutMilliseconds = 0;
  private mergedTwin: Workspace | undefined;

  constructor(readonly prepared: Prepared) {
    this.cuts = new CutPools(prepared);
  }

  begin(view: CutView, bases: PackedBases = new Float64Array(0), firstKey = 0): void {
    this.started = { milliseconds: performance.now(), ...this.totals() };
    this.solves = this.cutMilliseconds = 0;
    this.nextKey = firstKey;
    for (const stage of this.entered) stage.leave();
    this.kind = "true";
    this.correction = NO_CORRECTION;
    this.entered.clear();
    this.lastEntered = undefined;
    this.bases = new Map(unpackBases(bases));
    this.timeCuts(() => this.cuts.show(view));
  }

  /** Makes the running task's stages those of a policy's decisions. Call it before entering any. */
  correct(correction: Correction): void {
    this.correction = correction;
    if (correction.curves.length > 0) this.kind = "segmented";
  }

  /** Before each decision in a posed stage. */
  priceSegments(stage: Stage): void {
    priceSegments(stage, this.correction.curves[this.prepared.program.nodes[stage.node].stage - 1]);
  }

  segmentedStatesOf(node: number): SegmentedState[] {
    return this.stageFor(node, 1).segmented;
  }

  /** The node's stage, loaded with its cuts and the best basis at hand. */
  enter(node: number): Stage {
    const { program, graph, uses } = this.prepared;
    if (this.cuts.isPassing && this.lastEntered?.node !== node) this.releaseLast();
    const pool = this.cuts.of(graph.costToGoOf[node]);
    const stage = this.stageFor(node, pool.partShares.length);
    if (stage.node !== node) {
      const neighbor = stage.node >= 0 ? stage : this.lastEntered;
      this.keepBasis(stage);
      const stored = this.bases.get(node) ?? this.bases.get(-program.nodes[node].stage);
      const basis = uses["stored-bases"] ? (stored ?? borrowBasis(neighbor, stage)) : undefined;
      stage.enter(node, pool, basis, this.correction.futureCostFactor);
      this.entered.add(stage);
    }
    this.lastEntered = stage;
    return stage;
  }

  /** The node's outcomes in solving order, merged into at most `groupCount` where that gives valid cuts. */
  tour(node: number, groupCount = Infinity): OutcomeTour {
    const { program, graph, scales, uses } = this.prepared;
    const { template, noise } = program.nodes[node];
    const key = `${template}/${noise}/${groupCount}`;
    let tour = this.tours.get(key);
    if (!tour) {
      const table = program.noises[noise];
      const merges = groupCount < table.probabilities.length && isConvexInNoise(program.templates[template], table);
      const targetScales = Float64Array.from(table.targets, (target) => scaleOfTarget(target, scales[template]));
      // A Wasserstein measure knows its outcomes by their places.
      const isOrdered = uses["outcome-order"] && !graph.costsToGo.some(({ risk }) => risk.kind === "wasserstein");
      tour =
        merges || groupCount === Infinity ? tourOutcomes(table, targetScales, groupCount, isOrdered) : this.tour(node);
      this.tours.set(key, tour);
    }
    return tour;
  }

  timeCuts<Result>(work: () => Result): Result {
    const start = performance.now();
    const result = work();
    this.cutMilliseconds += performance.now() - start;
    return result;
  }

  /** The latest bases, for a later task: one for each node, or one for each stage. */
  packBases(by: "node" | "stage"): PackedBases {
    for (const stage of this.entered) this.keepBasis(stage);
    return packBases([...this.bases].filter(([slot]) => slot >= 0 === (by === "node")));
  }

  effort(): Effort {
    const { pivots, searchMilliseconds } = this.totals();
    return {
      solves: this.solves,
      pivots: pivots - this.started.pivots,
      cutSeconds: (this.cutMilliseconds + searchMilliseconds - this.started.searchMilliseconds) / 1000,
      totalSeconds: (performance.now() - this.started.milliseconds) / 1000,
    };
  }

  /** The workspace for the same program with its runs merged, which `merge` makes when first asked. */
  merged(merge: (prepared: Prepared) => Prepared): Workspace {
    return (this.mergedTwin ??= new Workspace(merge(this.prepared)));
  }

  dispose(): void {
    this.mergedTwin?.dispose();
    this.cuts.dispose();
    for (const stage of this.stages.values()) stage.dispose();
  }

  private stageFor(node: number, partCount: number): Stage {
    const { prepared, kind } = this;
    const byNode = this.stagesByNode[kind];
    const known = byNode[node];
    if (known?.lazy.columns.heights.length === partCount) return known;
    const { template } = prepared.program.nodes[node];
    const key = `${kind}/${template}/${partCount}`;
    if (!this.stages.has(key)) this.stages.set(key, new Stage(prepared, this.templateFor(template), partCount));
    return (byNode[node] = this.stages.get(key)!);
  }

  private templateFor(index: number): ScaledTemplate {
    const { prepared, kind } = this;
    if (kind === "true") return { template: prepared.program.templates[index], scale: prepared.scales[index] };
    return kind === "segmented" ? withSegments(prepared, index) : prepared.pooled[index];
  }

  private releaseLast(): void {
    const stage = this.lastEntered;
    if (!stage) return;
    const costToGo = this.prepared.graph.costToGoOf[stage.node];
    this.keepBasis(stage);
    stage.leave();
    this.cuts.release(costToGo);
  }

  private keepBasis(stage: Stage): void {
    if (stage.node < 0) return;
    const basis = stage.resolver.basis();
    this.bases.set(stage.node, basis).set(-this.prepared.program.nodes[stage.node].stage, basis);
  }

  private totals(): { pivots: number; searchMilliseconds: number } {
    const totals = { pivots: 0, searchMilliseconds: 0 };
    for (const { resolver, lazy } of this.stages.values()) {
      totals.pivots += resolver.pivots;
      totals.searchMilliseconds += lazy.searchMilliseconds;
    }
    return totals;
  }
}

/** A neighbouring stage of the same shape is a far better start than none. */
function borrowBasis(from: Stage | undefined, to: Stage): Basis | undefined {
  const fits =
    from?.linearProgram.cost.length === to.linearProgram.cost.length &&
    from.linearProgram.rowLower.length === to.linearProgram.rowLower.length;
  return fits ? from.resolver.basis() : undefined;
}
