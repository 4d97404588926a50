/** A day-ahead case as plain data, already validated. Fields are the columns and keys of docs/guides/day-ahead.md. */
import type { Plant, PowerSystem, Reservoir, Study, StudySettings } from "../../hydro/system.js";
import type { PriceHistory, PriceScenario, PriceSettings } from "../../scenarios/prices/scenarios.js";

export interface ScheduledPlant extends Plant {
  /** While it is on. */
  minFlow?: number;
  startCost?: number;
  maxStarts?: number;
  initiallyOn?: boolean;
  /** The flow of best efficiency. The two losses are the shares of that efficiency lost at the ends of the curve. */
  bestFlow?: number;
  minFlowLoss?: number;
  maxFlowLoss?: number;
  /** The plant may not carry a flow strictly between the two. */
  forbiddenFrom?: number;
  forbiddenTo?: number;
  /** How long its water takes to reach `dischargesTo`. */
  travelHours?: number;
  /** Its flow before stage 1, some of which is still on its way. */
  flowBefore?: number;
}

export interface ScheduledReservoir extends Reservoir {
  spillTravelHours?: number;
  spillBefore?: number;
}

/** A power system with nothing but water. */
export interface Chain extends PowerSystem {
  reservoirs: ScheduledReservoir[];
  plants: ScheduledPlant[];
}

/** What a schedule maximises: (1 − lambda) × mean profit + lambda × the mean of the worst `alpha` share. */
export interface Goal {
  lambda: number;
  /** 0 is the single worst scenario. */
  alpha: number;
  minProfit?: number;
}

export interface HeadSettings {
  method: "bilinear" | "under-relaxed";
  relaxation: number;
  tolerance: number;
}

export interface FrontierSettings {
  points: number;
  vary: "lambda" | "min_profit";
}

type SharedSettings = "name" | "currency" | "start" | "stages" | "production" | "terminalPolicy" | "terminalStage";

export interface DayAheadCase extends Pick<StudySettings, SharedSettings> {
  /** Of one stage. */
  hours: number;
  system: Chain;
  /** As [stage − 1][reservoir]. */
  inflows: number[][];
  prices: { scenarios: PriceScenario[] } | { history: PriceHistory; settings: PriceSettings };
  goal: Goal;
  head: HeadSettings;
  frontier?: FrontierSettings;
}

const DAY_MS = 86_400_000;

/** For the code that all cases share: the same river, with no record. `hours` is given, so the step means nothing. */
export function studyOf(day: DayAheadCase): Study {
  const record = { names: [], years: [], seasonsPerYear: 52, values: [] };
  const end = new Date(Date.parse(day.start) + Math.ceil((day.stages * day.hours) / 24) * DAY_MS)
    .toISOString()
    .slice(0, 10);
  return { ...day, end, step: "week", discount: 1, inflows: { model: "historical" }, record };
}
