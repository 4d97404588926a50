/** Works out what holds for the whole study, before any stage is built. */
import type { ScenarioProcess } from "../scenarios/process.js";
import { periodsOf } from "./calendar.js";
import { changesTo, systemAt, systemAtMost } from "./changes.js";
import { type MachineOptions, plantModels, productivities, pumpModels } from "./machines.js";
import type { PlantModel, StudyContext, TerminalCuts } from "./stage/context.js";
import type { Study } from "./system.js";
import { pricesAboveWater, stageYields } from "./yields.js";

export function studyContext(
  study: Study,
  process: ScenarioProcess,
  options: MachineOptions & { terminalCuts?: TerminalCuts },
): StudyContext {
  const { system } = study;
  const { terminalCuts } = options;
  const largest = systemAtMost(system);
  const models = plantModels(study, options);
  const stores = system.reservoirs.map(
    ({ name, min, max, initial }) =>
      min < max || initial !== min || changesTo(system, "reservoirs", name, "min", "max").length > 0,
  );
  // A stage's change may raise a plant's productivity above its row's.
  const best = productivities(models, "best").map((usual, index) =>
    models[index].kind === "constant" ? Math.max(usual, largest.plants[index].productivity ?? 0) : usual,
  );
  const stages = study.cyclic ? Math.max(study.stages, 1 / (1 - study.discount)) : study.stages;
  return {
    study,
    process,
    largest,
    stores,
    plantModels: models,
    pumpModels: pumpModels(study, options),
    yields: bestYields(study, models),
    makeUpPrices: process.lags ? pricesAboveWater(largest, best, stages, terminalCuts) : [],
    terminalCuts,
  };
}

function bestYields(study: Study, models: PlantModel[]): number[] {
  const { system } = study;
  const changes = system.changes.filter(({ table }) => table === "plants" || table === "canals");
  return periodsOf(changes.length > 0 ? study : { ...study, stages: 1 })
    .map((period) => stageYields(systemAt({ ...system, changes }, period), models))
    .reduce((best, yields) => best.map((most, row) => Math.max(most, yields[row])));
}
