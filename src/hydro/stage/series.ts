/** The random series of a stage. One without lags is written into the program; one with lags is a column and a state. */
import { InputError } from "../../common/errors.js";
import type { Term } from "../../lp/linear-program.js";
import type { RandomTarget } from "../../program/program.js";
import type { ScenarioProcess } from "../../scenarios/process.js";
import type { Quantity } from "../quantities.js";
import type { Step } from "../system.js";
import { scaled, type StageDraft, type State } from "./draft.js";
import type { StageWetness } from "./wetness.js";

/** column = Σ terms + the outcome of `series`, if given. The terms are on states and earlier equations. */
export interface SeriesEquation {
  column: number;
  terms: Term[];
  series?: number;
}

export class StageSeries {
  /** The states that carry the series' past, each with its place in the program's state. */
  readonly memory: (State & { place: number })[] = [];
  /** In the order in which they can be solved. */
  readonly equations: SeriesEquation[] = [];
  private readonly lagged = new Map<number, number>();

  constructor(
    private readonly draft: StageDraft,
    private readonly names: string[],
    private readonly wetness?: StageWetness,
  ) {}

  indexOf(name: string | undefined): number | undefined {
    const index = name === undefined ? -1 : this.names.indexOf(name);
    return index < 0 ? undefined : index;
  }

  /** The column that holds a series with lags. */
  columnOf(series: number): number | undefined {
    return this.lagged.get(series);
  }

  /** Refuses a series with lags as the driver of a price, such as `the cost of "Gas"`. */
  asPrice(series: number | undefined, what: string): number | undefined {
    if (series === undefined || this.columnOf(series) === undefined) return series;
    throw new InputError(
      `The series that drives ${what} depends on its own past, and cuts are not valid for such a price. ` +
        `Use inflows.model lattice or tree, or set inflows.max_order to 0.`,
    );
  }

  /** Makes a number of the program `factor` times a series without lags. */
  bind(target: RandomTarget, series: number, factor: number): void {
    this.draft.bindings.push({ target, series, factor });
  }

  /** Sets an equation, whose right side is 0, to `factor` times the series, and reports that. */
  supply(row: number, series: number, factor: number, quantity: Quantity, entry: number): void {
    const column = this.columnOf(series);
    if (this.wetness) this.wetness.setRow(row, "rightSide", series, factor);
    else if (column === undefined) this.bind({ kind: "rightSide", row }, series, factor);
    else this.draft.lp.addTerm(row, column, -factor);
    this.reportLatest(series, factor, quantity, entry);
  }

  /** Holds a column to `factor` times the series. Returns the row, where the series can fall below zero. */
  cap(name: string, capped: number, series: number, factor: number): number | undefined {
    const { wetness, draft } = this;
    if (wetness)
      return void wetness.setRow(draft.lp.addRow(name, [[capped, 1]], { upper: 0 }), "rowUpper", series, factor);
    const column = this.columnOf(series);
    if (column === undefined) return void this.bind({ kind: "upper", column: capped }, series, factor);
    const terms: Term[] = [
      [capped, 1],
      [column, -factor],
    ];
    return this.draft.lp.addRow(name, terms, { upper: 0, lazy: true });
  }

  /**
   * Lets a column make up for `factor` times what a series with lags falls below zero. That limit is not convex in the
   * lags, so cuts see the most that the series can lack in each outcome, and only a policy's decisions the limit itself.
   */
  limitMakeUp(column: number, series: number, factor: number): void {
    this.draft.bindings.push({ target: { kind: "upper", column }, shortfallOf: series, factor });
    this.draft.makeUps.push({ column, covered: this.lagged.get(series)!, factor });
  }

  /** Reports the multiple of a series that was last supplied or used as a cap. */
  reportLatest(series: number, factor: number, quantity: Quantity, entry: number): void {
    const { draft } = this;
    const column = this.columnOf(series);
    if (column !== undefined) draft.report(quantity, entry, [[column, factor]]);
    else draft.readings.push({ quantity, entry, source: "random", index: draft.bindings.length - 1, factor: 1 });
    this.wetness?.reportLatest(series, factor, quantity, entry);
  }

  /** value − Σ weight × earlier value = the outcome, which keeps each stage convex in its lags. */
  addLags({ states, initial }: NonNullable<ScenarioProcess["lags"]>, weights: number[] | undefined, step: Step): void {
    const names = states.map(({ series, lag }) => `"${this.names[series]}" ${lag} ${step}${lag === 1 ? "" : "s"} back`);
    const memory = names.map((name, index) => this.remember(name, initial[index]));
    states.forEach(({ series, lag }, index) => {
      const column = memory[index].outgoing;
      if (lag > 1)
        return this.equate(`memory of ${names[index]}`, { column, terms: [[memory[index - 1].incoming, 1]] });
      const terms: Term[] = [];
      for (let at = index; states[at]?.series === series; at++) terms.push([memory[at].incoming, weights?.[at] ?? 0]);
      this.equate(`autoregression of "${this.names[series]}"`, { column, terms, series });
    });
  }

  private remember(name: string, initial: number): State {
    const place = this.draft.initialState.length;
    const state = this.draft.addState(name, initial, { lower: -Infinity });
    this.memory.push({ ...state, place });
    return state;
  }

  /** An equation with a series gives that series' value. */
  private equate(name: string, equation: SeriesEquation): void {
    const { column, terms, series } = equation;
    const row = this.draft.lp.addRow(name, [[column, 1], ...scaled(terms, -1)], { equals: 0 });
    this.equations.push(equation);
    if (series === undefined) return;
    this.lagged.set(series, column);
    this.bind({ kind: "rightSide", row }, series, 1);
  }
}
