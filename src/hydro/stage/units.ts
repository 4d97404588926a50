/** A plant's units in one block, for a solver that ties output to flow itself: how many run, and with what flow. */
import type { LinearProgramBuilder, Term } from "../../lp/linear-program.js";
import type { UnitLot } from "../production/types.js";
import type { MachineTerms } from "./stage.js";

/** The columns of a lot's running units, and of their flow and output together. */
export interface LotColumns {
  lot: UnitLot;
  count: number;
  flow: number;
  mw: number;
}

interface PlantTerms extends MachineTerms {
  lots?: LotColumns[];
}

/** Empty for a plant whose units need no dispatch. */
export const lotsOf = (terms: PlantTerms): LotColumns[] => terms.lots ?? [];

/** `share` is the part of each unit that is in service. The lots' output is not yet tied to the plant's. */
export function withLots(
  lp: LinearProgramBuilder,
  plant: MachineTerms,
  label: string,
  unitLots: UnitLot[],
  share: number,
): PlantTerms {
  const lots = unitLots.map((lot, index): LotColumns => {
    const name = `lot ${index + 1} of ${label}`;
    const running = { lower: lot.isAlwaysOn ? lot.count : 0, upper: lot.count, integer: true };
    const count = lp.addColumn(`units running in ${name}`, running);
    const flow = lp.addColumn(`flow through ${name} (m³/s)`, { upper: share * lot.count * lot.high });
    const mw = lp.addColumn(`output of ${name} (MW)`, { upper: share * lot.count * lot.maxMw });
    const lessEach = (column: number, each: number): Term[] => [
      [column, 1],
      [count, -share * each],
    ];
    if (!lot.isAlwaysOn) {
      lp.addRow(`most flow through ${name} (m³/s)`, lessEach(flow, lot.high), { upper: 0 });
      if (lot.low > 0) lp.addRow(`minimum flow through ${name} (m³/s)`, lessEach(flow, lot.low), { lower: 0 });
      if (lot.maxMw < Infinity) lp.addRow(`most output of ${name} (MW)`, lessEach(mw, lot.maxMw), { upper: 0 });
    }
    return { lot, count, flow, mw };
  });
  for (const group of new Set(unitLots.map((lot) => lot.group))) {
    const rivals = lots.filter(({ lot }) => lot.group === group);
    const counts = rivals.map(({ count }): Term => [count, 1]);
    if (rivals.length > 1) lp.addRow(`units in group ${group + 1} of ${label}`, counts, { upper: rivals[0].lot.count });
  }
  lp.addRow(`flow through the units of ${label} (m³/s)`, [...plant.flow, ...lots.map(({ flow }): Term => [flow, -1])], {
    equals: 0,
  });
  return { ...plant, lots };
}
