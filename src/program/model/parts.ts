import { addCopy, compileStage, type CompiledStage, type DraftRow, type StageDraft } from "../draft.js";
import { listOutcomes, setCombination } from "../outcomes.js";
import { certainNoise, type Noise } from "../program.js";
import { splitStages } from "../split-stages.js";
import type { StageRecorder } from "./stage.js";

/** One node of the program. */
export interface Part {
  name: string;
  compiled: CompiledStage;
  noise: Noise;
}

/** The early decisions become a stage of their own, which passes them on as states. */
function splitAtOutcome({ draft, early }: StageRecorder): StageDraft[] {
  for (const column of early) {
    const { name, cost } = draft.columns[column];
    if (typeof cost === "number") continue;
    draft.columns[column].cost = 0;
    draft.columns[addCopy(draft, `${name} (priced)`, column)].cost = cost;
  }
  const incoming = new Set(draft.incoming);
  const isEarly = ({ terms, lower, upper }: DraftRow) =>
    [lower, upper, ...terms.values()].every((datum) => typeof datum === "number") &&
    [...terms.keys()].every((column) => early.has(column) || incoming.has(column));
  // A split gives incoming columns no cost, so such a cost is charged to a copy.
  for (const column of incoming) {
    const { name, cost } = draft.columns[column];
    if (cost !== 0) draft.columns[addCopy(draft, `${name} (priced)`, column)].cost = cost;
  }
  return splitStages({
    whole: draft,
    stageCount: 2,
    columnStages: draft.columns.map((_, column) => (early.has(column) || incoming.has(column) ? 0 : 1)),
    rowStages: draft.rows.map((row) => (isEarly(row) ? 0 : 1)),
    constantStage: 1,
    laterName: (column) => draft.columns[column].name,
  });
}

/** A stage is one node, or two if it decides something before its outcome. */
export function partsOf(stage: StageRecorder): Part[] {
  const typical = new Float64Array(stage.randomNames.length);
  setCombination(stage.factors, 0, typical);
  const drafts = stage.early.size > 0 ? splitAtOutcome(stage) : [stage.draft];
  return drafts.map((draft, index) => {
    const compiled = compileStage(draft, typical);
    return index === drafts.length - 1
      ? { name: stage.node, compiled, noise: listOutcomes(compiled, typical, stage.factors) }
      : { name: `${stage.node} (before its outcome)`, compiled, noise: certainNoise() };
  });
}
