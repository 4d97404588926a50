/** How far the planes' output lay from the true one, over all that a simulation visited. */
import { sum } from "simple-statistics";
import type { Operation } from "./operation.js";
import type { StudyModel } from "./translate.js";

export interface FitBias {
  /** Planned over true energy, less 1, of all piecewise plants together: 0.01 is 1% too much. */
  system: number;
  /** The largest gap first. Output is the mean over the stages and paths. */
  plants: { plant: string; plannedMw: number; trueMw: number; bias: number }[];
}

/** Beyond these, a bias moves costs and water values enough to be warned of. */
const LARGE_BIAS = { system: 0.005, plant: 0.03 };
/** Of the piecewise plants' energy. A smaller plant's bias is listed, but not warned of. */
const LARGE_PLANT_SHARE = 0.005;
const NAMED_PLANTS = 3;

/** A plan that counted on output where there was none at all is 100% too high. */
const biasOf = (plannedMw: number, trueMw: number) =>
  trueMw > 1e-6 ? plannedMw / trueMw - 1 : Number(plannedMw > 1e-3);

export class FitBiasMeter {
  private readonly plants: { index: number; plant: string; trueMwh: number; gapMwh: number }[];
  private hours = 0;

  constructor({ study, layouts }: StudyModel) {
    this.plants = layouts[0].whole.plantModels.flatMap(({ kind }, index) =>
      kind === "piecewise" ? { index, plant: study.system.plants[index].name, trueMwh: 0, gapMwh: 0 } : [],
    );
  }

  /** Returns what it is given, so that it can stand in a chain of readers. */
  add(operation: Operation): Operation {
    const { blockHours, plantMw, plantFitGapMw } = operation;
    blockHours.forEach((hours, block) => {
      this.hours += hours;
      for (const plant of this.plants) {
        plant.trueMwh += hours * plantMw[plant.index * blockHours.length + block];
        plant.gapMwh += hours * plantFitGapMw[plant.index * blockHours.length + block];
      }
    });
    return operation;
  }

  /** Undefined where no plant is piecewise. */
  result(): FitBias | undefined {
    if (this.plants.length === 0 || this.hours === 0) return undefined;
    const plants = this.plants
      .toSorted((first, second) => Math.abs(second.gapMwh) - Math.abs(first.gapMwh))
      .map(({ plant, trueMwh, gapMwh }) => {
        const [plannedMw, trueMw] = [(trueMwh + gapMwh) / this.hours, trueMwh / this.hours];
        return { plant, plannedMw, trueMw, bias: biasOf(plannedMw, trueMw) };
      });
    const total = (key: "plannedMw" | "trueMw") => sum(plants.map((plant) => plant[key]));
    return { system: biasOf(total("plannedMw"), total("trueMw")), plants };
  }
}

const describe = (bias: number) => `${(100 * Math.abs(bias)).toFixed(2)}% ${bias < 0 ? "below" : "above"}`;

/** The plants that matter to the system, the most biased first. */
function largePlants({ plants }: FitBias): FitBias["plants"] {
  const totalMw = sum(plants.map(({ plannedMw }) => plannedMw));
  return plants
    .filter(({ plannedMw }) => plannedMw >= LARGE_PLANT_SHARE * totalMw)
    .sort((first, second) => Math.abs(second.bias) - Math.abs(first.bias));
}

export function describeFitBias(bias: FitBias): string {
  const [worst] = bias.plants.length > 1 ? largePlants(bias) : [];
  const plant = worst ? `; of the large plants, ${worst.plant} is furthest, at ${describe(worst.bias)}` : "";
  return `planned hydro output is ${describe(bias.system)} the true one${plant}`;
}

export function fitBiasWarnings(bias: FitBias | undefined): string[] {
  if (!bias) return [];
  const plants = largePlants(bias).filter((plant) => Math.abs(plant.bias) > LARGE_BIAS.plant);
  if (plants.length === 0 && Math.abs(bias.system) <= LARGE_BIAS.system) return [];
  const named = plants.slice(0, NAMED_PLANTS).map((plant) => `${plant.plant} ${describe(plant.bias)}`);
  return [
    `The piecewise fit is biased where this policy operates: planned hydro output is ${describe(bias.system)} the true ` +
      `one${named.length > 0 ? ` (${named.join(", ")})` : ""}. Costs and water values rest on the planned output. ` +
      "`forebay compare` prices the policy under the true output; a lower production_tolerance may narrow the gap.",
  ];
}
