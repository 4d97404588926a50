import { type Period, periodOf, SEASONS_PER_YEAR } from "./calendar.js";
import type { StudySettings } from "./system.js";

/** The periods that follow a stage. Past the last, a cyclic study repeats its last year, and another's calendar runs on. */
export function periodsAfter(study: StudySettings, stage: number, count: number): Period[] {
  const seasons = SEASONS_PER_YEAR[study.step];
  return Array.from({ length: count }, (_, place) => {
    const later = stage + place + 1;
    const laps = study.cyclic ? Math.max(0, Math.ceil((later - study.stages) / seasons)) : 0;
    return periodOf(study, later - laps * seasons);
  });
}
