import type { Term } from "../../lp/linear-program.js";
import type { Windowed } from "../fuel-system.js";
import { totalName, windowLength } from "../windows.js";
import type { Stage } from "./stage.js";

export interface Total {
  /** From the window's start to the end of this stage. */
  terms: Term[];
  /** Only in the window's last stage. */
  closingShare?: number;
}

/** Adds `terms` up over a window. The total is a state, which is 0 between windows. Undefined outside any. */
export function addTotal(
  { draft, context, whole }: Stage,
  label: string,
  window: Windowed,
  terms: Term[],
  range: { lower?: number; upper?: number } = {},
): Total | undefined {
  const position = context.windows[label];
  if (windowLength(window, whole.study) <= 1) return position && { terms, closingShare: position.closingShare };
  const goesOn = position !== undefined && position.closingShare === undefined;
  const { name, incoming, outgoing } = draft.addState(totalName(label), 0, goesOn ? range : { upper: 0 });
  if (!position) return undefined;
  const sum: Term[] = position.stagesIn === 1 ? terms : [...terms, [incoming, 1]];
  if (goesOn) draft.lp.addRow(name, [...sum, [outgoing, -1]], { equals: 0 });
  return { terms: sum, closingShare: position.closingShare };
}
