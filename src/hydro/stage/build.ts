/** Puts the features of the model together into one stage. docs/explanation/model.md gives the equations. */
import type { Term } from "../../lp/linear-program.js";
import { applyChanges } from "../changes.js";
import { MWH_PER_GWH } from "../units.js";
import { stageYields } from "../yields.js";
import { addBatteries } from "./batteries.js";
import { addConstraints, withWatchedSpill } from "./constraints.js";
import type { StageContext, StudyContext } from "./context.js";
import { StageDraft } from "./draft.js";
import { addEmergency } from "./emergency.js";
import { addFuels } from "./fuels.js";
import { Grid } from "./grid.js";
import { addLeadTimes } from "./lead-times.js";
import { addLines } from "./lines.js";
import { addContracts, addMarketShares } from "./market.js";
import { addDeficit, addLinks } from "./network.js";
import { addOperatingHours } from "./operating-hours.js";
import { addPlants } from "./plants.js";
import { addPumps } from "./pumps.js";
import { addRenewables } from "./renewables.js";
import { River, type Site } from "./river.js";
import { StageSeries } from "./series.js";
import type { MachineTerms, Stage } from "./stage.js";
import { addTerminalCurves, addTerminalCuts, usefulVolume } from "./terminal.js";
import { addThermals } from "./thermals.js";
import { addTrade } from "./trade.js";
import { addTravel } from "./travel.js";
import { addReleaseLimits, addVolumeLimits } from "./water-limits.js";
import { addArtificialInflow, addCanal, addEvaporation, addWithdrawal } from "./water-uses.js";
import { StageWetness } from "./wetness.js";

/** A finished stage, and where its parts lie in the template. */
export interface StageLayout extends Stage {
  /** As [plant][block], like the next two. */
  plants: MachineTerms[][];
  pumps: MachineTerms[][];
  thermals: number[][];
}

export function buildStage(whole: StudyContext, context: StageContext): StageLayout {
  const stage = startStage(whole, context);
  const { draft, river, system } = stage;
  const plants = addPlants(stage);
  const pumps = addPumps(stage);
  const thermals = addThermals(stage);
  addRenewables(stage);
  addTrade(stage);
  addDeficit(stage);
  addLinks(stage);
  addBatteries(stage);
  system.canals.forEach((canal, index) => addCanal(draft, river, canal, index));
  for (const site of river.sites) addWater(stage, site);
  addTravel(stage, plants);
  // What only some stages have comes last, so that the rest lies in the same place in every template.
  addLeadTimes(stage, thermals);
  addLines(stage);
  addOperatingHours(stage, thermals);
  const energies = thermalEnergies(stage, thermals);
  addFuels(stage, energies);
  addContracts(stage, energies);
  addMarketShares(stage);
  addEmergency(stage, thermals);
  addConstraints(stage);
  for (const site of river.sites) addVolumeLimits(draft, site, context.closes);
  if (context.closes) addTerminalCurves(stage);
  if (context.closes && whole.terminalCuts) addTerminalCuts(stage, whole.terminalCuts);
  return { ...stage, plants, pumps, thermals };
}

/** Each thermal's MWh, by its name. */
function thermalEnergies({ system, grid }: Stage, outputs: number[][]): Map<string, Term[]> {
  const mwhOf = (row: number) => grid.blocks.map(({ index, hours }): Term => [outputs[row][index], hours]);
  return new Map(system.thermals.map(({ name }, row) => [name, mwhOf(row)]));
}

function startStage(whole: StudyContext, context: StageContext): Stage {
  const { study, process, stores } = whole;
  const system = withWatchedSpill(applyChanges(study.system, context.changes));
  const draft = new StageDraft(context.hours);
  const river = new River(draft, system.reservoirs, stores);
  const wetness =
    process.wetness && new StageWetness(draft, process.wetness, context.wetnessStep!, process.names.length);
  const series = new StageSeries(draft, process.names, wetness);
  if (process.lags) series.addLags(process.lags, context.lagWeights, study.step);
  const yields = stageYields(system, whole.plantModels);
  return { whole, context, system, yields, draft, series, river, grid: new Grid(draft, series, system, context) };
}

function addWater(stage: Stage, site: Site): void {
  const { draft, river, series, whole } = stage;
  const { index, reservoir, balance, volumePerFlow } = site;
  const inflow = series.indexOf(reservoir.name);
  if (inflow !== undefined) series.supply(balance, inflow, 1, "inflow", index);
  else if (stage.context.firstInflows?.[index]) addKnownInflow(stage, site, stage.context.firstInflows[index]);
  addEvaporation(draft, river, site, whole.study.system.reservoirs[index]);
  addWithdrawal(draft, river, site);
  const isBought = reservoir.artificialInflowCost !== undefined;
  if (isBought || inflow === undefined || series.columnOf(inflow) === undefined) {
    addArtificialInflow(draft, river, site, reservoir.artificialInflowCost);
  } else {
    series.limitMakeUp(addArtificialInflow(draft, river, site, whole.makeUpPrices[index])!, inflow, 1);
  }
  addReleaseLimits(draft, site);

  const mwhPerVolume = stage.yields[index];
  const stored = usefulVolume(stage, index, mwhPerVolume / MWH_PER_GWH);
  draft.report("storedGwh", index, stored.terms, stored.constant);
  draft.reportDual("waterValuePerMwh", index, balance, mwhPerVolume > 0 ? -1 / (volumePerFlow * mwhPerVolume) : NaN);
}

/** The `first_inflow` of a reservoir that has no series in the record. */
function addKnownInflow({ draft, river }: Stage, { index, reservoir }: Site, flow: number): void {
  const column = draft.lp.addColumn(`first inflow to "${reservoir.name}"`, { lower: flow, upper: flow });
  river.carry([[column, 1]], undefined, reservoir.name);
  draft.report("inflow", index, [[column, 1]]);
}
