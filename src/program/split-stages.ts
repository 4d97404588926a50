import { addColumn, addCopy, emptyDraft, type StageDraft } from "./draft.js";

/** One linear program over several stages, in which a row may use the columns of its own and of any earlier stage. */
export interface StagedDraft {
  whole: StageDraft;
  stageCount: number;
  /** Counted from 0; ignored for the incoming columns of `whole`. */
  columnStages: readonly number[];
  rowStages: readonly number[];
  constantStage: number;
  /** What to call a column in the stages after its own. */
  laterName: (column: number) => string;
}

/** The last stage that needs each column; `stageCount` for one that leaves the whole. */
function lastUses({ whole, stageCount, columnStages, rowStages }: StagedDraft): number[] {
  const lastUse = [...columnStages];
  whole.rows.forEach(({ terms }, row) => {
    terms.forEach((coefficient, column) => {
      if (coefficient !== 0) lastUse[column] = Math.max(lastUse[column], rowStages[row]);
    });
  });
  for (const column of whole.outgoing) lastUse[column] = stageCount;
  return lastUse;
}

function indicesByStage(stages: readonly number[], stageCount: number): number[][] {
  const lists = Array.from({ length: stageCount }, (): number[] => []);
  stages.forEach((stage, index) => lists[stage].push(index));
  return lists;
}

/** Cuts the whole into stages. A column that a later row uses becomes a state, carried through any stages between. */
export function splitStages(staged: StagedDraft): StageDraft[] {
  const { whole, stageCount, laterName } = staged;
  const lastUse = lastUses(staged);
  const ownColumns = indicesByStage(staged.columnStages, stageCount);
  const given = new Set(whole.incoming);
  let carried = whole.incoming;
  return indicesByStage(staged.rowStages, stageCount).map((rows, stage) => {
    const draft = { ...emptyDraft(), constant: stage === staged.constantStage ? whole.constant : 0 };
    const local = new Map<number, number>();
    for (const column of ownColumns[stage]) {
      if (!given.has(column)) local.set(column, draft.columns.push(whole.columns[column]) - 1);
    }
    const ownCount = local.size;
    for (const column of carried) local.set(column, addColumn(draft, laterName(column)));
    draft.incoming = carried.map((column) => local.get(column)!);
    for (const row of rows) {
      const terms = [...whole.rows[row].terms].filter(([, coefficient]) => coefficient !== 0);
      draft.rows.push({
        ...whole.rows[row],
        terms: new Map(terms.map(([column, value]) => [local.get(column)!, value])),
      });
    }
    const isLast = stage === stageCount - 1;
    carried = isLast ? whole.outgoing : [...local.keys()].filter((column) => lastUse[column] > stage);
    const nameOf = (column: number) => (local.get(column)! < ownCount ? whole.columns[column].name : laterName(column));
    draft.stateNames = isLast ? whole.stateNames : carried.map(nameOf);
    draft.outgoing = carried.map((column) => {
      const index = local.get(column)!;
      return index < ownCount ? index : addCopy(draft, `${laterName(column)} (kept)`, index, whole.columns[column]);
    });
    return draft;
  });
}
