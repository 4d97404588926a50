/**
 * Thermals whose output is fixed some stages ahead, as for cargoes of LNG. Each order is a state, which moves up by one
 * place a stage. It is one level for all blocks, so the states do not depend on how a stage is divided.
 */
import type { Period } from "../calendar.js";
import { systemAt } from "../changes.js";
import { periodsAfter } from "../periods-ahead.js";
import type { Study, Thermal } from "../system.js";
import type { Order, StudyContext } from "./context.js";
import type { Stage } from "./stage.js";
import { outputRange } from "./thermals.js";

/** Saved policies know the state by this name. */
const orderName = ({ step }: Study, { name }: Thermal, ahead: number) =>
  `output of "${name}" fixed ${ahead} ${step}${ahead === 1 ? "" : "s"} ahead (MW)`;

/** Gives a stage's orders, as [thermal][stages ahead − 1]; undefined where no unit has a lead time. */
export function orderPlanner({ study, terminalCuts }: StudyContext): (stage: number) => Order[][] | undefined {
  const { system } = study;
  const longest = Math.max(0, ...system.thermals.map(({ leadStages = 0 }) => leadStages));
  if (longest === 0) return () => undefined;
  const changes = system.changes.filter(({ table }) => table === "thermals");
  const known: Thermal[][] = [];
  const unitsIn = (period: Period) => (known[period.stage] ??= systemAt({ ...system, changes }, period).thermals);
  const firstPeriods = periodsAfter(study, 0, longest);
  return (stage) => {
    const later = periodsAfter(study, stage, longest);
    return system.thermals.map((unit, row) =>
      later.slice(0, unit.leadStages ?? 0).map((period, place): Order => {
        const first = unitsIn(firstPeriods[place])[row];
        const { minMw, maxMw } = outputRange(first);
        const initialMw = Math.min(maxMw, Math.max(minMw, first.committedMw ?? 0));
        const pastEnd = period.stage - study.stages;
        const isDelivered = pastEnd <= 0 || terminalCuts?.stateNames.includes(orderName(study, unit, pastEnd));
        return { initialMw, range: isDelivered ? outputRange(unitsIn(period)[row]) : undefined };
      }),
    );
  };
}

/** `outputs` is as [thermal][block]. They keep their cost, so an order is paid for when it is delivered. */
export function addLeadTimes({ draft, grid, system, context, whole }: Stage, outputs: number[][]): void {
  context.orders?.forEach((orders, row) => {
    if (orders.length === 0) return;
    const unit = system.thermals[row];
    const states = orders.map(({ initialMw, range }, place) =>
      draft.addState(orderName(whole.study, unit, place + 1), initialMw, {
        lower: range?.minMw ?? 0,
        upper: range?.maxMw ?? 0,
      }),
    );
    const equate = (name: string, column: number, incoming: number) =>
      draft.lp.addTerm(draft.lp.addRow(name, [[column, 1]], { equals: 0 }), incoming, -1);
    for (const { index, suffix } of grid.blocks)
      equate(`output of "${unit.name}"${suffix} as fixed ahead (MW)`, outputs[row][index], states[0].incoming);
    states.slice(0, -1).forEach(({ name, outgoing }, place) => {
      if (orders[place].range) equate(`memory of ${name}`, outgoing, states[place + 1].incoming);
    });
    draft.report("orderedMw", row, [[states.at(-1)!.outgoing, 1]], orders.at(-1)!.range ? 0 : NaN);
  });
}
