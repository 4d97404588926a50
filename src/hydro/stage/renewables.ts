import { highestEnergyPrice } from "../yields.js";
import type { Stage } from "./stage.js";

export function addRenewables({ draft, grid, series, system, context, whole }: Stage): void {
  system.renewables.forEach(({ name, area, maxMw }, index) => {
    const driver = grid.driverOf("renewables", name);
    for (const block of grid.blocks) {
      const label = `"${name}"${block.suffix} (MW)`;
      const availableMw = maxMw * context.availability[index][block.index];
      const entry = grid.entry(index, block);
      const column = draft.lp.addColumn(`output of ${label}`, { upper: driver === undefined ? availableMw : Infinity });
      grid.feed(area, block, [[column, 1]]);
      draft.report("renewableMw", entry, [[column, 1]]);
      draft.report("curtailedMw", entry, [[column, -1]], driver === undefined ? availableMw : 0);
      if (driver === undefined) continue;

      const cap = series.cap(`availability of ${label}`, column, driver, availableMw);
      series.reportLatest(driver, availableMw, "curtailedMw", entry);
      if (cap === undefined) continue;
      // An autoregression can fall below zero, and clipping it would make the cuts invalid.
      const cost = 2 * highestEnergyPrice(whole.largest) * block.hours;
      const makeUp = draft.addViolation(`make-up for a negative output of ${label}`, "artificialInflow", { cost });
      draft.lp.addTerm(cap, makeUp, -1);
      series.limitMakeUp(makeUp, driver, availableMw);
      draft.report("curtailedMw", entry, [[makeUp, 1]]);
    }
  });
}
