/** Unserved demand, and the links between areas. */
import type { Term } from "../../lp/linear-program.js";
import { scaled } from "./draft.js";
import type { Block } from "./grid.js";
import type { Stage } from "./stage.js";

export function addDeficit(stage: Stage): void {
  const { areas, demand } = stage.system;
  areas.forEach((_, area) => {
    const isHub = demand.mw.every((blocks) => blocks.every((byArea) => byArea[area] <= 0));
    if (!isHub) for (const block of stage.grid.blocks) addTiers(stage, area, block);
  });
}

function addTiers({ draft, grid, series, system, context }: Stage, areaIndex: number, block: Block): void {
  const area = system.areas[areaIndex];
  const driver = grid.driverOf("demand", area);
  const tiers = system.deficit.filter((tier) => (tier.area ?? area) === area);
  tiers.forEach(({ depth, cost }, tier) => {
    const name = `deficit tier ${tier + 1} of "${area}"${block.suffix} (MW)`;
    const depthMw = depth * Math.max(0, context.demandMw[block.index][areaIndex]);
    const upper = driver === undefined ? depthMw : Infinity;
    const column = draft.addPriced(name, "deficit", { upper, cost: cost * block.hours });
    if (driver !== undefined) series.cap(`depth of ${name}`, column, driver, depthMw);
    grid.feed(area, block, [[column, 1]]);
    grid.report("deficitMw", areaIndex, block, [[column, 1]]);
  });
}

export function addLinks({ draft, grid, system }: Stage): void {
  for (const block of grid.blocks) {
    const flows = new Map<string, Term[]>();
    system.links.forEach(({ name, from, to, maxMw, cost, loss = 0 }, index) => {
      const options = { upper: maxMw, cost: cost * block.hours };
      const mw: Term[] = [[draft.addPriced(`link "${name}"${block.suffix} (MW)`, "transmission", options), 1]];
      grid.feed(from, block, mw, -1);
      grid.feed(to, block, scaled(mw, 1 - loss));
      if (loss > 0) grid.report("lossMw", system.areas.indexOf(to), block, scaled(mw, loss));
      grid.report("linkMw", index, block, mw);
      flows.set(name, [...(flows.get(name) ?? []), ...mw]);
    });
    for (const { name, maxMw, terms, block: only } of system.linkLimits) {
      if (only !== undefined && only !== system.blocks[block.index]) continue;
      const sum = terms.flatMap(({ link, factor }) => scaled(flows.get(link) ?? [], factor));
      draft.lp.addRow(`joint link limit "${name}"${block.suffix} (MW)`, sum, { upper: maxMw, lazy: true });
    }
  }
}
