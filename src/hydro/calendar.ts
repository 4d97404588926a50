import { seasonOfStage } from "../scenarios/record.js";
import type { Step, StudySettings } from "./system.js";

export const SEASONS_PER_YEAR: Record<Step, number> = { month: 12, week: 52 };

const HOUR_MS = 3_600_000;
const WEEK_HOURS = 168;

export interface Period {
  /** Counted from 1, like `season`. */
  stage: number;
  season: number;
  /** The year to which the season belongs. */
  year: number;
  hours: number;
  /** The first day, as YYYY-MM-DD. */
  start: string;
}

type Timing = Pick<StudySettings, "start" | "step" | "hours">;

export function firstSeason({ start, step }: Timing): number {
  const date = new Date(start);
  if (step === "month") return date.getUTCMonth() + 1;
  const hoursIntoYear = (date.getTime() - Date.UTC(date.getUTCFullYear(), 0)) / HOUR_MS;
  return Math.min(SEASONS_PER_YEAR.week, Math.floor(hoursIntoYear / WEEK_HOURS) + 1);
}

export function periodOf(timing: Timing, stage: number): Period {
  const first = firstSeason(timing);
  const seasons = SEASONS_PER_YEAR[timing.step];
  const start = new Date(timing.start);
  const { startMs, hours } = timing.step === "month" ? monthAfter(start, stage - 1) : weekAfter(start, stage - 1);
  return {
    stage,
    season: seasonOfStage(stage, first, seasons),
    year: start.getUTCFullYear() + Math.floor((first + stage - 2) / seasons),
    hours: timing.hours ?? hours,
    start: new Date(startMs).toISOString().split("T")[0],
  };
}

export function periodsOf(settings: Timing & { stages: number }): Period[] {
  return Array.from({ length: settings.stages }, (_, index) => periodOf(settings, index + 1));
}

function monthAfter(start: Date, months: number) {
  const [year, month] = [start.getUTCFullYear(), start.getUTCMonth() + months];
  const days = new Date(Date.UTC(year, month + 1, 0)).getUTCDate();
  return { startMs: Date.UTC(year, month, Math.min(start.getUTCDate(), days)), hours: 24 * days };
}

function weekAfter(start: Date, weeks: number) {
  return { startMs: start.getTime() + weeks * WEEK_HOURS * HOUR_MS, hours: WEEK_HOURS };
}
