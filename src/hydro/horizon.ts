/** How a study starts and ends. */
import { InputError } from "../common/errors.js";
import type { Horizon } from "../scenarios/process.js";
import { firstSeason, periodOf, SEASONS_PER_YEAR } from "./calendar.js";
import { hasFinalTerms } from "./stage-contexts.js";
import type { StudyContext } from "./stage/context.js";
import type { Study } from "./system.js";

/** What the study asks of its inflow model. */
export function horizonOf(study: Study): Horizon {
  return {
    firstSeason: firstSeason(study),
    stages: study.stages,
    firstYear: periodOf(study, 1).year,
    firstValues: firstValues(study),
    cycleTo: study.cyclic ? cycleStart(study) : undefined,
  };
}

function firstValues({ system, record }: Study): Float64Array | undefined {
  const firstInflows = new Map(system.reservoirs.map(({ name, firstInflow }) => [name, firstInflow]));
  const inflows = record.names.filter((name) => firstInflows.has(name)).map((name) => firstInflows.get(name));
  const given = inflows.length > 0 ? inflows : [...firstInflows.values()];
  if (given.every((inflow) => inflow === undefined)) return undefined;
  const firstOfDriver = (name: string) =>
    system.drivers.find((driver) => driver.series === name && driver.first !== undefined)?.first ?? 1;
  return Float64Array.from(record.names, (name) => firstInflows.get(name) ?? firstOfDriver(name));
}

function cycleStart({ step, stages, discount }: Study): number {
  const seasons = SEASONS_PER_YEAR[step];
  if (stages < seasons) throw new InputError(`A cyclic study repeats its last year: set stages to ${seasons} or more.`);
  if (discount >= 1) throw new InputError("A cyclic study never ends, so it needs a discount below 1.");
  return stages - seasons + 1;
}

/** Refuses saved cuts that would leave some of this study's water without a value. */
export function checkTerminalCuts({ study, terminalCuts }: StudyContext, volumeNames: string[]): void {
  if (!terminalCuts) return;
  if (study.cyclic) throw new InputError("A cyclic study has no end to value. Remove terminal.policy or cyclic.");
  if (terminalCuts.cuts.length === 0) {
    throw new InputError("The terminal policy has no cuts at that stage. Choose a terminal.stage before its last.");
  }
  const missing = volumeNames.filter((name) => !terminalCuts.stateNames.includes(name));
  if (missing.length === 0) return;
  throw new InputError(
    `The terminal policy puts no value on the ${missing.join(" or the ")}. ` +
      `Train it on a case that stores water in the same reservoirs, in the same units.`,
  );
}

export function endNotices(whole: StudyContext): string[] {
  const { study, stores, terminalCuts } = whole;
  const { reservoirs, terminalValues } = study.system;
  if (study.cyclic) {
    return hasFinalTerms(whole) ? ["A cyclic study has no last stage, so end targets and values do not apply."] : [];
  }
  if (terminalCuts) return terminalCuts.notice ? [terminalCuts.notice] : [];
  const storing = reservoirs.filter((_, index) => stores[index]);
  const isValued = terminalValues.length > 0 || storing.some(({ final }) => final !== undefined);
  if (isValued || storing.length === 0) return [];
  return [
    "Water left at the end has no value, so the reservoirs will empty towards the last stage. To prevent that, give " +
      "them an end target, add a terminal_values table, set terminal.policy to a longer study's, or set cyclic.",
  ];
}
