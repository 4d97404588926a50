import type { Term } from "../../lp/linear-program.js";
import type { PowerSystem } from "../system.js";
import type { StageContext, StudyContext } from "./context.js";
import type { StageDraft } from "./draft.js";
import type { Grid } from "./grid.js";
import type { River } from "./river.js";
import type { StageSeries } from "./series.js";

/** What each feature of the model adds to. */
export interface Stage {
  whole: StudyContext;
  context: StageContext;
  /** With this stage's changes applied. */
  system: PowerSystem;
  /** By reservoir: MWh for each unit of volume, through the plants as they stand in this stage. */
  yields: number[];
  draft: StageDraft;
  series: StageSeries;
  river: River;
  grid: Grid;
}

/** A plant or pump in one block. */
export interface MachineTerms {
  mw: Term[];
  flow: Term[];
}
