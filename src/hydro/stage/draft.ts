/** A stage under construction: the linear program, with its states, random numbers, cost kinds and readings. */
import { asLimit, LinearProgramBuilder, type ColumnOptions, type Term } from "../../lp/linear-program.js";
import type { MakeUp, RandomTarget, StageTemplate } from "../../program/program.js";
import type { CostKind, Quantity } from "../quantities.js";

export interface State {
  name: string;
  incoming: number;
  outgoing: number;
}

/** A random number of the stage: `factor` times one of three things. */
export type Binding = { target: RandomTarget; factor: number } & (
  | { series: number }
  /** 1 in just this one of the node's outcomes, and else 0. */
  | { onlyOutcome: number }
  /** The most by which this series can fall below zero. */
  | { shortfallOf: number }
);

/** Adds `factor` times a column's value, a random number, a row's dual or 1 to an entry of a quantity. */
export interface Reading {
  quantity: Quantity;
  entry: number;
  source: "column" | "random" | "dual" | "one";
  index: number;
  factor: number;
  /** A column by whose value a random number is multiplied. */
  times?: number;
}

export interface Limit {
  /** Such as `minimum release of "Furnas"`. */
  name: string;
  unit: string;
  terms: Term[];
  side: "lower" | "upper";
  /** Without it, there is no limit. */
  bound: number | undefined;
  /** For each unit by which it is missed. Without it, the limit is hard. */
  price: number | undefined;
  kind: CostKind;
}

export const scaled = (terms: readonly Term[], factor: number): Term[] =>
  terms.map(([column, coefficient]) => [column, coefficient * factor]);

export class StageDraft {
  readonly lp = new LinearProgramBuilder();
  readonly bindings: Binding[] = [];
  readonly readings: Reading[] = [];
  readonly costKinds = new Map<number, CostKind>();
  /** The columns that measure by how much priced limits are missed. */
  readonly violations: number[] = [];
  readonly makeUps: MakeUp[] = [];
  /** The incoming state of a first stage. */
  readonly initialState: number[] = [];
  private readonly incoming: number[] = [];
  private readonly outgoing: number[] = [];
  private readonly stateNames: string[] = [];

  constructor(readonly hours: number) {}

  addPriced(name: string, kind: CostKind, options: ColumnOptions): number {
    const column = this.lp.addColumn(name, options);
    this.costKinds.set(column, kind);
    return column;
  }

  addViolation(name: string, kind: CostKind, options: ColumnOptions): number {
    const column = this.addPriced(name, kind, options);
    this.violations.push(column);
    return column;
  }

  addIncoming(name: string, initial: number): number {
    const column = this.lp.addColumn(`incoming ${name}`, { lower: -Infinity });
    this.incoming.push(column);
    this.initialState.push(initial);
    return column;
  }

  addOutgoing(name: string, options: ColumnOptions): number {
    const column = this.lp.addColumn(name, options);
    this.outgoing.push(column);
    this.stateNames.push(name);
    return column;
  }

  /** Saved policies know a state by its name, so that name must never change. */
  addState(name: string, initial: number, options: ColumnOptions): State {
    return { name, incoming: this.addIncoming(name, initial), outgoing: this.addOutgoing(name, options) };
  }

  /** The incoming state of a first stage, with the values that are given by name in place of the study's. */
  startingFrom(given?: ReadonlyMap<string, number>): Float64Array {
    return Float64Array.from(this.initialState, (initial, index) => given?.get(this.stateNames[index]) ?? initial);
  }

  outgoingNamed(name: string): number | undefined {
    return this.outgoing[this.stateNames.indexOf(name)];
  }

  /** A hard or priced limit on a sum that is never negative. */
  addLimit({ name, unit, terms, side, bound, price, kind }: Limit): void {
    if (bound === undefined) return;
    const row = this.lp.addRow(`${name} (${unit})`, terms, { [side]: bound, lazy: true });
    if (price === undefined) return;
    const [miss, sign, upper] = side === "lower" ? ["shortfall from", 1, bound] : ["excess over", -1, Infinity];
    this.lp.addTerm(row, this.addViolation(`${miss} ${name} (${unit})`, kind, { upper, cost: price }), sign);
  }

  report(quantity: Quantity, entry: number, terms: readonly Term[], constant = 0): void {
    for (const [index, factor] of terms) this.readings.push({ quantity, entry, source: "column", index, factor });
    if (constant !== 0) this.readings.push({ quantity, entry, source: "one", index: 0, factor: constant });
  }

  reportDual(quantity: Quantity, entry: number, row: number, factor: number): void {
    this.readings.push({ quantity, entry, source: "dual", index: row, factor });
  }

  template(): StageTemplate {
    const program = this.lp.build();
    for (const bounds of [program.lower, program.upper, program.rowLower, program.rowUpper])
      bounds.set(bounds.map(asLimit));
    return {
      ...program,
      incoming: Int32Array.from(this.incoming),
      outgoing: Int32Array.from(this.outgoing),
      stateNames: this.stateNames,
      ...(this.makeUps.length > 0 && { makeUps: this.makeUps }),
    };
  }
}
