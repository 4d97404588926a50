/** Chooses how each plant and pump is modelled. */
import { InputError } from "../common/errors.js";
import { changesTo } from "./changes.js";
import { levelAt } from "./production/level.js";
import { middleVolume, pumpMwPerFlow } from "./production/output.js";
import { forebayOf } from "./production/physics.js";
import { fitStudy } from "./production/usage.js";
import type { ProductionFit } from "./production/types.js";
import type { PlantModel, StudyContext } from "./stage/context.js";
import type { Plant, Pump, Study } from "./system.js";

export interface MachineOptions {
  /** By plant. Default: fitted here, for the plants that need it. */
  fits?: (ProductionFit | undefined)[];
  /** Leaves the power and the flow of piecewise plants, and of pumps with head data, for the caller to tie together. */
  freeOutput?: boolean;
}

export function usesPiecewise(study: Study, plant: Plant): boolean {
  return plant.head !== undefined && (plant.production ?? study.production) !== "constant";
}

export function plantModels(study: Study, options: MachineOptions): PlantModel[] {
  const { system } = study;
  const fits =
    options.fits ?? fitStudy(study, (plant) => usesPiecewise(study, plant) || plant.productivity === undefined);
  return system.plants.map((plant, index) => {
    const fit = fits[index];
    if (usesPiecewise(study, plant)) {
      if (!fit) throw new Error(`No fit was given for plant "${plant.name}".`);
      if (changesTo(system, "plants", plant.name, "productivity").length === 0) {
        return { kind: options.freeOutput ? "free" : "piecewise", fit };
      }
      throw new InputError(
        `Plant "${plant.name}" has a change to its productivity, which piecewise production does not use. ` +
          `Remove the change, or set the plant's production to constant.`,
      );
    }
    const inEnergy = system.reservoirs.some(({ name, unit }) => name === plant.reservoir && unit === "GWh");
    const productivity = plant.productivity ?? (inEnergy ? 1 : fit?.typicalProductivity);
    if (productivity === undefined) throw new InputError(`Plant "${plant.name}" needs a productivity, or head data.`);
    return { kind: "constant", productivity };
  });
}

export function machineNotices({ production, system }: Study): string[] {
  if (production !== "piecewise" || system.plants.some((plant) => plant.head)) return [];
  return ["production is piecewise, but no plant has head data, so every plant keeps its constant productivity."];
}

/** MW for each unit of flow, by plant, in ordinary running and at best. */
export function productivities(models: PlantModel[], which: "typical" | "best"): number[] {
  return models.map((model) => {
    if (model.kind === "constant") return model.productivity;
    return which === "typical" ? model.fit.typicalProductivity : model.fit.planes[0].perFlow;
  });
}

export function pumpModels(study: Study, { freeOutput = false }: MachineOptions): StudyContext["pumpModels"] {
  return study.system.pumps.map((pump) => ({
    consumption: pump.consumption ?? typicalConsumption(study, pump),
    free: freeOutput && pump.head !== undefined,
  }));
}

/** With both reservoirs half full. */
function typicalConsumption({ system }: Study, { name, head, from, to }: Pump): number {
  const [lower, upper] = [forebayOf(system, from), forebayOf(system, to)];
  if (!head || !lower || !upper) {
    throw new InputError(`Pump "${name}" needs a consumption, or an efficiency and the levels of both its reservoirs.`);
  }
  return pumpMwPerFlow(head, levelAt(lower.level, middleVolume(lower)), levelAt(upper.level, middleVolume(upper)));
}
