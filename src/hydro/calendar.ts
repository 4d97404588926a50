/** When each stage falls. Months are calendar months and weeks run from the start; only the study's ends cut them short. */
import { seasonOfStage } from "../scenarios/record.js";
import type { Step, StudySettings } from "./system.js";

export const SEASONS_PER_YEAR: Record<Step, number> = { month: 12, week: 52 };

const DAY_MS = 86_400_000;
const WEEK_DAYS = 7;

export interface Period {
  /** Counted from 1, like `season`. */
  stage: number;
  season: number;
  /** The year to which the season belongs. */
  year: number;
  hours: number;
  /** The first day, as YYYY-MM-DD. */
  start: string;
  days: number;
  /** Of a whole month or week. */
  share: number;
}

export type Timing = Pick<StudySettings, "start" | "step" | "hours" | "lastDay">;

/** Days since 1970, and back. */
export const dayOf = (date: string) => Math.floor(Date.parse(date) / DAY_MS);
export const dateOf = (day: number) => new Date(day * DAY_MS).toISOString().split("T")[0];

/** The day after a stage's last. */
export const dayAfter = ({ start, days }: Period) => dayOf(start) + days;

export function firstSeason({ start, step }: Timing): number {
  const date = new Date(start);
  if (step === "month") return date.getUTCMonth() + 1;
  const daysIntoYear = dayOf(start) - Date.UTC(date.getUTCFullYear(), 0) / DAY_MS;
  return Math.min(SEASONS_PER_YEAR.week, Math.floor(daysIntoYear / WEEK_DAYS) + 1);
}

/** The first day of the whole month or week that a stage lies in, also of one before the study or after it. */
function stepStart({ start, step }: Timing, stage: number): number {
  if (step === "week") return dayOf(start) + WEEK_DAYS * (stage - 1);
  const date = new Date(start);
  return Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + stage - 1) / DAY_MS;
}

export function periodOf(timing: Timing, stage: number): Period {
  const first = firstSeason(timing);
  const seasons = SEASONS_PER_YEAR[timing.step];
  const [wholeFrom, wholeTo] = [stepStart(timing, stage), stepStart(timing, stage + 1)];
  const from = stage === 1 ? dayOf(timing.start) : wholeFrom;
  const end = timing.lastDay === undefined ? Infinity : dayOf(timing.lastDay) + 1;
  const days = (end > from ? Math.min(wholeTo, end) : wholeTo) - from;
  const share = days / (wholeTo - wholeFrom);
  return {
    stage,
    season: seasonOfStage(stage, first, seasons),
    year: new Date(timing.start).getUTCFullYear() + Math.floor((first + stage - 2) / seasons),
    hours: timing.hours === undefined ? 24 * days : share * timing.hours,
    start: dateOf(from),
    days,
    share,
  };
}

export function periodsOf(settings: Timing & { stages: number }): Period[] {
  return Array.from({ length: settings.stages }, (_, index) => periodOf(settings, index + 1));
}

/** The stage whose month or week holds a day: 0 or less before the study, and more than its stages after it. */
export function stageOfDay(timing: Timing, day: number): number {
  if (timing.step === "week") return Math.floor((day - dayOf(timing.start)) / WEEK_DAYS) + 1;
  const monthOf = (date: Date) => 12 * date.getUTCFullYear() + date.getUTCMonth();
  return monthOf(new Date(day * DAY_MS)) - monthOf(new Date(timing.start)) + 1;
}

/** The stage whose month or week begins nearest to a day. The study's own first day begins stage 1. */
export function stageBeginningNear(timing: Timing, day: number): number {
  const stage = stageOfDay(timing, day);
  const from = stage === 1 ? dayOf(timing.start) : stepStart(timing, stage);
  return day - from <= stepStart(timing, stage + 1) - day ? stage : stage + 1;
}

/** What money at the end of a stage is worth at its start. */
export const discountOver = ({ discount }: Pick<StudySettings, "discount">, { share }: Pick<Period, "share">) =>
  discount ** share;

/** The steps that the study covers of its stages from `first` to `last`. */
export function stepsCovered(periods: readonly Period[], first: number, last: number): number {
  return periods.slice(Math.max(0, first - 1), last).reduce((total, { share }) => total + share, 0);
}
