/** From a study to a multistage program. */
import type { Noise, Program, ProgramNode } from "../program/program.js";
import { buildProcess } from "../scenarios/build.js";
import type { OutcomeTable, ScenarioProcess } from "../scenarios/process.js";
import { periodsOf, type Period } from "./calendar.js";
import { changesTo, systemAtMost } from "./changes.js";
import { checkTerminalCuts, endNotices, horizonOf } from "./horizon.js";
import { machineNotices, plantModels, productivities, pumpModels, type MachineOptions } from "./machines.js";
import { noiseOf } from "./noise.js";
import { riskOfStage } from "./risk.js";
import { stageContexts } from "./stage-contexts.js";
import { buildStage, type StageLayout } from "./stage/build.js";
import type { StudyContext, TerminalCuts } from "./stage/context.js";
import { hasDiscount } from "./stage/market.js";
import type { Study } from "./system.js";
import { energyYields, pricesAboveWater } from "./yields.js";

export interface TranslateOptions extends MachineOptions {
  /** For the inflow models that draw samples. */
  seed: number;
  /** The cuts that `terminal.policy` names; the caller reads them. */
  terminalCuts?: TerminalCuts;
}

/** A study's program, with what is needed to read its results. */
export interface StudyModel {
  study: Study;
  /** Its nodes are the program's, in the same order. */
  process: ScenarioProcess;
  program: Program;
  /** One for each stage. */
  periods: Period[];
  /** One for each template. */
  layouts: StageLayout[];
  /** For the user to read once. */
  notices: string[];
}

export async function translateStudy(study: Study, options: TranslateOptions): Promise<StudyModel> {
  const process = await buildProcess(study.record, study.inflows, horizonOf(study), options.seed);
  return translateProcess(study, process, options);
}

/** The study's system on any process over the record's series. */
export function translateProcess(
  study: Study,
  process: ScenarioProcess,
  options: Omit<TranslateOptions, "seed"> = {},
): StudyModel {
  const whole = studyContext(study, process, options);
  const periods = periodsOf(study);
  const { layouts, templateOf } = buildLayouts(whole, periods);
  const { noises, noiseOfNode } = buildNoises(process, layouts, templateOf);
  const first = layouts[templateOf[process.root[0].node]];
  checkTerminalCuts(
    whole,
    first.river.sites.flatMap((site) => site.volume?.name ?? []),
  );

  const nodes = process.nodes.map(({ name, stage, successors }, index): ProgramNode => {
    const risk = successors.length > 0 ? riskOfStage(study.risk, process.nodes[successors[0].node].stage) : undefined;
    const [template, noise] = [templateOf[index], noiseOfNode[index]];
    return { name, stage, template, noise, successors, discount: study.discount, risk };
  });
  const program: Program = {
    name: study.name,
    sense: "minimize",
    templates: layouts.map((layout) => layout.draft.template()),
    noises,
    nodes,
    root: process.root,
    rootRisk: riskOfStage(study.risk, 1),
    initialState: Float64Array.from(first.draft.initialState),
    caveats: [...process.caveats, ...caveatsOf(whole, layouts)],
  };
  const notices = [...process.notices, ...machineNotices(study), ...endNotices(whole), ...contractNotices(study)];
  return { study, process, program, periods, layouts, notices };
}

function contractNotices({ system }: Study): string[] {
  if (!system.contracts?.some(hasDiscount)) return [];
  return [
    "A contract whose price falls with volume is not convex. --method extensive finds the optimum; the bound of sddp " +
      "and benders stays valid, but may stop short of it, and their policy may cost more.",
  ];
}

function studyContext(study: Study, process: ScenarioProcess, options: Omit<TranslateOptions, "seed">): StudyContext {
  const { system } = study;
  const largest = systemAtMost(system);
  const models = plantModels(study, options);
  const stores = system.reservoirs.map(
    ({ name, min, max, initial }) =>
      min < max || initial !== min || changesTo(system, "reservoirs", name, "min", "max").length > 0,
  );
  const lagged = new Set(process.lags?.states.map(({ series }) => process.names[series]));
  const prices = lagged.size > 0 ? pricesAboveWater(largest, productivities(models, "best"), study.stages) : [];
  return {
    study,
    process,
    largest,
    stores,
    plantModels: models,
    pumpModels: pumpModels(study, options),
    yields: energyYields(largest, productivities(models, "typical")),
    makeUpPrices: system.reservoirs.map(({ name }, index) => (lagged.has(name) ? prices[index] : undefined)),
    terminalCuts: options.terminalCuts,
  };
}

/** Numbers distinct keys from 0, calling `onNew` the first time each is seen. */
function numbering<Key>(): (key: Key, onNew?: () => void) => number {
  const numbers = new Map<Key, number>();
  return (key, onNew) => {
    const number = numbers.get(key) ?? numbers.size;
    if (number === numbers.size) onNew?.();
    numbers.set(key, number);
    return number;
  };
}

function buildLayouts(whole: StudyContext, periods: Period[]) {
  const layouts: StageLayout[] = [];
  const numberOf = numbering<string>();
  const templateOf = stageContexts(whole, periods).map((context) =>
    numberOf(JSON.stringify(context), () => layouts.push(buildStage(whole, context))),
  );
  return { layouts, templateOf };
}

function buildNoises(process: ScenarioProcess, layouts: StageLayout[], templateOf: number[]) {
  const noises: Noise[] = [];
  const [bindingNumber, tableNumber, noiseNumber] = [
    numbering<string>(),
    numbering<OutcomeTable>(),
    numbering<string>(),
  ];
  const bindingsOf = layouts.map((layout) => bindingNumber(JSON.stringify(layout.draft.bindings)));
  const noiseOfNode = process.nodes.map(({ outcomes }, node) => {
    const template = templateOf[node];
    const key = `${bindingsOf[template]} ${tableNumber(outcomes)}`;
    return noiseNumber(key, () => noises.push(noiseOf(layouts[template].draft.bindings, outcomes)));
  });
  return { noises, noiseOfNode };
}

function caveatsOf({ plantModels, terminalCuts }: StudyContext, layouts: StageLayout[]): string[] {
  const caveats: string[] = [];
  const fitted = plantModels.filter((model) => model.kind === "piecewise" && model.fit.exactProductivity === undefined);
  if (fitted.length > 0) {
    const plants = fitted.length === 1 ? "1 plant" : `${fitted.length} plants`;
    caveats.push(`The output of ${plants} is a piecewise-linear fit to the true production function.`);
  }
  if (!terminalCuts) return caveats;
  caveats.push("What is left at the end is valued by a saved policy's cuts, which never overstate the cost to come.");
  const last = layouts.find((layout) => layout.context.closes);
  const held = terminalCuts.stateNames.filter((name) => last?.draft.outgoingNamed(name) === undefined);
  if (held.length > 0) {
    const count = held.length > 1 ? ` and ${held.length - 1} more` : "";
    caveats.push(
      `States that only the terminal policy has (${held[0]}${count}) are held at their mean in its training.`,
    );
  }
  return caveats;
}
