import type { Findings } from "../tables/findings.js";
import type { Table } from "../tables/read-table.js";
import type { Settings } from "./settings.js";
import type { CaseTableSpec, ColumnsOf, TableName } from "./table-specs.js";

/** What a table's cells may depend on while the case is still being read. */
export interface ReadingContext {
  settings: Settings;
  findings: Findings;
  specs: Record<TableName, CaseTableSpec>;
  table(name: "reservoirs"): Table<ColumnsOf<"reservoirs">>;
}
