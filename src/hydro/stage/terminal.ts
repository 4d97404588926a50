/** The value of what is left when the study ends: a curve of steps, or a saved policy's cuts. */
import { mean } from "simple-statistics";
import type { Cut } from "../../engine/results.js";
import type { Term } from "../../lp/linear-program.js";
import { MWH_PER_GWH, UNITS } from "../units.js";
import type { StageContext, StudyContext, TerminalCuts } from "./context.js";
import { scaled } from "./draft.js";
import { volumeAbove, type Affine, type River, type Site } from "./river.js";
import { discountOver } from "../calendar.js";
import type { Stage } from "./stage.js";

/** What is read of a stage here, so that a day's schedule can be valued too. Only a curve of stored energy needs `yields`. */
interface EndStage extends Pick<Stage, "draft" | "river" | "yields"> {
  system: Pick<Stage["system"], "terminalValues">;
  whole: Pick<StudyContext, "study">;
  context: Pick<StageContext, "share">;
}

export function addTerminalCurves(stage: EndStage): void {
  const { river, system, yields } = stage;
  for (const name of new Set(system.terminalValues.map((step) => step.reservoir))) {
    if (name === undefined) {
      const energies = river.sites.map((site) => finalWater(stage, site.index, yields[site.index] / MWH_PER_GWH));
      addCurve(stage, name, "stored energy", "GWh", energies, MWH_PER_GWH);
    } else {
      const { index, reservoir } = river.site(name);
      addCurve(stage, name, `water in "${name}"`, UNITS[reservoir.unit].volume, [finalWater(stage, index, 1)], 1);
    }
  }
}

/** The volume above the least that the reservoir may hold in this stage or by its own row, times a factor. */
export function usefulVolume({ river, whole }: EndStage, index: number, factor: number): Affine {
  const site = river.sites[index];
  return volumeAbove(site, Math.min(site.reservoir.min, whole.study.system.reservoirs[index].min), factor);
}

/** Water on its way to a reservoir is worth as much as water in it. */
function finalWater(stage: EndStage, index: number, factor: number): Affine {
  const { terms, constant } = usefulVolume(stage, index, factor);
  const due = stage.river.sites[index].inTransit.map(({ outgoing }): Term => [outgoing, factor]);
  return { terms: [...terms, ...due], constant };
}

/** The columns of the water under way that a saved policy has no state for, by the next lake that will store it. */
function unknownTransit(river: River, stateNames: string[]): Map<Site, number[]> {
  const bySite = new Map<Site, number[]>();
  for (const site of river.sites) {
    const columns = site.inTransit.filter(({ name }) => !stateNames.includes(name)).map(({ outgoing }) => outgoing);
    let lake = site;
    while (!lake.volume && lake.reservoir.spillsTo !== undefined) lake = river.site(lake.reservoir.spillsTo);
    bySite.set(lake, [...(bySite.get(lake) ?? []), ...columns]);
  }
  return bySite;
}

function addCurve(
  { draft, system }: EndStage,
  reservoir: string | undefined,
  what: string,
  unit: string,
  parts: Affine[],
  pricedPerUnit: number,
): void {
  const steps = system.terminalValues.filter((step) => step.reservoir === reservoir);
  const valued = steps.map(({ upTo, value }, index): Term => {
    const options = { upper: upTo - (steps[index - 1]?.upTo ?? 0), cost: -value * pricedPerUnit };
    return [draft.addPriced(`final ${what}, step ${index + 1} (${unit})`, "terminal", options), 1];
  });
  const terms = [...valued, ...parts.flatMap((part) => scaled(part.terms, -1))];
  draft.lp.addRow(`final ${what} (${unit})`, terms, { upper: parts.reduce((sum, part) => sum + part.constant, 0) });
}

/** A state that only the saved policy has is held at its mean over the points where the cuts were made. */
export function addTerminalCuts(stage: EndStage, { stateNames, cuts, feasibilityCuts = [] }: TerminalCuts): void {
  const { draft, river, whole } = stage;
  // A flat cut may be the engine's floor, which was made at no point.
  const sloping = cuts.filter((cut) => cut.slopes.some((slope) => slope !== 0));
  const underWay = unknownTransit(river, stateNames);
  const states = stateNames.map((name, state): SavedState => {
    const column = draft.outgoingNamed(name);
    if (column === undefined)
      return { held: mean((sloping.length > 0 ? sloping : cuts).map((cut) => cut.state[state])) };
    const lake = river.sites.find((site) => site.volume?.outgoing === column);
    return { columns: [column, ...((lake && underWay.get(lake)) ?? [])], range: lake?.reservoir };
  });
  const rows = cuts.map((cut) => rowOfCut(cut, states));
  const lower = rows.reduce((most, row) => Math.max(most, row.lower + row.least), -Infinity);
  const future = draft.addPriced("cost after the study", "terminal", {
    lower,
    cost: discountOver(whole.study, stage.context),
  });
  rows.forEach((row, index) => {
    // Without a finite bound, one cut must always be present to keep the stage bounded.
    const lazy = Number.isFinite(lower) || index < rows.length - 1;
    draft.lp.addRow(`terminal cut ${index + 1}`, [[future, 1], ...row.terms], { lower: row.lower, lazy });
  });
  feasibilityCuts.forEach((cut, index) => {
    const { terms, lower } = rowOfCut(cut, states);
    draft.lp.addRow(`limit ${index + 1} of the terminal policy on the final state`, terms, { lower, lazy: true });
  });
}

type SavedState = { held: number } | { columns: number[]; range?: { min: number; max: number } };

/** The cut as −slopes·state ≥ lower, with the least that slopes·state can be. */
function rowOfCut({ intercept, slopes }: Cut, states: SavedState[]) {
  const row = { terms: [] as Term[], lower: intercept, least: 0 };
  states.forEach((state, index) => {
    const slope = slopes[index];
    if ("held" in state) {
      row.lower += slope * state.held;
    } else if (slope !== 0) {
      row.terms.push(...state.columns.map((column): Term => [column, -slope]));
      row.least += state.range ? slope * (slope > 0 ? state.range.min : state.range.max) : -Infinity;
    }
  });
  return row;
}
