import { combine, multiply, type Datum } from "../../program/datum.js";
import { absorbAsBounds, emptyDraft, type DraftRow, type StageDraft } from "../../program/draft.js";
import { splitStages } from "../../program/split-stages.js";
import type { CoreRow } from "./core.js";
import type { RandomData } from "./random-data.js";

function limitsOf(type: CoreRow["type"], side: Datum, range: Datum | undefined): Pick<DraftRow, "lower" | "upper"> {
  if (range === undefined) return { lower: type === "L" ? -Infinity : side, upper: type === "G" ? Infinity : side };
  const below = (value: number, width: number) => (type === "E" ? value + Math.min(width, 0) : value - Math.abs(width));
  const above = (value: number, width: number) => (type === "E" ? value + Math.max(width, 0) : value + Math.abs(width));
  return {
    lower: type === "G" ? side : combine(side, range, below),
    upper: type === "L" ? side : combine(side, range, above),
  };
}

/** The core's entries by row, with the random ones put in. */
function termsByRow(data: RandomData): Map<number, Datum>[] {
  const terms = data.core.rows.map((row) => new Map<number, Datum>(row.entries));
  for (const { place } of data.slots.values()) {
    if (place.kind === "entry") terms[place.row].set(place.column, data.datum(place));
  }
  return terms;
}

/** One draft a period. */
export function draftStages(data: RandomData): StageDraft[] {
  const { core, periods } = data;
  const terms = termsByRow(data);
  const whole = emptyDraft();
  whole.constant = multiply(data.datum({ kind: "rightSide", row: core.objective }), -1) || 0;
  whole.columns = core.columns.map(({ name, integer }, column) => ({
    name,
    lower: data.datum({ kind: "lower", column }),
    upper: data.datum({ kind: "upper", column }),
    cost: terms[core.objective].get(column) ?? 0,
    integer,
  }));
  const rowStages: number[] = [];
  core.rows.forEach(({ name, type, range, entries, line }, row) => {
    if (type === "N") return;
    entries.forEach((value, column) => value !== 0 && data.checkOrder(row, column, line));
    const width = data.datum({ kind: "range", row });
    const hasRange = range !== undefined || typeof width !== "number";
    const limits = limitsOf(type, data.datum({ kind: "rightSide", row }), hasRange ? width : undefined);
    const draftRow = { name, terms: terms[row], ...limits };
    if (absorbAsBounds(whole, draftRow)) return;
    whole.rows.push(draftRow);
    rowStages.push(periods.ofRow[row]);
  });
  const stageCount = periods.names.length;
  return splitStages({
    whole,
    stageCount,
    columnStages: periods.ofColumn,
    rowStages,
    constantStage: typeof whole.constant === "number" ? 0 : stageCount - 1,
    laterName: (column) => core.columns[column].name,
  });
}
