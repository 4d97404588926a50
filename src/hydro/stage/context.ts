/** Everything that a stage is built from. Nodes whose contexts are equal share a template. */
import type { Cut } from "../../engine/results.js";
import type { ScenarioProcess } from "../../scenarios/process.js";
import type { ProductionFit } from "../production/types.js";
import type { Change, PowerSystem, Study } from "../system.js";

/** The future cost of a saved policy, as the value of this study's last state. */
export interface TerminalCuts {
  stateNames: string[];
  cuts: Cut[];
  /** Each holds intercept + slopes·state ≤ 0. */
  feasibilityCuts?: Cut[];
  /** How their stage lines up with the study's end, where the user should know. */
  notice?: string;
}

/** How a plant turns water into power. */
export type PlantModel =
  /** `productivity` stands in where the plant's row gives none. */
  | { kind: "constant"; productivity: number }
  | { kind: "piecewise"; fit: ProductionFit }
  /** Output and flow are columns that nothing ties together: the caller adds the rows. */
  | { kind: "free"; fit: ProductionFit };

/** What holds for the whole study. */
export interface StudyContext {
  study: Study;
  process: ScenarioProcess;
  /** The system with each field at its greatest. */
  largest: PowerSystem;
  /** By reservoir: whether its volume can change, and so is a state. */
  stores: boolean[];
  plantModels: PlantModel[];
  /** By pump: its consumption where its row gives none, and whether that is left to the caller. */
  pumpModels: { consumption: number; free: boolean }[];
  /** By reservoir: MWh for each unit of volume, in the stage where that is most. A stage has its own. */
  yields: number[];
  /** By reservoir: the price of the water that makes up for a negative inflow of a model with lags. */
  makeUpPrices: (number | undefined)[];
  terminalCuts?: TerminalCuts;
}

/** Where a stage lies in the years over which operating hours are counted. */
export interface YearPosition {
  opens: boolean;
  /** In a year's last stage: the share of a whole year that the study covers of it. */
  closingShare?: number;
}

/** Where a stage lies in a window over which something is added up. */
export interface WindowPosition {
  /** Counted from 1, and from stage 1 in a window that began before the study. */
  stagesIn: number;
  /** In a window's last stage: the share of its stages that the study covers. */
  closingShare?: number;
}

/** The hours that remain to be shared out among the branches of the future. */
export interface BudgetPosition {
  /** This year and each later one: its number, its share of a whole year, and its hours after this stage. */
  years: { year: number; share: number; hoursLeft: number }[];
  /** The parent's branches: their count, and those that are this node's outcomes. Absent in stage 1. */
  arrival?: { branches: number; first: number; outcomes: number };
  /** The probability of each branch that leaves this node. */
  departures: number[];
}

/** The output of a thermal that is fixed for one later stage. */
export interface Order {
  /** What the study starts with in this place. */
  initialMw: number;
  /** What the unit can give in that stage. Absent where it lies after the study, and nothing values it. */
  range?: { minMw: number; maxMw: number };
}

/** Both are as [reservoir][stages ahead − 1]. */
export interface Travel {
  /** The shares of the reservoir's release in this stage that arrive in later ones. */
  lateShares: number[][];
  /** The volumes that are due at the reservoir when the study starts: one for each of its states. */
  initial: number[][];
}

/** What differs between stages, as plain data. */
export interface StageContext {
  hours: number;
  /** Of a whole month or week. */
  share: number;
  /** By block. */
  shares: number[];
  /** As [block][area]. */
  demandMw: number[][];
  /** As [renewable][block]. */
  availability: number[][];
  changes: Change[];
  /** Whether the study ends here and puts a value or a limit on what is left. */
  closes: boolean;
  /** By reservoir, in stage 1: the known inflow of one that has no series in the record. */
  firstInflows?: number[];
  lagWeights?: number[];
  wetnessStep?: number;
  year?: YearPosition;
  budget?: BudgetPosition;
  /** As [thermal][stages ahead − 1]. */
  orders?: Order[][];
  travel?: Travel;
  /** By label, for the windows that hold in this stage. */
  windows: Partial<Record<string, WindowPosition>>;
}
