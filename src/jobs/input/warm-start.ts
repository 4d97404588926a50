/** An earlier study's policy, lined up by date with the study at hand. */
import { InputError } from "../../common/errors.js";
import type { Policy } from "../../engine/policy.js";
import type { Guide } from "../../engine/warm-start/line-up.js";
import { readPolicy } from "../../formats/policy-file.js";
import { dayAfter, SEASONS_PER_YEAR, stageBeginningNear } from "../../hydro/calendar.js";
import type { LoadedInput } from "./input.js";
import { type Dates, datesOfPolicy, UNDATED_MEND } from "./policy-dates.js";
import { policyFileOf } from "./saved-policy.js";

export function openWarmStart(path: string, input: LoadedInput): Guide {
  const [stored, file] = [readPolicy(path), policyFileOf(path)];
  const dates = datesOfPolicy(stored, file, input.source);
  if (input.model && !dates)
    throw new InputError({ file, message: `The policy stores no dates to line it up by. ${UNDATED_MEND}` });
  return linedUp(stored.policy, dates, input);
}

/** Where either has no dates, stages go by their numbers. */
export function linedUp(policy: Policy, dates: Dates | undefined, { model }: LoadedInput): Guide {
  if (!model || !dates) return { policy };
  const last = policy.shape.stages.reduce((most, stage) => Math.max(most, stage));
  const seasons = SEASONS_PER_YEAR[dates.step];
  const stages = model.periods.map((period) => {
    const stage = stageBeginningNear(dates, dayAfter(period)) - 1;
    // Outside the earlier study, the same time of another year is the best guide, if it has that.
    const years =
      stage < 1 ? Math.ceil((1 - stage) / seasons) : stage >= last ? Math.floor((last - 1 - stage) / seasons) : 0;
    const inSeason = stage + years * seasons;
    return inSeason >= 1 && inSeason < last ? inSeason : stage;
  });
  return { policy, stages };
}
