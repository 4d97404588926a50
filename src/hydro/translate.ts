/** From a study to a multistage program. */
import { numbering } from "../common/numbering.js";
import { placeRisk } from "../program/placed-risk.js";
import type { Edge, Program, ProgramNode } from "../program/program.js";
import { buildProcess } from "../scenarios/build.js";
import type { ScenarioProcess } from "../scenarios/process.js";
import { discountOver, periodsOf, type Period } from "./calendar.js";
import { checkTerminalCuts, endNotices, horizonOf } from "./horizon.js";
import { machineNotices, type MachineOptions } from "./machines.js";
import { buildNoises } from "./noise.js";
import { riskOfStage } from "./risk.js";
import { stageContexts } from "./stage-contexts.js";
import { buildStage, type StageLayout } from "./stage/build.js";
import type { StudyContext, TerminalCuts } from "./stage/context.js";
import { hasDiscount } from "./stage/market.js";
import { travelNotices } from "./stage/travel.js";
import { studyContext } from "./study-context.js";
import { storagePool } from "./storage-pool.js";
import type { Study } from "./system.js";

export interface TranslateOptions extends MachineOptions {
  /** For the inflow models that draw samples. */
  seed: number;
  /** The cuts that `terminal.policy` names; the caller reads them. */
  terminalCuts?: TerminalCuts;
  /** By name: states that start elsewhere than the study says. */
  initialState?: ReadonlyMap<string, number>;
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
  const first = layouts[templateOf[process.root[0].node]];
  const initialState = first.draft.startingFrom(options.initialState);
  const { noises, noiseOfNode } = buildNoises(process, layouts, templateOf, initialState);
  checkTerminalCuts(
    whole,
    first.river.sites.flatMap((site) => site.volume?.name ?? []),
  );

  const graph = { nodes: process.nodes.map(({ name }, node) => ({ name, noise: noiseOfNode[node] })), noises };
  const seriesOf = (node: number, outcome: number) =>
    process.nodes[node].outcomes.values[outcome].subarray(0, process.names.length);
  const riskAlong = (edges: Edge[], stage: number) => placeRisk(graph, riskOfStage(study.risk, stage), edges, seriesOf);
  const nodes = process.nodes.map(({ name, stage, successors }, index): ProgramNode => {
    const risk = successors.length > 0 ? riskAlong(successors, process.nodes[successors[0].node].stage) : undefined;
    const [template, noise] = [templateOf[index], noiseOfNode[index]];
    return { name, stage, template, noise, successors, discount: discountOver(study, periods[stage - 1]), risk };
  });
  const program: Program = {
    name: study.name,
    sense: "minimize",
    templates: layouts.map((layout) => layout.draft.template()),
    noises,
    nodes,
    root: process.root,
    rootRisk: riskAlong(process.root, 1),
    initialState,
    ...storagePool(whole, first),
    caveats: [...process.caveats, ...caveatsOf(whole, layouts)],
  };
  const notices = [
    ...process.notices,
    ...machineNotices(study),
    ...endNotices(whole),
    ...contractNotices(study),
    ...travelNotices(study),
  ];
  return { study, process, program, periods, layouts, notices };
}

function contractNotices({ system }: Study): string[] {
  if (!system.contracts?.some(hasDiscount)) return [];
  return [
    "A contract whose price falls with volume is not convex. --method extensive finds the optimum; the bound of sddp " +
      "and benders stays valid, but may stop short of it, and their policy may cost more.",
  ];
}

function buildLayouts(whole: StudyContext, periods: Period[]) {
  const layouts: StageLayout[] = [];
  const numberOf = numbering<string>();
  const templateOf = stageContexts(whole, periods).map((context) =>
    numberOf(JSON.stringify(context), () => layouts.push(buildStage(whole, context))),
  );
  return { layouts, templateOf };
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
