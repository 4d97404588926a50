/** The user's own constraints. Read everything that they can name first. */
import { TERM_SOURCES } from "../../hydro/constraint-terms.js";
import { reservoirAreas } from "../../hydro/reservoir-areas.js";
import type { Constraint, ConstraintTerm, PowerSystem } from "../../hydro/system.js";
import { suggestion } from "../tables/columns.js";
import { keyOf, quoted } from "../tables/grid.js";
import { groupBy, Names, repeats } from "./names.js";
import type { CaseReader, CaseRow } from "./reader.js";

type Water = Pick<PowerSystem, "reservoirs" | "plants" | "canals">;
type Kind = ConstraintTerm["kind"];

const orList = (words: string[]) => new Intl.ListFormat("en-GB", { type: "disjunction" }).format(words);

/** Where a name fits two kinds, these take the first: a plant and its lake, or a lake and its area, often share one. */
const TAKES_FIRST_KIND = ["turbined", "stored_energy"];

/** `of` is a name, or a kind and a name, as in "thermal: Angra". */
function readTerm(reader: CaseReader, { row, quantity, of, factor = 1 }: CaseRow<"constraints">): ConstraintTerm[] {
  if (!quantity || of === "") return [];
  const complain = (message: string) => (reader.table("constraints").complain(row, "of", message), []);
  const kinds = Object.keys(TERM_SOURCES[quantity]) as Kind[];
  const fitting = (name: string, among: Kind[]) =>
    among.flatMap((kind): ConstraintTerm[] => {
      const found = reader.names.get(kind)?.find(name);
      return found === undefined ? [] : [{ quantity, kind, of: found, factor }];
    });
  const [, prefix = "", rest = ""] = /^([^:]+):\s*(.+)$/.exec(of) ?? [];
  const stated = kinds.filter((kind) => kind === keyOf(prefix));
  const plain = fitting(of, kinds);
  const found = plain.length > 0 ? plain : fitting(rest, stated);
  if (found.length > 1 && !TAKES_FIRST_KIND.includes(quantity)) {
    const choices = found.map(({ kind, of: name }) => quoted(`${kind}: ${name}`));
    return complain(`Several things go by this name. Write ${orList(choices)}.`);
  }
  // The names of a table that could not be read are unknown, and it has its own complaint.
  if (found.length > 0 || kinds.some((kind) => !reader.names.has(kind))) return found.slice(0, 1);
  const [name, among] = stated.length > 0 ? [rest, stated] : [of, kinds];
  const known = among.flatMap((kind) => [...reader.names.get(kind)!.exact]);
  return complain(
    `There is no ${orList(among)} ${quoted(name)}.${suggestion(name, known) || " Mend the name, or the quantity."}`,
  );
}

/** Gathers the limits and the price in one row, where they are checked against each other and against `changes`. */
function gatherLimits(reader: CaseReader, rows: CaseRow<"constraints">[]): Pick<Constraint, "min" | "max" | "cost"> {
  const { complain, isSound } = reader.table("constraints");
  const holder = rows.find(({ min, max, cost }) => (min ?? max ?? cost) !== undefined) ?? rows[0];
  for (const column of ["min", "max", "cost"] as const) {
    const [first, ...rest] = rows.filter((row) => row[column] !== undefined);
    for (const { row } of isSound ? rest.filter((other) => other[column] !== first[column]) : [])
      complain(row, column, `Row ${first.row} gives it as ${first[column]}. Make them equal, or leave this one empty.`);
    if (first) holder[column] = first[column];
  }
  return { min: holder.min, max: holder.max, cost: holder.cost };
}

/** In any variant. */
const isLimitedByChanges = (reader: CaseReader, name: string) =>
  reader
    .table("changes")
    .rows.some(
      (row) =>
        row.table === "constraints" && keyOf(row.name ?? name) === keyOf(name) && keyOf(row.column ?? "") !== "cost",
    );

export function readConstraints(reader: CaseReader, water: Water): Constraint[] {
  const { rows: allRows, complain, isSound } = reader.table("constraints");
  const groups = [...groupBy(allRows, ({ name }) => keyOf(name)).values()];
  for (const rows of groups) for (const row of rows) row.name = rows[0].name;
  const names = groups.map(([{ name }]) => name);
  if (isSound) reader.names.set("constraint", new Names("constraint", names));
  const areas = allRows.length > 0 && reader.table("plants").isSound ? reservoirAreas(water) : undefined;
  return groups.map((rows) => {
    const [{ name, row: firstRow }] = rows;
    const limits = gatherLimits(reader, rows);
    if (isSound && (limits.min ?? limits.max) === undefined && !isLimitedByChanges(reader, name))
      complain(firstRow, "min", `${quoted(name)} limits nothing. Give min or max in one of its rows, or in changes.`);
    const read = rows.flatMap((given) => readTerm(reader, given).map((term) => ({ term, row: given.row })));
    for (const [repeat, first] of repeats(read, ({ term }) => `${term.quantity} ${term.kind} ${term.of}`))
      complain(repeat.row, "of", `Row ${first.row} already puts this in the constraint. Remove one.`);
    for (const { term, row } of read) {
      if (term.kind === "area" && areas && !areas.includes(term.of))
        complain(
          row,
          "of",
          `No reservoir feeds a plant in ${quoted(term.of)} first. Name another area, or a reservoir.`,
        );
    }
    return { name, ...limits, terms: read.map(({ term }) => term) };
  });
}
