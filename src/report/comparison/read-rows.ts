import { existsSync } from "node:fs";
import { join } from "node:path";
import { Findings } from "../../formats/tables/findings.js";
import { readCsv } from "../../formats/tables/read-csv.js";
import type { Run } from "../page/run.js";

/** A run, and where its tables lie with all their rows and digits. */
export interface ComparedRun extends Run {
  folder: string;
}

/** Those of the run's main simulation, by column; undefined if the run has no such table. */
export function readRows({ folder, summary }: ComparedRun, table: string): Record<string, string>[] | undefined {
  const file = join(folder, `${table}.csv`);
  if (!summary || !existsSync(file)) return undefined;
  const [header, ...body] = readCsv(file, new Set(["simulation", "table", "column"]), {}, new Findings()).rows;
  const rows = body.map(({ cells }) =>
    Object.fromEntries(header.cells.map((title, place) => [title, String(cells[place] ?? "")])),
  );
  return rows.filter(({ simulation }) => simulation === undefined || simulation === summary.simulation?.source);
}

export const datesOf = ({ summary }: Run) => summary?.study?.periods.map(({ start }) => start) ?? [];
