/** The settings that say when a study's stages fall, and what later money is worth. */
import { dayOf, type Period, periodOf, periodsOf, stageOfDay, type Timing } from "../../hydro/calendar.js";
import type { StudySettings } from "../../hydro/system.js";
import { LIMITS } from "../limits.js";
import { formatDate } from "../tables/dates.js";
import type { CaseReader } from "./reader.js";

export interface StudyCalendar extends Timing {
  seasonsPerYear: number;
  stages: number;
  periods: Period[];
}

/** Below this, a stage's factor is far more likely a yearly rate. */
const LEAST_LIKELY_DISCOUNT = 0.5;

/** Undefined while one of its settings is faulty. */
export function readCalendar(reader: CaseReader): StudyCalendar | undefined {
  const { settings, seasonsPerYear } = reader;
  const { start, step, hours, end, cyclic } = settings.values;
  const isByEnd = settings.eitherOf("stages", "end") === "end";
  if (!start || !step || step === "hour" || !seasonsPerYear) return undefined;
  const timing: Timing = {
    start: formatDate(start),
    step,
    hours,
    lastDay: isByEnd ? end && formatDate(end) : undefined,
  };
  const stages = isByEnd ? stagesUntilEnd(reader, timing) : settings.values.stages;
  if (!stages) return undefined;
  if (cyclic && stages < seasonsPerYear) {
    settings.complain("cyclic", `It needs a whole year. Set stages to ${seasonsPerYear} or more.`);
  } else if (cyclic && stages > 1 && periodOf(timing, stages).share < 1) {
    settings.complain("end", `A cyclic study repeats its last year, so it must end with a whole ${step}. Move end.`);
  } else if (cyclic && stages === seasonsPerYear && periodOf(timing, 1).share < 1) {
    timing.start = formatDate({ ...start, day: 1 });
    const message = `Stage 1 repeats each year, so it is the whole month from ${timing.start}. To begin on the day of start, add a stage.`;
    reader.findings.notice({ file: settings.file, message });
  }
  return { ...timing, seasonsPerYear, stages, periods: periodsOf({ ...timing, stages }) };
}

function stagesUntilEnd({ settings }: CaseReader, timing: Timing): number | undefined {
  const { start, lastDay } = timing;
  if (lastDay === undefined) return undefined;
  const stages = stageOfDay(timing, dayOf(lastDay));
  if (lastDay < start) return void settings.complain("end", `${lastDay} is before the start, ${start}. Move it on.`);
  if (stages <= LIMITS.stages) return stages;
  return void settings.complain(
    "end",
    `It makes ${stages} stages, and the most is ${LIMITS.stages}. Bring it forward.`,
  );
}

export function readDiscount({ settings, findings, seasonsPerYear = 1 }: CaseReader): StudySettings["discount"] {
  const key = settings.eitherOf("discount", "discount_rate");
  const { discount: given = 1, discount_rate: rate = 0, cyclic } = settings.values;
  const discount = key === "discount" ? given : (1 + rate) ** (-1 / seasonsPerYear);
  if (cyclic && discount === 1 && !settings.isFaulty(key)) {
    settings.complain("cyclic", "An endless study has a finite cost only with a discount below 1. Set discount_rate.");
  }
  if (discount < LEAST_LIKELY_DISCOUNT) {
    findings.notice({
      ...settings.entries.get(key)?.place,
      message:
        `discount is the factor from one stage to the next, so with ${discount} the future counts for almost nothing. ` +
        `For a yearly rate, write discount_rate: ${discount} in its place.`,
    });
  }
  return discount;
}
