/** Purchase contracts and minimum market shares. */
import type { Term } from "../../lp/linear-program.js";
import type { Contract } from "../fuel-system.js";
import type { Quantity } from "../quantities.js";
import { WINDOW_LABELS } from "../windows.js";
import { scaled } from "./draft.js";
import type { Stage } from "./stage.js";
import { addTotal } from "./totals.js";

const LONGEST_HOURS = { month: 744, week: 168 };

const isDiscount = ({ steps }: Contract, step: number) => step > 0 && steps[step].price < steps[step - 1].price;

/** Whether its cost is not convex, and so needs integers. */
export const hasDiscount = (contract: Contract) => contract.steps.some((_, step) => isDiscount(contract, step));

/** `energies` is each thermal's MWh, by its name. A window's energy is paid for in its last stage. */
export function addContracts(stage: Stage, energies: Map<string, Term[]>): void {
  const { draft } = stage;
  for (const contract of stage.system.contracts ?? []) {
    const { thermal, steps } = contract;
    const label = WINDOW_LABELS.contract(contract);
    // Cuts can only follow a concave cost's chord, which lies closer over a shorter range.
    const upper = Math.min(
      steps.at(-1)!.upTo,
      (stage.context.windows[label]?.stagesIn ?? 0) * mostMwhInStage(stage, thermal),
    );
    const total = addTotal(stage, label, contract, energies.get(thermal)!, { upper });
    const share = total?.closingShare;
    if (!total || share === undefined) continue;
    const widths = steps.map(({ upTo }, step) => share * (upTo - (steps[step - 1]?.upTo ?? 0)));
    const bought = steps.map(({ price }, step): Term => {
      const options = { upper: widths[step], cost: price };
      return [draft.addPriced(`step ${step + 1} of ${label} (MWh)`, "contract", options), 1];
    });
    draft.lp.addRow(`energy of ${label} (MWh)`, [...bought, ...scaled(total.terms, -1)], { equals: 0 });
    steps.forEach((_, step) => {
      if (!isDiscount(contract, step)) return;
      // The cheaper step, and those after it, open only once all before it are full.
      const name = `step ${step + 1} of ${label}`;
      const isOpen = draft.lp.addColumn(`opening of ${name}`, { upper: 1, integer: true });
      const [before, after] = [steps[step - 1].upTo, steps.at(-1)!.upTo - steps[step - 1].upTo];
      draft.lp.addRow(`steps before ${name} (MWh)`, [...bought.slice(0, step), [isOpen, -share * before]], {
        lower: 0,
      });
      draft.lp.addRow(`steps from ${name} (MWh)`, [...bought.slice(step), [isOpen, -share * after]], { upper: 0 });
    });
  }
}

function mostMwhInStage({ whole: { study, largest } }: Stage, thermal: string): number {
  const { maxMw } = largest.thermals.find(({ name }) => name === thermal)!;
  return maxMw * (study.hours ?? LONGEST_HOURS[study.step]);
}

const OWNED = { thermalMw: "thermals", plantMw: "plants", renewableMw: "renewables" } as const;
/** These add up to the demand, which may itself be random. */
const DEMAND_SIGNS: Partial<Record<Quantity, number>> = {
  thermalMw: 1,
  plantMw: 1,
  renewableMw: 1,
  marketMw: 1,
  deficitMw: 1,
  pumpMw: -1,
  dischargeMw: 1,
  chargeMw: -1,
  lossMw: -1,
};

/** The total is the owner's MWh less its share of the demand. Call it once all power has been reported. */
export function addMarketShares(stage: Stage): void {
  const { draft, system, grid } = stage;
  const { blocks } = grid;
  for (const share of system.marketShares ?? []) {
    const surplus = draft.readings.flatMap(({ quantity, entry, source, index, factor }): Term[] => {
      const sign = DEMAND_SIGNS[quantity];
      if (sign === undefined || source !== "column") return [];
      const units = quantity in OWNED ? system[OWNED[quantity as keyof typeof OWNED]] : [];
      const isOwn = units[Math.floor(entry / blocks.length)]?.owner === share.owner;
      return [[index, factor * blocks[entry % blocks.length].hours * (Number(isOwn) - sign * share.minShare)]];
    });
    const name = WINDOW_LABELS.marketShare(share);
    const total = addTotal(stage, name, share, surplus, { lower: -Infinity });
    if (total?.closingShare === undefined) continue;
    const row = draft.lp.addRow(`${name} (MWh)`, total.terms, { lower: 0 });
    if (share.minShareCost === undefined) continue;
    const shortfall = draft.addViolation(`shortfall from ${name} (MWh)`, "marketShare", { cost: share.minShareCost });
    draft.lp.addTerm(row, shortfall, 1);
  }
}
