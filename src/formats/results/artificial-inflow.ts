/** How much water a simulation added to the rivers' own: make-up for negative inflows, or water bought at the case's price. */
import { significant } from "../../common/figures.js";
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

  addStage({ artificialInflow, period, costs, weight }: Operation, probability = 1): void {
    const { reservoirs } = this.model.study.system;
    for (let row = 0; row < reservoirs.length; row++) {
      if (artificialInflow[row] <= LEAST_FLOW) continue;
      const { unit } = reservoirs[row];
      this.volumes[unit] += probability * artificialInflow[row] * UNITS[unit].volumePerFlowHour * period.hours;
      this.isUsed = true;
    }
    // A renewable's make-up shows only in its cost.
    this.isUsed ||= costs[KIND] > LEAST_FLOW * period.hours;
    this.cost += probability * weight * costs[KIND];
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

/** Caveats on a plan over a whole tree, whose program may allow more make-up than a node's inflow lacks. */
export function plannedInflowCaveats(
  model: StudyModel,
  nodes: { operation: Operation; probability: number }[],
): string[] {
  const meter = new ArtificialInflowMeter(model);
  for (const { operation, probability } of nodes) meter.addStage(operation, probability);
  meter.endPath();
  const use = meter.result();
  if (!use?.probability) return [];
  const isInvented = ({ operation: { artificialInflow, inflow } }: (typeof nodes)[number]) =>
    model.study.system.reservoirs.some(
      ({ artificialInflowCost }, row) =>
        artificialInflowCost === undefined && artificialInflow[row] > Math.max(0, -inflow[row]) + LEAST_FLOW,
    );
  const invented = nodes.filter(isInvented).length;
  return [
    `The plan uses artificial inflow: ${describeMeans(use, model.study.currency)}.`,
    ...(invented > 0
      ? [`In ${invented} of its nodes that is more than the inflow lacks, so its cost is too low.`]
      : []),
  ];
}

/** A phrase in lower case. */
export function describeArtificialInflow(use: ArtificialInflow, currency: string | undefined): string {
  if (use.probability === 0) return "no artificial inflow on any path";
  return `artificial inflow on ${significant(100 * use.probability)}% of paths; ${describeMeans(use, currency)}`;
}

function describeMeans({ meanHm3, meanGwh, meanCost }: ArtificialInflow, currency: string | undefined): string {
  const volumes = Object.entries({ "hm³": meanHm3, GWh: meanGwh }).filter(([, mean]) => mean > 0);
  const amounts = volumes.map(([unit, mean]) => `${significant(mean)} ${unit}`).join(" and ") || "only renewable power";
  return `on average ${amounts}, costing ${significant(meanCost)}${currency ? ` ${currency}` : ""}`;
}
