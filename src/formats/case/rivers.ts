/** Checks of the ways in which water passes from one reservoir to another. */
import { quoted } from "../tables/grid.js";
import { groupBy } from "./names.js";
import type { CaseReader, CaseRow } from "./reader.js";

interface Reach {
  from: string;
  to: string;
  complain: (message: string) => void;
}

function reachesOf(
  reader: CaseReader,
  name: "reservoirs" | "plants" | "canals" | "pumps",
  fromColumn: string,
  toColumn: string,
): Reach[] {
  const { rows, complain } = reader.table(name);
  return rows.flatMap((row: Record<string, unknown> & { row: number }) => {
    const [from, to] = [row[fromColumn], row[toColumn]] as (string | undefined)[];
    return from && to ? { from, to, complain: (message: string) => complain(row.row, toColumn, message) } : [];
  });
}

/** A depth-first walk on a stack of its own, since a river may be longer than the call stack allows. */
function checkCycles(reaches: Reach[]): void {
  const unwalked = groupBy(reaches, ({ from }) => from);
  for (const source of unwalked.keys()) {
    const path = [source];
    const depthOf = new Map([[source, 0]]);
    while (path.length > 0) {
      const reach = unwalked.get(path[path.length - 1])?.pop();
      const depth = reach && depthOf.get(reach.to);
      if (!reach) depthOf.delete(path.pop() as string);
      else if (depth === undefined) depthOf.set(reach.to, path.push(reach.to) - 1);
      else {
        const cycle = [...path.slice(depth, depth + 12), ...(path.length > depth + 12 ? ["..."] : []), reach.to];
        reach.complain(
          `The river runs in a cycle: ${cycle.join(" -> ")}. Water must flow downhill; only a pump lifts it.`,
        );
      }
    }
  }
}

export function checkRivers(reader: CaseReader): void {
  const downhill = [
    ...reachesOf(reader, "reservoirs", "name", "spills_to"),
    ...reachesOf(reader, "plants", "reservoir", "discharges_to"),
    ...reachesOf(reader, "canals", "from", "to"),
  ];
  const pumped = reachesOf(reader, "pumps", "from", "to");
  const units = new Map(reader.table("reservoirs").rows.map(({ name, unit }) => [name, unit]));
  for (const { from, to, complain } of [...downhill, ...pumped]) {
    const [sent, received] = [units.get(from), units.get(to)];
    if (sent && received && sent !== received)
      complain(`${quoted(from)} is in ${sent} but ${quoted(to)} is in ${received}. Give both one unit.`);
  }
  for (const { from, to, complain } of pumped)
    if (from === to) complain("It pumps a reservoir into itself. Name the upper one.");
  checkCycles(downhill);
  const { rows, complain } = reader.table("reservoirs");
  for (const { row, name, travel_hours, spills_to } of reader.table("plants").isSound ? rows : []) {
    const isOutlet = (plant: CaseRow<"plants">) => plant.reservoir === name && plant.discharges_to !== undefined;
    if (travel_hours && spills_to === undefined && !reader.table("plants").rows.some(isOutlet))
      complain(row, "travel_hours", "No site lies below it. Give spills_to or a plant's discharges_to, or clear this.");
  }
}
