/** Markets in which any amount within limits is bought or sold at a given price. A sale is a negative cost. */
import type { Market } from "../system.js";
import type { Stage } from "./stage.js";

/** A market's results stand under its first row. */
export const firstRowOf = (markets: Market[], name: string) => markets.findIndex((market) => market.name === name);

export function addTrade({ draft, grid, series, system }: Stage): void {
  const { markets = [], blocks } = system;
  for (const name of new Set(markets.map((market) => market.name))) {
    const rows = markets.filter((market) => market.name === name);
    const driver = series.asPrice(grid.driverOf("markets", name), `the price of "${name}"`);
    for (const block of grid.blocks) {
      const entry = grid.entry(firstRowOf(markets, name), block);
      const market =
        rows.find((row) => row.block === blocks[block.index]) ?? rows.find((row) => row.block === undefined);
      if (!market) {
        draft.report("marketPrice", entry, [], NaN);
        continue;
      }
      const { area, price, maxBuyMw = 0, maxSellMw = 0 } = market;
      const options = { lower: 0 - maxSellMw, upper: maxBuyMw, cost: price * block.hours };
      const column = draft.addPriced(`net purchase from "${name}"${block.suffix} (MW)`, "market", options);
      grid.feed(area, block, [[column, 1]]);
      draft.report("marketMw", entry, [[column, 1]]);
      if (driver === undefined) {
        draft.report("marketPrice", entry, [], price);
        continue;
      }
      series.bind({ kind: "cost", column }, driver, options.cost);
      const index = draft.bindings.length - 1;
      draft.readings.push({ quantity: "marketPrice", entry, source: "random", index, factor: 1 / block.hours });
    }
  }
}
