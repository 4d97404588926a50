/** A stage whose numbers may be random, as the readers and the modelling interface write it, and its compilation. */
import { asLimit, LinearProgramBuilder } from "../lp/linear-program.js";
import type { Datum } from "./datum.js";
import { applyOutcome } from "./patch.js";
import type { RandomTarget, StageTemplate } from "./program.js";

export interface DraftColumn {
  name: string;
  lower: Datum;
  upper: Datum;
  cost: Datum;
  integer: boolean;
}

/** A random equality has the very same function as both bounds. */
export interface DraftRow {
  name: string;
  terms: Map<number, Datum>;
  lower: Datum;
  upper: Datum;
}

export interface StageDraft {
  columns: DraftColumn[];
  rows: DraftRow[];
  constant: Datum;
  incoming: number[];
  outgoing: number[];
  stateNames: string[];
}

export function emptyDraft(): StageDraft {
  return { columns: [], rows: [], constant: 0, incoming: [], outgoing: [], stateNames: [] };
}

/** The column is free and costless unless `settings` says otherwise. */
export function addColumn(draft: StageDraft, name: string, settings: Partial<DraftColumn> = {}): number {
  return draft.columns.push({ lower: -Infinity, upper: Infinity, cost: 0, integer: false, ...settings, name }) - 1;
}

/** A new column held equal to `column`, with those bounds of `like` that hold in every outcome. */
export function addCopy(draft: StageDraft, name: string, column: number, like = draft.columns[column]): number {
  const copy = addColumn(draft, name, {
    lower: typeof like.lower === "number" ? like.lower : -Infinity,
    upper: typeof like.upper === "number" ? like.upper : Infinity,
    integer: like.integer,
  });
  const terms = new Map<number, Datum>().set(copy, 1).set(column, -1);
  draft.rows.push({ name: `${name} is carried over`, terms, lower: 0, upper: 0 });
  return copy;
}

/** Moves a fixed limit on one decision into its bounds, if it can. A conflict stays a row, so that it can be named. */
export function absorbAsBounds(draft: StageDraft, { terms, lower, upper }: DraftRow): boolean {
  if (terms.size !== 1 || typeof lower !== "number" || typeof upper !== "number") return false;
  const [[index, coefficient]] = terms;
  const column = draft.columns[index];
  if (typeof coefficient !== "number" || coefficient === 0 || draft.incoming.includes(index)) return false;
  if (typeof column.lower !== "number" || typeof column.upper !== "number") return false;
  const [least, most] = (coefficient > 0 ? [lower, upper] : [upper, lower]).map(
    (limit) => asLimit(limit) / coefficient + 0,
  );
  if (!(Math.max(column.lower, least) <= Math.min(column.upper, most))) return false;
  column.lower = Math.max(column.lower, least);
  column.upper = Math.min(column.upper, most);
  return true;
}

export interface CompiledStage {
  template: StageTemplate;
  targets: RandomTarget[];
  /** For each target, its value given the stage's random values. */
  formulas: ((values: Float64Array) => number)[];
}

export function targetValues({ formulas }: CompiledStage, values: Float64Array): Float64Array {
  return new Float64Array(formulas.length).map((_, target) => formulas[target](values));
}

/** The template holds the values of the outcome `typical`. */
export function compileStage(draft: StageDraft, typical: Float64Array): CompiledStage {
  const targets: RandomTarget[] = [];
  const formulas: CompiledStage["formulas"] = [];
  const place = (datum: Datum, target: RandomTarget): number => {
    if (typeof datum === "number") return datum;
    targets.push(target);
    formulas.push(datum);
    return datum(typical);
  };
  const placeLimit = (datum: Datum, target: RandomTarget) =>
    place(typeof datum === "number" ? asLimit(datum) : (values) => asLimit(datum(values)), target);
  const builder = new LinearProgramBuilder();
  draft.columns.forEach(({ name, lower, upper, cost, integer }, column) => {
    builder.addColumn(name, {
      lower: placeLimit(lower, { kind: "lower", column }),
      upper: placeLimit(upper, { kind: "upper", column }),
      cost: place(cost, { kind: "cost", column }),
      integer,
    });
  });
  // Solvers refuse a program without columns.
  if (draft.columns.length === 0) builder.addColumn("nothing", { upper: 0 });
  draft.rows.forEach(({ name, terms, lower, upper }, row) => {
    const limits =
      lower === upper
        ? { equals: placeLimit(lower, { kind: "rightSide", row }) }
        : { lower: placeLimit(lower, { kind: "rowLower", row }), upper: placeLimit(upper, { kind: "rowUpper", row }) };
    builder.addRow(name, [], limits);
    terms.forEach((datum, column) => builder.addTerm(row, column, place(datum, { kind: "coefficient", row, column })));
  });
  builder.constant = place(draft.constant, { kind: "constant" });
  const states = { incoming: Int32Array.from(draft.incoming), outgoing: Int32Array.from(draft.outgoing) };
  return { template: { ...builder.build(), ...states, stateNames: draft.stateNames }, targets, formulas };
}

/** Like `compileStage`, but a number that is the same in all `outcomes` (at least one) goes into the template. */
export function compileVarying(draft: StageDraft, outcomes: Iterable<Float64Array>): CompiledStage {
  const stage = compileStage(draft, new Float64Array(0));
  let first: Float64Array | undefined;
  let steady = stage.targets.map((_, target) => target);
  for (const values of outcomes) {
    const reference = (first ??= targetValues(stage, values));
    steady = steady.filter((target) => stage.formulas[target](values) === reference[target]);
  }
  if (first) applyOutcome(stage.template, stage.targets, first);
  const dropped = new Set(steady);
  const varies = (_: unknown, target: number) => !dropped.has(target);
  return { template: stage.template, targets: stage.targets.filter(varies), formulas: stage.formulas.filter(varies) };
}
