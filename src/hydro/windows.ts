/** Where a stage lies in the windows over which deliveries, emissions and energy are added up. */
import { InputError } from "../common/errors.js";
import { type Period, SEASONS_PER_YEAR, stepsCovered } from "./calendar.js";
import type { Contract, EmissionCap, MarketShare, TakeOrPay, Windowed } from "./fuel-system.js";
import type { StudyContext, WindowPosition } from "./stage/context.js";
import type { PowerSystem, Study } from "./system.js";

/** Saved policies know a state by a name made from these, so they must never change. */
export const WINDOW_LABELS = {
  takeOrPay: ({ name }: TakeOrPay) => `take-or-pay "${name}"`,
  emissionCap: ({ name }: EmissionCap) => `emission cap "${name}"`,
  contract: ({ thermal }: Contract) => `contract "${thermal}"`,
  marketShare: ({ name }: MarketShare) => `market share "${name}"`,
};

export const totalName = (label: string) => `total so far for ${label}`;

function windowsOf({ takeOrPay = [], emissionCaps = [], contracts = [], marketShares = [] }: PowerSystem) {
  const labelled = <Row extends Windowed>(rows: Row[], labelOf: (row: Row) => string) =>
    rows.map((window): { label: string; window: Windowed } => ({ label: labelOf(window), window }));
  return [
    ...labelled(takeOrPay, WINDOW_LABELS.takeOrPay),
    ...labelled(emissionCaps, WINDOW_LABELS.emissionCap),
    ...labelled(contracts, WINDOW_LABELS.contract),
    ...labelled(marketShares, WINDOW_LABELS.marketShare),
  ];
}

/** In stages. */
export function windowLength(
  { stages: { first, last } = { first: 1, last: Infinity }, every }: Windowed,
  study: Study,
) {
  return every ?? (last < Infinity ? last : study.stages) - first + 1;
}

/** By label, for the windows that hold in the stage. */
export function windowPositions(
  { study, terminalCuts }: StudyContext,
  periods: Period[],
  stage: number,
): Record<string, WindowPosition> {
  const positions: Record<string, WindowPosition> = {};
  for (const { label, window } of windowsOf(study.system)) {
    if (study.cyclic) checkCycle(study, label, window);
    const { first = 1, last = Infinity } = window.stages ?? {};
    if (stage < first || stage > last) continue;
    const length = windowLength(window, study);
    const stagesIn = ((stage - first) % length) + 1;
    const goesOn = study.cyclic || terminalCuts?.stateNames.includes(totalName(label));
    const closes = stagesIn === length || stage === last || (stage === study.stages && !goesOn);
    // A window that is simply the whole study asks for its whole amount, however short the study's ends are.
    const isWholeStudy = window.stages === undefined && window.every === undefined;
    const share = (isWholeStudy ? stagesIn : stepsCovered(periods, stage - stagesIn + 1, stage)) / length;
    positions[label] = { stagesIn: Math.min(stagesIn, stage), closingShare: closes ? share : undefined };
  }
  return positions;
}

function checkCycle({ step, stages }: Study, label: string, { stages: span, every }: Windowed): void {
  const seasons = SEASONS_PER_YEAR[step];
  const { first = 1, last = Infinity } = span ?? {};
  const cycleStart = stages - seasons + 1;
  const repeats =
    last === Infinity &&
    first <= cycleStart &&
    (first >= 1 || cycleStart > seasons) &&
    every !== undefined &&
    seasons % every === 0;
  if (repeats || last < cycleStart) return;
  throw new InputError(
    `The study repeats from stage ${cycleStart}, so the ${label} must end before then, or go on for ever with an ` +
      `"every" that divides ${seasons}.`,
  );
}
