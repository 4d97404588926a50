/** A policy: its cuts, the shape of the program that they belong to, and what is needed to go on training. */
import { InputError } from "../common/errors.js";
import type { Program } from "../program/program.js";
import { partSharesOf } from "./prepare/branches.js";
import { type Correction, NO_CORRECTION } from "./correction/correction.js";
import { CutLog } from "./cuts/cut-log.js";
import type { CutFamily } from "./cuts/integer-cuts.js";
import { fingerprintOf, costToGoFingerprintsOf } from "./fingerprint.js";
import type { Prepared } from "./prepare/prepare.js";
import type { PackedBases } from "./stage/workspace.js";

export const METHODS = ["sddp", "benders", "extensive"] as const;
export type Method = (typeof METHODS)[number];

export interface PolicyShape {
  sense: Program["sense"];
  /** By node. */
  nodeNames: string[];
  stages: number[];
  costToGoOf: number[];
  /** By cost-to-go; no names where nothing follows. */
  stateNames: string[][];
  /** By cost-to-go, in the user's units and sense; null where none was derived. */
  lowerBounds: (number | null)[];
  /** By cost-to-go: the probability of each part. */
  partShares: number[][];
  /** A hash of every number in the program. */
  fingerprint: string;
  /** By cost-to-go: a hash of all that follows it. Absent in the first policies. */
  costToGoFingerprints?: string[];
  /** Whether training began from cuts that were made elsewhere, which nothing has proven. */
  restsOnImportedCuts?: boolean;
}

/** Everything besides the program that decides which cuts are made. */
export interface TrainingSettings {
  method: Method;
  seed: number;
  partLimit: number;
  /** SDDP paths in a sweep; 0 lets the number grow as training goes on. */
  paths: number;
  groupsOutcomes: boolean;
  /** After a warm start, groups are never coarser than the earlier policy had come to. */
  fewestGroups?: number;
  poolsStates: boolean;
  selectsCuts: boolean;
  mergesRuns: boolean;
  integerCuts: CutFamily | "auto";
}

/** The same on any machine. Values are in the user's units and sense, and infinite where nothing is known. */
export interface IterationRecord {
  iteration: number;
  /** Counted from 1. SDDP runs many iterations in one; their bound and totals change only with its last. */
  sweep: number;
  /** The best so far. */
  bound: number;
  /** SDDP: the cost of the sampled path, NaN if its stages were pooled. Benders: the policy's exact cost before. */
  policyCost: number;
  /** The part of a sampled path's cost that its outcomes account for; its mean is 0. */
  luck: number;
  /** What the range of each state is worth at its slope in stage 1, summed; NaN where it was not measured. */
  stateValue: number;
  /** The best proven bound on the other side so far. */
  upperBound: number;
  /** The most outcomes solved in a node; ∞ for all. */
  groupCount: number;
  /** Totals so far. */
  solves: number;
  pivots: number;
  cutLogLength: number;
}

export interface Policy {
  shape: PolicyShape;
  cuts: CutLog;
  settings: TrainingSettings;
  history: IterationRecord[];
  /** Starting bases for the tasks to come: by iteration for SDDP, by task for Benders. */
  lanes: Map<number, PackedBases>;
  correction: Correction;
}

export function emptyPolicy(prepared: Prepared, settings: TrainingSettings): Policy {
  const shape = shapeOf(prepared, settings.partLimit);
  return {
    shape,
    cuts: new CutLog(settings.partLimit),
    settings,
    history: [],
    lanes: new Map(),
    correction: NO_CORRECTION,
  };
}

function layoutOf({ program, graph }: Prepared) {
  return {
    sense: program.sense,
    nodeNames: program.nodes.map(({ name }) => name),
    stages: program.nodes.map(({ stage }) => stage),
    costToGoOf: [...graph.costToGoOf],
    stateNames: graph.costsToGo.map(({ nodes, successors }) =>
      nodes.length > 0 && successors.length > 0 ? program.templates[program.nodes[nodes[0]].template].stateNames : [],
    ),
  };
}

function shapeOf(prepared: Prepared, partLimit: number): PolicyShape {
  const lowerBounds = Array.from(prepared.lowerBounds, (lowerBound) =>
    lowerBound > -Infinity ? lowerBound * prepared.costUnit + 0 : null,
  );
  const partShares = prepared.graph.costsToGo.map((_, costToGo) => [...partSharesOf(prepared, costToGo, partLimit)]);
  const { program, graph } = prepared;
  const hashes = { fingerprint: fingerprintOf(program), costToGoFingerprints: costToGoFingerprintsOf(program, graph) };
  return { ...layoutOf(prepared), lowerBounds, partShares, ...hashes };
}

/** Refuses a program whose stages, nodes or states are not those that the policy's cuts are about. */
export function requireSameShape({ shape }: Policy, prepared: Prepared): void {
  const given = layoutOf(prepared);
  const refuse = (trained: string, found: string) => {
    throw new InputError(
      `The policy does not fit this input: it was trained with ${trained}, and the input has ${found}. ` +
        "Give the input and settings that it was trained on, or train again.",
    );
  };
  const [trainedStages, givenStages] = [shape, given].map(({ stages }) => stages.reduce((a, b) => Math.max(a, b)));
  if (trainedStages !== givenStages) refuse(`${trainedStages} stages`, `${givenStages}`);
  if (shape.sense !== given.sense) refuse(`an objective to ${shape.sense}`, `one to ${given.sense}`);
  if (shape.costToGoOf.length !== given.costToGoOf.length)
    refuse(`${shape.costToGoOf.length} nodes`, `${given.costToGoOf.length}`);
  if (shape.costToGoOf.some((costToGo, node) => costToGo !== given.costToGoOf[node]))
    refuse("one graph of nodes", "another");
  shape.stateNames.forEach((names, costToGo) => {
    const others = given.stateNames[costToGo];
    if (names.length !== others.length) refuse(`${names.length} states`, `${others.length}`);
    const place = names.findIndex((name, index) => name !== others[index]);
    if (place >= 0) refuse(`the state "${names[place]}"`, `"${others[place]}" in its place`);
  });
}
