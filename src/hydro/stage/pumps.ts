import { scaled } from "./draft.js";
import { addProportional, addUntied } from "./plants.js";
import type { MachineTerms, Stage } from "./stage.js";

/** Returns each pump's consumption and flow, as [pump][block]. */
export function addPumps({ draft, grid, river, system, whole }: Stage): MachineTerms[][] {
  return system.pumps.map((pump, index) => {
    const { consumption, free } = whole.pumpModels[index];
    const limits = { minMw: pump.minMw ?? 0, maxMw: pump.maxMw, maxFlow: pump.maxFlow ?? Infinity };
    return grid.blocks.map((block) => {
      const label = `pump "${pump.name}"${block.suffix}`;
      const { mw, flow } = free
        ? addUntied(draft, "consumption", label, limits)
        : addProportional(draft, "consumption", label, pump.consumption ?? consumption, limits);
      grid.feed(pump.area, block, mw, -1);
      river.carry(scaled(flow, block.share), pump.from, pump.to);
      grid.report("pumpMw", index, block, mw);
      grid.report("pumpFlow", index, block, flow);
      return { mw, flow };
    });
  });
}
