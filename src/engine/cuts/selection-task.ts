import { FEASIBILITY } from "../../lp/plane-pool.js";
import type { Workspace } from "../stage/workspace.js";
import { type CutRecord, type CutView, iterationOfKey } from "./cut-log.js";

export interface SelectionTask {
  view: CutView;
  costToGo: number;
  /** Cuts of later iterations are kept unseen. */
  lastOldIteration: number;
}

/** The places, among a cost-to-go's records, of those to drop. An old cut stays if it is the highest at any old state. */
export function runSelectionTask(workspace: Workspace, { view, costToGo, lastOldIteration }: SelectionTask) {
  workspace.begin(view);
  const units = workspace.prepared.stateUnits[costToGo];
  const pool = workspace.cuts.of(costToGo);
  const partCount = pool.partShares.length;
  const records = workspace.cuts.index.recordsOf(costToGo);
  const isOld = ({ key, part }: CutRecord) => part !== FEASIBILITY && iterationOfKey(key) <= lastOldIteration;
  const isHighest = new Uint8Array(records.length);
  const scaled = new Float64Array(units.length);
  workspace.timeCuts(() => {
    for (const { state, part } of records.filter(isOld)) {
      for (let axis = 0; axis < units.length; axis++) scaled[axis] = state[axis] / units[axis];
      isHighest[pool.highestAt(scaled, partCount)[partCount + part]] = 1;
    }
  });
  return {
    dropped: Float64Array.from([...records.keys()].filter((place) => isOld(records[place]) && !isHighest[place])),
  };
}
