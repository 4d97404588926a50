/** What the user should know about a day-ahead case before solving it, and beside its result. */
import { headWarnings } from "../../hydro/production/warnings.js";
import { studyOf } from "./case.js";
import type { Water } from "./water.js";

const quotedNames = (things: { name: string }[]) => things.map(({ name }) => `"${name}"`).join(", ");

/** `valuedStates` are the states of the terminal policy. */
export function noticesOf({ day, stages }: Water, valuedStates: string[] = []): string[] {
  const { machines, river } = stages.at(-1)!;
  const notices: string[] = [];
  const unvalued = river.sites
    .filter(({ volume }) => !valuedStates.includes(volume!.name))
    .map(({ reservoir }) => reservoir)
    .filter(({ name, min, max, final }) => {
      const hasCurve = day.system.terminalValues.some((step) => step.reservoir === name);
      return min < max && final === undefined && !hasCurve;
    });
  if (unvalued.length > 0) {
    notices.push(
      `Water left in ${quotedNames(unvalued)} has no value, so the schedule will use all it can. To prevent that, ` +
        "give an end target, a row of terminal_values, or a terminal.policy that has the reservoir.",
    );
  }
  const idle = machines.filter((_, plant) =>
    stages.every((stage) => stage.machines[plant].turbines.bands.length === 0),
  );
  for (const { turbines } of idle)
    notices.push(`Plant "${turbines.plant.name}" can never run: its limits leave no flow of min_flow or more.`);
  return [...notices, ...headWarnings(studyOf(day))];
}

export function modelCaveats({ day, stages }: Water, valuedStates: string[] = []): string[] {
  const { machines, draft } = stages.at(-1)!;
  const { plants, reservoirs, terminalValues } = day.system;
  const caveats: string[] = [];
  const simplified = machines.filter(({ turbines }) => turbines.plant.head && !turbines.physics);
  if (simplified.length > 0) {
    const names = quotedNames(simplified.map(({ turbines }) => turbines.plant));
    caveats.push(`The output of ${names} is at constant productivity, although there is head data.`);
  }
  const held = valuedStates.filter((name) => draft.outgoingNamed(name) === undefined);
  if (held.length > 0) {
    const others = held.length > 1 ? ` and ${held.length - 1} more` : "";
    caveats.push(`The policy's ${held[0]}${others}, which this case lacks, stayed at the mean of its training.`);
  }
  const travels = plants.some((plant) => plant.travelHours) || reservoirs.some((each) => each.spillTravelHours);
  if (travels && (valuedStates.length > 0 || terminalValues.length > 0))
    caveats.push("Water that is still on its way when the last stage ends is given no value.");
  return caveats;
}
