import { InputError } from "../../common/errors.js";
import { didYouMean } from "../../common/suggest.js";
import { checkLimit } from "../limits.js";
import type { Core } from "./core.js";
import { linesOf, readSections, skipTitle, type Line } from "./sections.js";

/** Periods count from 0. */
export interface Periods {
  names: string[];
  ofColumn: number[];
  ofRow: number[];
}

export function findPeriod(names: string[], name: string, line: Line): number {
  const period = names.indexOf(name);
  if (period < 0) throw line.error(`The time file has no period "${name}".${didYouMean(name, names)}`);
  return period;
}

/** Each line gives the first column and the first row of a period. */
function implicitPeriods(core: Core, lines: Line[]): Periods {
  const ofColumn = core.columns.map(() => 0);
  const ofRow = core.rows.map(() => 0);
  let [previousColumn, previousRow] = [0, 0];
  const names = lines.map((line, period) => {
    line.expect("column row period", 3);
    const column = core.column(line.words[0], line);
    const named = core.row(line.words[1], line);
    // The objective stands for the top of the rows, wherever it is listed.
    const row = named === core.objective && previousRow === 0 ? 0 : named;
    if (column < previousColumn || row < previousRow) {
      throw line.error("This period starts before the one above it; periods must follow the order of the core.");
    }
    ofColumn.fill(period, column);
    ofRow.fill(period, row);
    [previousColumn, previousRow] = [column, row];
    return line.words[2];
  });
  return { names, ofColumn, ofRow };
}

/** The periods are only named; ROWS and COLUMNS then give each name its period. */
function explicitPeriods(core: Core, file: string, lines: Line[], rows: Line[], columns: Line[]): Periods {
  const names = lines.map((line) => line.words[line.words.length - 1]);
  const assign = (what: "row" | "column", assignments: Line[], periods: number[]) => {
    for (const line of assignments) {
      line.expect(`${what} period`, 2);
      periods[core[what](line.words[0], line)] = findPeriod(names, line.words[1], line);
    }
    const missing = core[`${what}s`][periods.indexOf(-1)];
    if (missing) throw new InputError({ file, message: `It gives no period for the ${what} "${missing.name}".` });
    return periods;
  };
  return {
    names,
    ofRow: assign(
      "row",
      rows,
      core.rows.map((row) => (row.type === "N" ? 0 : -1)),
    ),
    ofColumn: assign(
      "column",
      columns,
      core.columns.map(() => -1),
    ),
  };
}

export function readTime(file: string, core: Core, notices: Set<string>): Periods {
  const sections = readSections(file, notices, core.dollarNames);
  for (const section of sections) {
    if (!["PERIODS", "ROWS", "COLUMNS"].includes(section.name)) skipTitle(section, "TIME", "PERIODS, ROWS and COLUMNS");
  }
  const [lines, rows, columns] = ["PERIODS", "ROWS", "COLUMNS"].map((name) => linesOf(sections, name));
  if (lines.length === 0) throw new InputError({ file, message: "It lists no PERIODS." });
  checkLimit("stages", lines.length, file);
  const periods =
    rows.length + columns.length > 0 ? explicitPeriods(core, file, lines, rows, columns) : implicitPeriods(core, lines);
  const repeated = periods.names.findIndex((name, period) => periods.names.indexOf(name) < period);
  if (repeated >= 0) throw lines[repeated].error(`The period "${periods.names[repeated]}" is named twice.`);
  return periods;
}
