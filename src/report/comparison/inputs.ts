/** Which inputs differ between runs. What varies in time is compared on the dates that both runs cover. */
import { groupBy } from "../../formats/case/names.js";
import { type ComparedRun, datesOf, readRows } from "./read-rows.js";

export interface InputChange {
  table: string;
  name: string;
  column: string;
  /** Where it varies in time: the first date that differs, on which the values are given, and how many stages do. */
  from?: string;
  stages?: number;
  /** Empty where a run has none. */
  before: string;
  after: string;
}

type Rows = Record<string, string>[];

function changesBetween(before: Rows, after: Rows, dates: string[]): InputChange[] {
  const keyed = (rows: Rows) => groupBy(rows, ({ table, name, column }) => JSON.stringify([table, name, column]));
  const sides = [keyed(before), keyed(after)];
  const members = [before, after].map((rows) => new Set(rows.map(({ table, name }) => `${table} ${name}`)));
  const told = new Set<string>();
  return [...new Set(sides.flatMap((side) => [...side.keys()]))].flatMap((key): InputChange[] => {
    const [table, name, column] = JSON.parse(key) as string[];
    const [was, is] = members.map((names) => names.has(`${table} ${name}`));
    if (was !== is) {
      // A row that comes or goes is one change, not one for each of its columns.
      if (told.has(`${table} ${name}`)) return [];
      told.add(`${table} ${name}`);
      return [{ table, name, column: "", before: was ? "present" : "", after: is ? "present" : "" }];
    }
    const steps = sides.map((side) => side.get(key) ?? []);
    const on = (date: string) => steps.map((rows) => rows.findLast(({ from }) => from <= date)?.value ?? "");
    const isDated = steps.flat().some(({ from }) => from !== "");
    const differing = (isDated ? dates : [""]).filter((date) => on(date)[0] !== on(date)[1]);
    if (differing.length === 0) return [];
    const [first, second] = on(differing[0]);
    return [
      {
        table,
        name,
        column,
        ...(isDated && { from: differing[0], stages: differing.length }),
        before: first,
        after: second,
      },
    ];
  });
}

/** For each run after the first; undefined where one of the two stored no inputs. */
export function inputChanges([first, ...others]: ComparedRun[]): (InputChange[] | undefined)[] {
  const base = readRows(first, "inputs");
  const baseDates = datesOf(first);
  const baseEnd = base?.find(({ table, column }) => table === "study" && column === "end")?.value ?? "";
  return others.map((other) => {
    const own = readRows(other, "inputs");
    const shared = datesOf(other).filter((date) => date >= baseDates[0] && date <= baseEnd);
    return base && own && changesBetween(base, own, shared);
  });
}
