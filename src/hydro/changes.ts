/** The one way in which limits and prices vary by season or stage. */
import type { Period } from "./calendar.js";
import type { Change, PowerSystem, Span } from "./system.js";

type When = Pick<Period, "stage" | "season">;
type Row = Record<string, unknown>;

export function covers(span: Span | undefined, at: number): boolean {
  if (!span) return true;
  return span.first <= span.last ? span.first <= at && at <= span.last : span.first <= at || at <= span.last;
}

export function blockSharesIn(system: PowerSystem, { year, season }: Pick<Period, "year" | "season">): number[] {
  const own = system.yearBlockShares?.find((each) => each.year === year && each.season === season);
  return own?.shares ?? system.blockShares[system.blockShares.length > 1 ? season - 1 : 0];
}

export function changesIn(system: PowerSystem, { stage, season }: When): Change[] {
  return system.changes.filter((change) => covers(change.stages, stage) && covers(change.seasons, season));
}

/** The system as it stands in one stage. */
export function systemAt(system: PowerSystem, period: When): PowerSystem {
  return applyChanges(system, changesIn(system, period));
}

/** The system with each field at the greatest value that the tables give it for any stage. */
export function systemAtMost(system: PowerSystem): PowerSystem {
  return applyChanges(system, system.changes, (before, changed) => Math.max(before ?? changed, changed));
}

export function changesTo(system: PowerSystem, table: Change["table"], name: string, ...fields: string[]): Change[] {
  return system.changes.filter(
    (change) => change.table === table && (change.name ?? name) === name && fields.includes(change.field),
  );
}

export function applyChanges(
  system: PowerSystem,
  changes: Change[],
  combine: (before: number | undefined, changed: number) => number = (_, changed) => changed,
): PowerSystem {
  const tables = new Map<Change["table"], Row[]>();
  for (const { table, name, index, field, value } of changes) {
    const rows = tables.get(table) ?? (system[table] ?? []).map((row): Row => ({ ...row }));
    tables.set(table, rows);
    for (const row of index === undefined ? rows : [rows[index]]) {
      if (name !== undefined && name !== (row.name ?? row.area)) continue;
      row[field] = combine(row[field] as number | undefined, value);
    }
  }
  return { ...system, ...Object.fromEntries(tables) };
}
