/** Fuels: their deliveries and stocks, the units that burn them, take-or-pay terms and emissions. */
import type { Term } from "../../lp/linear-program.js";
import type { Fuel } from "../fuel-system.js";
import { WINDOW_LABELS } from "../windows.js";
import { scaled } from "./draft.js";
import type { Stage } from "./stage.js";
import { addTotal } from "./totals.js";

/** The amount of one fuel that one thermal burns in the stage. */
interface Burn {
  thermal: string;
  fuel: string;
  amount: Term[];
}

export const fuelUnit = ({ unit }: Fuel) => unit ?? "units";

/** Give it the fuel at its most. */
export const isStocked = ({ maxStock = 0, initialStock = 0 }: Fuel) => maxStock > 0 || initialStock > 0;

/** `energies` is each thermal's MWh, by its name. */
export function addFuels(stage: Stage, energies: Map<string, Term[]>): void {
  const burns = [...energies].flatMap(([thermal, mwh]) => addBurns(stage, thermal, mwh));
  stage.system.fuels?.forEach((fuel, index) => {
    const burnt = burns.flatMap((burn) => (burn.fuel === fuel.name ? burn.amount : []));
    addTakeOrPay(stage, fuel, addBalance(stage, fuel, index, burnt));
  });
  addEmissions(stage, energies, burns);
}

/** A unit with several fuels shares its energy among them freely. */
function addBurns({ draft: { lp }, system }: Stage, thermal: string, mwh: Term[]): Burn[] {
  const choices = system.unitFuels?.filter((choice) => choice.thermal === thermal) ?? [];
  if (choices.length <= 1)
    return choices.map(({ fuel, fuelPerMwh }) => ({ thermal, fuel, amount: scaled(mwh, fuelPerMwh) }));
  const row = lp.addRow(`fuels of "${thermal}" (MWh)`, mwh, { equals: 0 });
  return choices.map(({ fuel, fuelPerMwh }) => {
    const column = lp.addColumn(`energy of "${thermal}" from "${fuel}" (MWh)`);
    lp.addTerm(row, column, -1);
    return { thermal, fuel, amount: [[column, fuelPerMwh]] };
  });
}

/** end − start + burnt − delivered = 0. Returns the column of the delivery. */
function addBalance({ draft, context, whole }: Stage, fuel: Fuel, index: number, burnt: Term[]): number {
  const unit = fuelUnit(fuel);
  const label = `"${fuel.name}" (${unit})`;
  const inStage = (perStep: number | undefined) => perStep && context.share * perStep;
  const limits = { lower: inStage(fuel.minDelivery), upper: inStage(fuel.maxDelivery), cost: fuel.price };
  const delivery = draft.addPriced(`delivery of ${label}`, "fuel", limits);
  const balance = draft.lp.addRow(`fuel balance of ${label}`, [...burnt, [delivery, -1]], { equals: 0 });
  draft.report("fuelDelivered", index, [[delivery, 1]]);
  draft.report("fuelBurnt", index, burnt);
  draft.reportDual("fuelValue", index, balance, -1);
  if (!isStocked(whole.largest.fuels![index])) return delivery;

  const room = { lower: fuel.minStock, upper: fuel.maxStock ?? 0, cost: inStage(fuel.holdingCost) };
  const { incoming, outgoing } = draft.addState(`stock of ${label}`, fuel.initialStock ?? 0, room);
  const terms: Term[] = [[outgoing, 1]];
  draft.costKinds.set(outgoing, "fuel");
  draft.lp.addTerm(balance, outgoing, 1);
  draft.lp.addTerm(balance, incoming, -1);
  draft.report("fuelStock", index, terms);
  if (context.closes) {
    const target = {
      name: `end target for the stock of "${fuel.name}"`,
      bound: fuel.finalStock,
      price: fuel.finalStockCost,
    };
    draft.addLimit({ ...target, unit, terms, side: "lower", kind: "fuel" });
  }
  return delivery;
}

function addTakeOrPay(stage: Stage, fuel: Fuel, delivery: number): void {
  for (const terms of stage.system.takeOrPay?.filter((each) => each.fuel === fuel.name) ?? []) {
    const name = WINDOW_LABELS.takeOrPay(terms);
    const total = addTotal(stage, name, terms, [[delivery, 1]]);
    if (total?.closingShare === undefined) continue;
    const limit = { name, bound: terms.quantity * total.closingShare, price: terms.cost ?? Math.max(0, fuel.price) };
    stage.draft.addLimit({ ...limit, unit: fuelUnit(fuel), terms: total.terms, side: "lower", kind: "takeOrPay" });
  }
}

function addEmissions(stage: Stage, energies: Map<string, Term[]>, burns: Burn[]): void {
  const { pollutants = [], emissions = [], emissionCaps = [] } = stage.system;
  pollutants.forEach((pollutant, index) => {
    const tonnes = emissions
      .filter((each) => each.pollutant === pollutant)
      .flatMap(({ thermal, fuel, rate }) => {
        if (fuel === undefined) return scaled(energies.get(thermal!)!, rate);
        const sources = burns.filter((burn) => burn.fuel === fuel && burn.thermal === (thermal ?? burn.thermal));
        return sources.flatMap(({ amount }) => scaled(amount, rate));
      });
    stage.draft.report("emitted", index, tonnes);
    for (const cap of emissionCaps.filter((each) => each.pollutant === pollutant)) {
      const name = WINDOW_LABELS.emissionCap(cap);
      const total = addTotal(stage, name, cap, tonnes, { upper: cap.maxCost === undefined ? cap.max : Infinity });
      if (total?.closingShare === undefined) continue;
      const limit = { name, bound: cap.max * total.closingShare, price: cap.maxCost };
      stage.draft.addLimit({ ...limit, unit: "t", terms: total.terms, side: "upper", kind: "emission" });
    }
  });
}
