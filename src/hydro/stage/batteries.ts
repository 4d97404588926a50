/** Batteries over the day that the blocks make up. The day ends as it began, so they add no state. */
import type { Term } from "../../lp/linear-program.js";
import { HOURS_PER_DAY } from "../grid-system.js";
import type { Stage } from "./stage.js";

export function addBatteries({ draft: { lp }, grid, system }: Stage): void {
  system.batteries?.forEach(({ name, area, maxMw, capacityMwh, efficiency }, index) => {
    const levels = grid.blocks.map(({ suffix }) =>
      lp.addColumn(`energy in battery "${name}"${suffix} (MWh)`, { upper: capacityMwh }),
    );
    for (const block of grid.blocks) {
      const label = `battery "${name}"${block.suffix}`;
      const [charge, discharge] = ["charging", "discharging"].map((way) =>
        lp.addColumn(`${way} of ${label} (MW)`, { upper: maxMw }),
      );
      const hours = HOURS_PER_DAY * block.share;
      const balance: Term[] = [
        [levels[block.index], 1],
        [levels.at(block.index - 1)!, -1],
        [charge, -efficiency * hours],
        [discharge, hours],
      ];
      lp.addRow(`energy balance of ${label} (MWh)`, balance, { equals: 0 });
      // At a negative price it pays to do both, which a battery can only do by turns.
      const both = [charge, discharge].map((column): Term => [column, 1]);
      lp.addRow(`power of ${label} (MW)`, both, { upper: maxMw, lazy: true });
      grid.feed(area, block, [[discharge, 1]]);
      grid.feed(area, block, [[charge, 1]], -1);
      grid.report("chargeMw", index, block, [[charge, 1]]);
      grid.report("dischargeMw", index, block, [[discharge, 1]]);
      grid.report("batteryMwh", index, block, [[levels[block.index], 1]]);
    }
  });
}
