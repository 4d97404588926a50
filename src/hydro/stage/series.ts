/** The random series of a stage. One without lags is written into the program; one with lags is a column and a state. */
import type { Term } from "../../lp/linear-program.js";
import type { RandomTarget } from "../../program/program.js";
import type { ScenarioProcess } from "../../scenarios/process.js";
import type { Quantity } from "../quantities.js";
import type { Step } from "../system.js";
import type { StageDraft } from "./draft.js";

export class StageSeries {
  private readonly lagged = new Map<number, number>();

  constructor(
    private readonly draft: StageDraft,
    private readonly names: string[],
  ) {}

  indexOf(name: string | undefined): number | undefined {
    const index = name === undefined ? -1 : this.names.indexOf(name);
    return index < 0 ? undefined : index;
  }

  /** The column that holds a series with lags. */
  columnOf(series: number): number | undefined {
    return this.lagged.get(series);
  }

  /** Makes a number of the program `factor` times a series without lags. */
  bind(target: RandomTarget, series: number, factor: number): void {
    this.draft.bindings.push({ target, series, factor });
  }

  /** Sets an equation, whose right side is 0, to `factor` times the series, and reports that. */
  supply(row: number, series: number, factor: number, quantity: Quantity, entry: number): void {
    const column = this.columnOf(series);
    if (column === undefined) this.bind({ kind: "rightSide", row }, series, factor);
    else this.draft.lp.addTerm(row, column, -factor);
    this.reportLatest(series, factor, quantity, entry);
  }

  /** Holds a column to `factor` times the series. Returns the row, where one is needed. */
  cap(name: string, capped: number, series: number, factor: number): number | undefined {
    const column = this.columnOf(series);
    if (column === undefined) return void this.bind({ kind: "upper", column: capped }, series, factor);
    const terms: Term[] = [
      [capped, 1],
      [column, -factor],
    ];
    return this.draft.lp.addRow(name, terms, { upper: 0, lazy: true });
  }

  /** Reports the multiple of a series that was last supplied or used as a cap. */
  reportLatest(series: number, factor: number, quantity: Quantity, entry: number): void {
    const { draft } = this;
    const column = this.columnOf(series);
    if (column !== undefined) draft.report(quantity, entry, [[column, factor]]);
    else draft.readings.push({ quantity, entry, source: "random", index: draft.bindings.length - 1, factor: 1 });
  }

  /** value − Σ weight × earlier value = the outcome, which keeps each stage convex in its lags. */
  addLags({ states, initial }: NonNullable<ScenarioProcess["lags"]>, weights: number[] | undefined, step: Step): void {
    const { lp } = this.draft;
    let [equation, newer] = [-1, -1];
    states.forEach(({ series, lag }, index) => {
      const name = `"${this.names[series]}" ${lag} ${step}${lag === 1 ? "" : "s"} back`;
      const { incoming, outgoing } = this.draft.addState(name, initial[index], { lower: -Infinity });
      if (lag === 1) {
        this.lagged.set(series, outgoing);
        equation = lp.addRow(`autoregression of "${this.names[series]}"`, [[outgoing, 1]], { equals: 0 });
        this.bind({ kind: "rightSide", row: equation }, series, 1);
      } else {
        lp.addTerm(lp.addRow(`memory of ${name}`, [[outgoing, 1]], { equals: 0 }), newer, -1);
      }
      lp.addTerm(equation, incoming, -(weights?.[index] ?? 0));
      newer = incoming;
    });
  }
}
