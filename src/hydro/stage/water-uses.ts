/** Water that comes or goes without passing a machine: evaporation, withdrawals, artificial inflow and canals. */
import type { Term } from "../../lp/linear-program.js";
import type { Canal } from "../system.js";
import { UNITS } from "../units.js";
import { scaled, type StageDraft } from "./draft.js";
import { meanVolume, type River, type Site } from "./river.js";

/** One mm a day from one km² is 1,000 m³ in 86,400 s. */
const FLOW_PER_MM_KM2 = 1 / 86.4;

export function addEvaporation(draft: StageDraft, river: River, site: Site, range: { min: number; max: number }): void {
  const { name, evaporation, surface = 0, minSurface = surface } = site.reservoir;
  if (evaporation === undefined) return;
  const flowPerKm2 = evaporation * FLOW_PER_MM_KM2;
  const km2PerVolume = range.max > range.min ? (surface - minSurface) / (range.max - range.min) : 0;
  const mean = meanVolume(site);
  const base = flowPerKm2 * (surface + km2PerVolume * (mean.constant - range.max));
  const fixedPart = draft.lp.addColumn(`evaporation from "${name}" (m³/s)`, { lower: base, upper: base });
  const flow: Term[] = [[fixedPart, 1], ...scaled(mean.terms, flowPerKm2 * km2PerVolume)];
  river.carry(flow, name, undefined);
  draft.report("evaporation", site.index, flow);
}

export function addWithdrawal(draft: StageDraft, river: River, { reservoir, index, volumePerFlow }: Site): void {
  const { name, withdrawal, withdrawalCost } = reservoir;
  if (withdrawal === undefined) return;
  const label = `withdrawal from "${name}" (${UNITS[reservoir.unit].flow})`;
  const flow: Term[] = [[draft.lp.addColumn(label, { lower: withdrawal, upper: withdrawal }), 1]];
  if (withdrawalCost !== undefined) {
    const options = { upper: Math.max(0, withdrawal), cost: withdrawalCost * volumePerFlow };
    flow.push([draft.addViolation(`shortfall from ${label}`, "withdrawal", options), -1]);
  }
  river.carry(flow, name, undefined);
  draft.report("withdrawal", index, flow);
}

/** `price` is per unit of volume; without it there is no artificial inflow. Returns its column. */
export function addArtificialInflow(draft: StageDraft, river: River, site: Site, price: number | undefined) {
  if (price === undefined) return undefined;
  const { name, unit } = site.reservoir;
  const label = `artificial inflow to "${name}" (${UNITS[unit].flow})`;
  const column = draft.addViolation(label, "artificialInflow", { cost: price * site.volumePerFlow });
  river.carry([[column, 1]], undefined, name);
  draft.report("artificialInflow", site.index, [[column, 1]]);
  return column;
}

export function addCanal(draft: StageDraft, river: River, canal: Canal, index: number): void {
  const { name, minFlow, minFlowCost, maxFlow, cost = 0 } = canal;
  const { reservoir, volumePerFlow } = river.site(canal.from);
  const unit = UNITS[reservoir.unit].flow;
  const options = { lower: minFlowCost === undefined ? minFlow : 0, upper: maxFlow, cost: cost * volumePerFlow };
  const terms: Term[] = [[draft.addPriced(`flow in canal "${name}" (${unit})`, "canal", options), 1]];
  river.carry(terms, canal.from, canal.to);
  draft.report("canalFlow", index, terms);
  if (minFlowCost === undefined) return;
  const limit = { name: `minimum flow in canal "${name}"`, unit, terms, bound: minFlow };
  draft.addLimit({ ...limit, side: "lower", price: minFlowCost * volumePerFlow, kind: "canal" });
}
