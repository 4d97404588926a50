/** Runs a policy, and costs its paths under the outages of the thermals. */
import { sum } from "simple-statistics";
import { dot } from "../../common/arrays.js";
import { simulate } from "../../engine/simulation/simulate.js";
import type { Result } from "../../formats/results/summary.js";
import type { PlainTable } from "../../formats/tables/table.js";
import { costStages, type StageCosting, StageLoads } from "../../hydro/adequacy/costing.js";
import { thinned } from "../../hydro/adequacy/duration.js";
import { hasOutages, meritOrder } from "../../hydro/adequacy/fleet.js";
import { operationReader } from "../../hydro/operation.js";
import type { StudyModel } from "../../hydro/translate.js";
import { type Edge, outcomeValues, type PathStep, type Program } from "../../program/program.js";
import type { SimulationContext } from "./simulation.js";
import { counted, defaultPathCount } from "./simulation-plans.js";

/** Up to so many scenarios, every one is costed; beyond, by default, at most so many are drawn. */
const MOST_PATHS = 256;
const MOST_CURVE_POINTS = 48;

export interface Adequacy {
  /** Absent where no thermal has an outage rate. */
  summary: Result["adequacy"];
  tables: Record<string, PlainTable>;
}

/** Undefined for a case with neither outage rates nor hourly load. */
export async function assessAdequacy(context: SimulationContext, model: StudyModel): Promise<Adequacy | undefined> {
  const { system } = model.study;
  if (!hasOutages(system) && !system.loadCurves) return undefined;
  const { stages, drawn } = await followPolicy(context, model);
  const roundingMw = costStages(stages);
  const tables = { duration_curve: durationTable(stages) };
  if (!hasOutages(system)) return { summary: undefined, tables };
  const costings = stages.map(({ costing }) => costing);
  return {
    summary: {
      unservedMwh: sum(costings.map((each) => each.unservedMwh)),
      lossOfLoadHours: sum(costings.map((each) => each.lossOfLoadHours)),
      caveats: caveatsOf(model, drawn, roundingMw),
    },
    tables: { ...tables, adequacy: adequacyTable(costings), expected_generation: generationTable(stages) },
  };
}

async function followPolicy({ session, policy, options, input }: SimulationContext, model: StudyModel) {
  const { program, periods, layouts } = model;
  const { graph } = session.prepared;
  const listed = !graph.isCyclic && graph.scenarioCount <= MOST_PATHS ? everyPath(program, program.root) : undefined;
  const count = listed?.length ?? (options.simulations || Math.min(MOST_PATHS, defaultPathCount(session.prepared)));
  const read = operationReader(model, { overwrite: true });
  const stages: StageLoads[] = [];
  await simulate(session, policy, {
    count,
    seed: input.source.seed,
    paths: listed?.map(({ steps }) => steps),
    signal: options.signal,
    onPath({ index, stages: results }) {
      options.show?.(() => `Costing outages   ${index} paths done`);
      results.slice(0, periods.length).forEach((result, step) => {
        stages[step] ??= new StageLoads(layouts[program.nodes[result.node].template], periods[step]);
        stages[step].add(read(result), listed?.[index].probability ?? 1 / count);
      });
    },
  });
  return { stages, drawn: listed ? undefined : count };
}

function everyPath(
  program: Program,
  edges: Edge[],
  before: PathStep[] = [],
): { steps: PathStep[]; probability: number }[] {
  if (edges.length === 0) return [{ steps: before, probability: 1 }];
  return edges.flatMap(({ node, probability: toNode }) => {
    const { noise, successors } = program.nodes[node];
    return [...program.noises[noise].probabilities].flatMap((chance, outcome) => {
      if (toNode * chance === 0) return [];
      const step = { node, values: outcomeValues(program.noises[noise], outcome) };
      return everyPath(program, successors, [...before, step]).map(({ steps, probability }) => ({
        steps,
        probability: toNode * chance * probability,
      }));
    });
  });
}

function caveatsOf({ study }: StudyModel, drawn: number | undefined, roundingMw: number): string[] {
  const { links, lines = [], batteries = [], loadCurves, blocks } = study.system;
  return [
    drawn !== undefined && `Hydro energy comes from ${counted(drawn, "sampled path")}.`,
    links.length + lines.length > 0 &&
      `Linked areas are pooled as if their ${lines.length > 0 ? "lines and " : ""}links had no limit, which can only understate the risk.`,
    batteries.length > 0 && "Batteries keep to their plan, and do not answer an outage.",
    !loadCurves && `Load is taken as flat within ${blocks.length > 1 ? "each block" : "each stage"}.`,
    roundingMw > 0 && `Levels of capacity within ${roundingMw.toPrecision(2)} MW were merged at their mean.`,
    study.cyclic && `The totals cover the first ${counted(study.stages, "stage")}.`,
  ].filter((caveat) => typeof caveat === "string");
}

function adequacyTable(costings: StageCosting[]): PlainTable {
  return {
    columns: ["stage", "date", "demand_mwh", "unserved_mwh", "loss_of_load_hours"],
    rows: costings.map(({ period, slices, loadMw, unservedMwh, lossOfLoadHours }) => {
      const meanMw = dot(
        loadMw,
        slices.map(({ share }) => share),
      );
      return [period.stage, period.start, meanMw * period.hours, unservedMwh, lossOfLoadHours];
    }),
  };
}

function generationTable(stages: StageLoads[]): PlainTable {
  const rows = stages.flatMap(({ costing, layout: { system } }) =>
    [
      ...system.renewables.map(({ name }, row) => ["renewable", name, costing.renewables[row]]),
      ...system.plants.map(({ name }, row) => ["hydro", name, costing.plants[row]]),
      ...meritOrder(system, system.areas).map(({ name, index }) => ["thermal", name, costing.thermals[index]]),
    ].map((cells) => [costing.period.stage, costing.period.start, ...cells]),
  );
  return { columns: ["stage", "date", "kind", "name", "mwh"], rows };
}

function durationTable(stages: StageLoads[]): PlainTable {
  const rows = stages.flatMap(({ costing: { period, slices, loadMw, thermalLoadMw }, layout: { context } }) => {
    const blockMw = context.shares.map(() => 0);
    slices.forEach(({ block, share }, slice) => (blockMw[block] += (share * loadMw[slice]) / context.shares[block]));
    const points = slices
      .map(({ share, block }, slice) => ({ share, mw: [loadMw[slice], blockMw[block], thermalLoadMw[slice]] }))
      .sort((left, right) => right.mw[0] - left.mw[0]);
    let hours = 0;
    return thinned(points, MOST_CURVE_POINTS).map(({ share, mw }) => [
      period.stage,
      period.start,
      (hours += share * period.hours),
      ...mw,
    ]);
  });
  return { columns: ["stage", "date", "hours", "load_mw", "block_mw", "thermal_load_mw"], rows };
}
