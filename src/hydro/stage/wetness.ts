/** The states of the regional inflow model in one stage. Their weights are random, but only ever multiply incoming states. */
import type { Wetness, WetnessTerm } from "../../scenarios/process.js";
import type { Quantity } from "../quantities.js";
import type { StageDraft, State } from "./draft.js";

export class StageWetness {
  private readonly states: State[];
  /** By series, and then by outgoing state: its terms, each with the place of its weight in an outcome. */
  private readonly terms: (WetnessTerm & { place: number })[][];

  constructor(
    private readonly draft: StageDraft,
    { names, initial, steps }: Wetness,
    step: number,
    seriesCount: number,
  ) {
    this.states = names.map((name, index) => draft.addState(name, initial[index], { lower: -Infinity }));
    this.terms = Array.from({ length: seriesCount + names.length }, () => []);
    steps[step].forEach((term, index) => this.terms[term.entry].push({ ...term, place: this.terms.length + index }));
    this.states.forEach(({ name, outgoing }, index) => {
      this.setRow(
        draft.lp.addRow(`course of ${name}`, [[outgoing, 1]], { equals: 0 }),
        "rightSide",
        seriesCount + index,
        1,
      );
    });
  }

  /** Makes a side of the row `factor` times a series or an outgoing state. Its constant is the last binding. */
  setRow(row: number, side: "rightSide" | "rowUpper", entry: number, factor: number): void {
    const { draft } = this;
    for (const { state, weight, place } of factor === 0 ? [] : this.terms[entry]) {
      const column = this.states[state].incoming;
      draft.lp.addTerm(row, column, -factor * weight);
      draft.bindings.push({ target: { kind: "coefficient", row, column }, series: place, factor: -factor });
    }
    draft.bindings.push({ target: { kind: side, row }, series: entry, factor });
  }

  /** Reports what the states add in the row that was last set. */
  reportLatest(series: number, factor: number, quantity: Quantity, entry: number): void {
    const terms = factor === 0 ? [] : this.terms[series];
    terms.forEach(({ state }, place) => {
      const index = this.draft.bindings.length - 1 - terms.length + place;
      this.draft.readings.push({
        quantity,
        entry,
        source: "random",
        index,
        factor: -1,
        times: this.states[state].incoming,
      });
    });
  }
}
