/** The tables of hydro plants and their units. */
import { max, min } from "simple-statistics";
import { polynomialAt } from "../../hydro/production/level.js";
import { rounded, sized } from "./deck.js";
import { inSteps } from "./months.js";
import {
  capacityOf,
  equivalentLevel,
  generates,
  headLossOf,
  maxFlowOf,
  productivityAt,
  unitsOf,
  levelAtEnd,
} from "./ratings.js";
import type { PlantRecord } from "./register.js";
import type { Site } from "./sites.js";
import type { Source } from "./source.js";
import type { CaseRecord } from "./timeline.js";

const MW_PER_FLOW_AND_METRE = 0.00981;

export const numbered = (stem: string, values: number[]): CaseRecord =>
  Object.fromEntries(values.map((value, power) => [`${stem}_${power}`, value]));

/** Whether the polynomial behaves like a tailrace from no outflow to `flow`. `highest` leaves no net head. */
function isSound(polynomial: number[], flow: number, meanTailrace: number, highest: number): boolean {
  const levels = Array.from({ length: 301 }, (_, point) => polynomialAt(polynomial, (flow * point) / 300));
  let peak = -Infinity;
  const rises = levels.every((level) => level >= (peak = Math.max(peak, level)) - 0.01);
  return rises && peak < highest && min(levels) - 3 <= meanTailrace && meanTailrace <= peak + 3;
}

/** Of the polynomials that vary, the one nearest the mean tailrace at full flow. */
function tailraceCandidate({ tailraces, meanTailrace }: PlantRecord, maxFlow: number): number[] | undefined {
  const miss = (polynomial: number[]) => Math.abs(polynomialAt(polynomial, maxFlow) - meanTailrace);
  const nearest = tailraces.toSorted((a, b) => miss(a) - miss(b)).at(0);
  return nearest?.slice(1).some((term) => term !== 0) ? nearest : undefined;
}

/** What piecewise production needs. `unsound` gathers the plants whose tailrace polynomial is of no use. */
function headData(site: Site, largestFlow: number, unsound: string[]): CaseRecord {
  const { record } = site;
  const { meanTailrace, specificProductivity } = record;
  const maxFlow = maxFlowOf(unitsOf(site));
  const headLoss = rounded(headLossOf(record, equivalentLevel(record) - meanTailrace), 3);
  const candidate = tailraceCandidate(record, maxFlow);
  const highest = levelAtEnd(record, 0) - headLoss;
  const reaches = [3 * maxFlow, Math.max(3 * maxFlow, largestFlow)];
  const isKept = candidate !== undefined && reaches.every((flow) => isSound(candidate, flow, meanTailrace, highest));
  if (candidate && !isKept) unsound.push(site.name);
  return {
    efficiency: rounded(specificProductivity / MW_PER_FLOW_AND_METRE, 6),
    head_loss: headLoss,
    ...numbered("tailrace", isKept ? candidate : [meanTailrace, 0, 0, 0, 0]),
  };
}

export function productivities({ general, timeline }: Source, { record }: Site): number[] {
  const [usualLevel, isSeasonal] = [equivalentLevel(record), general.flag("seasonalLevels") === 1];
  return timeline.months.map((when) => {
    const [level, tailrace] = [record.steps.CMONT, record.steps.CFUGA].map((steps) => inSteps(steps, when, isSeasonal));
    return productivityAt(record, level ?? usualLevel, tailrace);
  });
}

function plantRow(source: Source, site: Site): CaseRecord {
  const { general, timeline } = source;
  const { name, record } = site;
  const available = (1 - record.forcedOutagePercent / 100) * (1 - record.plannedOutagePercent / 100);
  const [finished, inService] = [unitsOf(site), timeline.months.map((when) => unitsOf(site, when))];
  const limits = [1, 2].includes(general.flag("turbineLimits") ?? 0) ? record.steps.TURBMAXT : undefined;
  // Outages scale max_flow, but not a limit on the flow that the remaining turbines may pass.
  const flows = timeline.months.map((when, index) =>
    Math.min(maxFlowOf(inService[index]), (inSteps(limits, when) ?? Infinity) / (available || 1)),
  );
  return {
    name,
    area: site.area,
    reservoir: name,
    discharges_to: site.dischargesTo?.name,
    max_mw: timeline.follow("plants", name, "max_mw", inService.map(capacityOf), 6, capacityOf(finished)),
    max_flow: timeline.follow("plants", name, "max_flow", flows, 2, maxFlowOf(finished)),
    productivity: timeline.follow("plants", name, "productivity", productivities(source, site), 6),
    // The deck gives such a plant's head month by month, which piecewise production would not follow.
    production: record.steps.CMONT || record.steps.CFUGA ? "constant" : undefined,
    outage_rate: rounded(1 - available, 6),
  };
}

/** `flows` has each site's total flow in every month of the record. */
export function plantRows(source: Source, sites: Site[], flows: Map<Site, number[]>) {
  const { deck } = source;
  for (const site of sites.filter((each) => unitsOf(each).length > 0 && !generates(each))) {
    deck.omissions.push(
      `The units of ${site.name}, ${sized(capacityOf(unitsOf(site)), "MW")}, to which ${deck.nameOf("HIDR")} gives no flow, head or productivity.`,
    );
  }
  const generating = sites.filter(generates);
  if (generating.length === 0) throw deck.error("HIDR", "It gives units to none of the plants.");
  const unsound: string[] = [];
  const plants = generating.map((site) => ({
    ...plantRow(source, site),
    ...headData(site, max(flows.get(site)!), unsound),
  }));
  if (unsound.length > 0) {
    deck.adjustments.push(
      `For piecewise production, ${unsound.length} tailrace polynomials fall, leave no head or miss their mean level ` +
        `within the flows that can occur, and are replaced by that mean level: ${unsound.join(", ")}.`,
    );
  }
  const units = generating.flatMap((site) =>
    unitsOf(site).map(({ count, megawatts, flow }) => ({ plant: site.name, count, max_mw: megawatts, max_flow: flow })),
  );
  return { plants, units };
}
