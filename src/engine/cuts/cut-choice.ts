/** Which kind of cut an iteration makes in stages with integer decisions. */
import type { IterationRecord, TrainingSettings } from "../policy.js";
import type { CutChoice } from "./integer-cuts.js";

const ESCALATION: CutChoice[] = ["benders", "strengthened", "tightest"];

/** The cheapest cuts while the bound moves; each sweep that leaves it standing tries the next dearer kind. */
export function cutChoiceAfter(history: readonly IterationRecord[], settings: TrainingSettings): CutChoice {
  if (settings.integerCuts !== "auto") return settings.integerCuts;
  const last = history.at(-1);
  let earliest = history.length - 1;
  while (earliest > 0 && isSameBound(last!.bound, history[earliest - 1].bound)) earliest--;
  const standing = last ? last.sweep - history[earliest].sweep : 0;
  return ESCALATION[standing % ESCALATION.length];
}

export const CUT_CHOICE_COUNT = ESCALATION.length;

function isSameBound(left: number, right: number): boolean {
  return Math.abs(left - right) <= 1e-6 * Math.abs(left);
}
