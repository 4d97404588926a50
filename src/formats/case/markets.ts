/** The `markets` table. Read `demand` first, which defines the areas and the blocks. */
import type { Market } from "../../hydro/system.js";
import { keyOf, quoted } from "../tables/grid.js";
import { groupBy, Names, repeats } from "./names.js";
import { fieldsOf, type CaseReader } from "./reader.js";

export function readMarkets(reader: CaseReader): Market[] {
  const { rows: allRows, complain, isSound, file } = reader.table("markets");
  const groups = [...groupBy(allRows, ({ name }) => keyOf(name)).values()];
  const names = groups.map(([{ name }]) => name);
  if (isSound) reader.names.set("market", new Names("market", names));
  for (const rows of isSound ? groups : []) {
    const [{ name, area, row: firstRow }] = rows;
    for (const row of rows) {
      row.name = name;
      if (area && row.area && row.area !== area)
        complain(
          row.row,
          "area",
          `Row ${firstRow} puts ${quoted(name)} in ${quoted(area)}. Give this one another name.`,
        );
    }
    for (const [repeat, first] of repeats(rows, ({ block, row }) => (block === "" ? row : block)))
      complain(repeat.row, "name", `Row ${first.row} already gives this market. Rename one, or give each its block.`);
    const isOpened = reader.table("changes").rows.some(({ table }) => table === "markets");
    if (!isOpened && !rows.some((row) => row.max_buy_mw || row.max_sell_mw)) {
      const message = `Nothing can be traded in ${quoted(name)}, as a missing limit is 0. Give max_buy_mw or max_sell_mw.`;
      reader.findings.notice({ file, row: firstRow, message });
    }
  }
  return allRows.map((row) => fieldsOf(row));
}
