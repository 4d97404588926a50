/** Which kind of cut an iteration makes in stages with integer decisions. */
import type { IterationRecord, TrainingSettings } from "../policy.js";
import type { CutChoice } from "./integer-cuts.js";

const ESCALATION: CutChoice[] = ["benders", "strengthened", "tightest"];

/** The cheapest cuts while the bound moves; each iteration that leaves it standing tries the next dearer kind. */
export function cutChoiceAfter(
  history: readonly IterationRecord[],
  seen: number,
  settings: TrainingSettings,
): CutChoice {
  if (settings.integerCuts !== "auto") return settings.integerCuts;
  let standing = 0;
  while (standing + 1 < seen && isSameBound(history[seen - 1].bound, history[seen - 2 - standing].bound)) standing++;
  return ESCALATION[standing % ESCALATION.length];
}

export const CUT_CHOICE_COUNT = ESCALATION.length;

function isSameBound(left: number, right: number): boolean {
  return Math.abs(left - right) <= 1e-6 * Math.abs(left);
}
