/** How much water a simulation added to the rivers' own: make-up for negative inflows, or water bought at the case's price. */
import type { Operation } from "../../hydro/operation.js";
import { COST_KINDS } from "../../hydro/quantities.js";
import type { StudyModel } from "../../hydro/translate.js";
import { UNITS } from "../../hydro/units.js";
import type { ArtificialInflow } from "./summary.js";

const KIND = COST_KINDS.indexOf("artificialInflow");
/** A smaller flow is the solver's tolerance. */
const LEAST_FLOW = 1e-6;

export class ArtificialInflowMeter {
  private readonly volumes = { hm3: 0, GWh: 0 };
  private cost = 0;
  private paths = 0;
  private pathsUsing = 0;
  private isUsed = false;

  constructor(private readonly model: StudyModel) {}

  addStage({ artificialInflow, period, costs, weight }: Operation): void {
    const { reservoirs } = this.model.study.system;
    for (let row = 0; row < reservoirs.length; row++) {
      if (artificialInflow[row] <= LEAST_FLOW) continue;
      const { unit } = reservoirs[row];
      this.volumes[unit] += artificialInflow[row] * UNITS[unit].volumePerFlowHour * period.hours;
      this.isUsed = true;
    }
    // A renewable's make-up shows only in its cost.
    this.isUsed ||= costs[KIND] > LEAST_FLOW * period.hours;
    this.cost += weight * costs[KIND];
  }

  endPath(): void {
    this.paths++;
    this.pathsUsing += Number(this.isUsed);
    this.isUsed = false;
  }

  /** Undefined for a case that can have none. */
  result(): ArtificialInflow | undefined {
    const { paths, volumes } = this;
    if (!this.model.layouts.some(({ draft }) => [...draft.costKinds.values()].includes("artificialInflow")))
      return undefined;
    return {
      probability: this.pathsUsing / paths,
      meanHm3: volumes.hm3 / paths,
      meanGwh: volumes.GWh / paths,
      meanCost: this.cost / paths,
    };
  }
}

/** A phrase in lower case. */
export function describeArtificialInflow(
  { probability, meanHm3, meanGwh, meanCost }: ArtificialInflow,
  currency?: string,
): string {
  if (probability === 0) return "no artificial inflow on any path";
  const rounded = (value: number) => value.toLocaleString("en", { maximumSignificantDigits: 3 });
  const amounts = Object.entries({ "hm³": meanHm3, GWh: meanGwh }).flatMap(([unit, mean]) =>
    mean > 0 ? `${rounded(mean)} ${unit}` : [],
  );
  const cost = `costing ${rounded(meanCost)}${currency ? ` ${currency}` : ""}`;
  return `artificial inflow on ${rounded(100 * probability)}% of paths; on average ${amounts.join(" and ") || "only power"}, ${cost}`;
}
