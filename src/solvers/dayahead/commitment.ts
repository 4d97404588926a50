/** Whether a plant is on, in which band of flow it runs, and when it starts. */
import type { StageDraft } from "../../hydro/stage/draft.js";
import type { LinearProgramBuilder, Term } from "../../lp/linear-program.js";
import type { ScheduledPlant } from "./case.js";
import type { Turbines } from "./turbines.js";

export interface Commitment {
  /** Fixed at 1 where being on neither costs nor requires anything. */
  on: number;
  /** By band; they sum to `on`. */
  inBand: number[];
  /** Where starts are priced or limited. */
  start?: number;
}

/** One column for each of some alternatives, of which exactly one holds where `parent` does. */
export function addChoice(lp: LinearProgramBuilder, name: string, count: number, parent: number): number[] {
  if (count === 1) return [parent];
  const columns = Array.from({ length: count }, (_, index) =>
    lp.addColumn(`${name}, ${index + 1}`, { upper: 1, integer: true }),
  );
  lp.addRow(name, [[parent, -1], ...columns.map((column): Term => [column, 1])], { equals: 0 });
  return columns;
}

export function addCommitment(draft: StageDraft, turbines: Turbines, flow: number, before?: Commitment): Commitment {
  const { lp } = draft;
  const { plant, bands } = turbines;
  const { name, startCost = 0, maxStarts, initiallyOn = false } = plant;
  const countsStarts = startCost > 0 || maxStarts !== undefined;
  const isCommitted = countsStarts || bands.length !== 1 || bands[0][0] > 0;
  const on = lp.addColumn(`"${name}" is on`, { lower: isCommitted ? 0 : 1, upper: 1, integer: isCommitted });
  if (!isCommitted) return { on, inBand: [on] };
  const inBand = addChoice(lp, `band of flow of "${name}"`, bands.length, on);
  const beyond = (end: 0 | 1): Term[] => [
    [flow, 1],
    ...inBand.map((column, band): Term => [column, -bands[band][end]]),
  ];
  lp.addRow(`flow through "${name}" above its minimum while on`, beyond(0), { lower: 0 });
  lp.addRow(`flow through "${name}" above its most while on`, beyond(1), { upper: 0 });
  if (!countsStarts) return { on, inBand };
  const start = draft.addPriced(`start of "${name}"`, "commitment", { upper: 1, cost: startCost });
  const row = lp.addRow(`"${name}" is on only after a start`, [[on, 1]], { upper: !before && initiallyOn ? 1 : 0 });
  for (const column of before ? [start, before.on] : [start]) lp.addTerm(row, column, -1);
  return { on, inBand, start };
}

export function addStartLimit(
  lp: LinearProgramBuilder,
  { name, maxStarts }: ScheduledPlant,
  stages: Commitment[],
): void {
  if (maxStarts === undefined) return;
  const starts = stages.map(({ start }): Term => [start!, 1]);
  lp.addRow(`starts of "${name}"`, starts, { upper: maxStarts });
}
