/** Limits on a thermal's yearly hours at full load: in each scenario, and on the mean over all scenarios. */
import type { Term } from "../../lp/linear-program.js";
import type { Thermal } from "../system.js";
import type { BudgetPosition, YearPosition } from "./context.js";
import type { StageDraft } from "./draft.js";
import type { Stage } from "./stage.js";

export const limitsHours = (unit: Thermal) => unit.minHours !== undefined || unit.maxHours !== undefined;
export const limitsMeanHours = (unit: Thermal) => unit.minMeanHours !== undefined || unit.maxMeanHours !== undefined;

const LEAP_YEAR_HOURS = 8784;

export function addOperatingHours({ draft, grid, system, context, whole }: Stage, outputs: number[][]): void {
  system.thermals.forEach((unit, index) => {
    const ratedMw = whole.largest.thermals[index].maxMw;
    const hoursRun = () =>
      grid.blocks.map((block): Term => [outputs[index][block.index], block.hours / (ratedMw || 1)]);
    if (context.year && limitsHours(unit)) {
      const { hours, stages } = whole.study;
      addYearlyCount(draft, unit, hoursRun(), context.year, hours === undefined ? LEAP_YEAR_HOURS : hours * stages);
    }
    if (context.budget && limitsMeanHours(unit)) addBudgets(draft, unit, hoursRun(), context.budget);
  });
}

/** The hours so far are a state, which the first stage of a year does not read. */
function addYearlyCount(draft: StageDraft, unit: Thermal, hoursRun: Term[], year: YearPosition, upper: number): void {
  const count = draft.addState(`operating hours of "${unit.name}" this year (h)`, 0, { upper });
  const sum: Term[] = [...hoursRun, [count.incoming, year.opens ? 0 : 1], [count.outgoing, -1]];
  draft.lp.addRow(`count of ${count.name}`, sum, { equals: 0 });
  const share = year.closingShare;
  if (share === undefined) return;
  const add = (what: string, side: "lower" | "upper", hours?: number, price?: number) => {
    const limit = { name: `${what} yearly hours of "${unit.name}"`, unit: "h", bound: hours && hours * share };
    draft.addLimit({ ...limit, terms: [[count.outgoing, 1]], side, price, kind: "operatingHours" });
  };
  add("minimum", "lower", unit.minHours, unit.minHoursCost);
  add("maximum", "upper", unit.maxHours, unit.maxHoursCost);
}

/**
 * A node hands each branch a budget for each year: the mean hours still to be run, should that branch occur.
 * Hours now + Σ probability × budget then answers to the node's own budget, and in stage 1 to the limit itself.
 */
function addBudgets(draft: StageDraft, unit: Thermal, hoursRun: Term[], budget: BudgetPosition): void {
  const { years, arrival, departures } = budget;
  years.forEach(({ year, share, hoursLeft }, position) => {
    const label = `hours of "${unit.name}" in year ${year}`;
    const nameOf = (branch: number) => `budget ${branch + 1} for the ${label} (h)`;
    const handedOn = (hoursLeft > 0 ? departures : []).map((probability, branch): Term => [
      draft.addOutgoing(nameOf(branch), { upper: hoursLeft }),
      probability,
    ]);
    const bound = (hours?: number) => (hours === undefined ? undefined : arrival ? 0 : hours * share);
    const limits = { lower: bound(unit.minMeanHours), upper: bound(unit.maxMeanHours) };
    const row = draft.lp.addRow(`mean ${label} (h)`, [...(position === 0 ? hoursRun : []), ...handedOn], limits);
    if (!arrival) return;
    for (let branch = 0; branch < arrival.branches; branch++) {
      const column = draft.addIncoming(nameOf(branch), 0);
      const onlyOutcome = branch - arrival.first;
      if (onlyOutcome < 0 || onlyOutcome >= arrival.outcomes) continue;
      draft.lp.addTerm(row, column, -1 / arrival.outcomes);
      if (arrival.outcomes > 1)
        draft.bindings.push({ target: { kind: "coefficient", row, column }, onlyOutcome, factor: -1 });
    }
  });
}
