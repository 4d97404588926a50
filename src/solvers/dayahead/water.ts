/** The stages of the river in one program, joined by their volumes and by the water that travels between them. */
import { InputError } from "../../common/errors.js";
import { systemAt } from "../../hydro/changes.js";
import type { CostKind } from "../../hydro/quantities.js";
import type { TerminalCuts } from "../../hydro/stage/context.js";
import { scaled, StageDraft } from "../../hydro/stage/draft.js";
import { meanVolume, River } from "../../hydro/stage/river.js";
import { addTerminalCurves, addTerminalCuts } from "../../hydro/stage/terminal.js";
import { addReleaseLimits, addVolumeLimits } from "../../hydro/stage/water-limits.js";
import { addArtificialInflow, addCanal, addEvaporation, addWithdrawal } from "../../hydro/stage/water-uses.js";
import { UNITS } from "../../hydro/units.js";
import { LinearProgramBuilder, type NamedProgram, type Term, termsOf } from "../../lp/linear-program.js";
import { type Chain, type DayAheadCase, studyOf } from "./case.js";
import { addCommitment, addStartLimit, type Commitment } from "./commitment.js";
import { type Conditions, largestFlow, type Turbines, turbinesOf } from "./turbines.js";

/** The columns of one plant in one stage. Nothing ties `mw` to `flow` yet: each method does that in its own way. */
export interface Machine extends Commitment {
  turbines: Turbines;
  /** Counted from 0. */
  stage: number;
  label: string;
  flow: number;
  mw: number;
  /** The columns of its `Conditions`. */
  conditions: number[];
}

export interface WaterStage {
  system: Chain;
  draft: StageDraft;
  river: River;
  /** By reservoir. */
  meanVolumes: number[];
  machines: Machine[];
  /** By pump. */
  pumped: number[];
  /** What is sold, less what the pumps buy. */
  netMw: number;
}

export interface Water {
  day: DayAheadCase;
  /** Its costs are those that every scenario shares, and the negative of the end value. */
  program: NamedProgram;
  stages: WaterStage[];
  machines: Machine[];
  costKinds: Map<number, CostKind>;
}

/** A stage that writes into the program of the whole day. */
class SharedDraft extends StageDraft {
  constructor(
    hours: number,
    override readonly lp: LinearProgramBuilder,
  ) {
    super(hours);
  }
}

export const conditionsAt = ({ conditions }: Machine, values: Float64Array) =>
  conditions.map((column) => values[column]) as unknown as Conditions;

export function buildWater(day: DayAheadCase, terminalCuts?: TerminalCuts): Water {
  const lp = new LinearProgramBuilder();
  const makers = day.system.plants.map((plant) => turbinesOf(day, plant));
  const stages: WaterStage[] = [];
  const ends: { columns: number; rows: number }[] = [];
  for (let stage = 0; stage < day.stages; stage++) {
    const system = systemAt(day.system, { stage: stage + 1, season: 1 });
    const turbines = system.plants.map((plant, index) => makers[index](plant));
    stages.push(addStage(day, new SharedDraft(day.hours, lp), system, turbines, stages));
    addArrivals(day, stages);
    ends.push({ columns: lp.columnCount, rows: lp.rowCount });
  }
  day.system.plants.forEach((plant, index) => {
    const byStage = stages.map(({ machines }) => machines[index]);
    addStartLimit(lp, plant, byStage);
  });
  const futureCost = addEndValue(day, stages.at(-1)!, terminalCuts);
  const program = lp.build();
  ends.forEach(({ columns, rows }, stage) => {
    addStageToNames(program.columnNames, ends[stage - 1]?.columns ?? 0, columns, stage);
    addStageToNames(program.rowNames, ends[stage - 1]?.rows ?? 0, rows, stage);
  });
  if (futureCost !== undefined) measureFromStart(program, futureCost, stages.at(-1)!.river);
  const costKinds = new Map(stages.flatMap(({ draft }) => [...draft.costKinds]));
  return { day, program, stages, machines: stages.flatMap(({ machines }) => machines), costKinds };
}

function addStageToNames(names: string[], from: number, to: number, stage: number): void {
  for (let index = from; index < to; index++) names[index] += ` in stage ${stage + 1}`;
}

function addStage(day: DayAheadCase, draft: StageDraft, system: Chain, all: Turbines[], earlier: WaterStage[]) {
  const { lp } = draft;
  const [stage, before] = [earlier.length, earlier.at(-1)];
  // Where the water goes is left to addArrivals, since it may get there in a later stage.
  const reservoirs = system.reservoirs.map((reservoir) => ({ ...reservoir, spillsTo: undefined }));
  const river = new River(draft, reservoirs, Array<boolean>(reservoirs.length).fill(true));
  const meanVolumes = addVolumes(draft, river, before?.river);
  const machines = all.map((turbines, index): Machine => {
    const { name, reservoir, head } = turbines.plant;
    const site = river.site(reservoir);
    const unit = UNITS[site.reservoir.unit].flow;
    const flow = lp.addColumn(`flow through "${name}" (${unit})`, { upper: largestFlow(turbines) });
    river.turbine([[flow, 1]], reservoir, undefined);
    const below = head?.tailwaterFrom === undefined ? [] : [meanVolumes[river.site(head.tailwaterFrom).index]];
    return {
      ...addCommitment(draft, turbines, flow, before?.machines[index]),
      turbines,
      stage,
      label: `"${name}" in stage ${stage + 1}`,
      flow,
      mw: lp.addColumn(`output of "${name}" (MW)`, { lower: -Infinity }),
      conditions: [meanVolumes[site.index], site.spill, ...below],
    };
  });
  const pumped = system.pumps.map(({ name, from, to, maxMw, maxFlow = Infinity, consumption }) => {
    const flow = lp.addColumn(`flow through pump "${name}"`, { upper: Math.min(maxFlow, maxMw / consumption!) });
    river.carry([[flow, 1]], from, to);
    return flow;
  });
  system.canals.forEach((canal, index) => addCanal(draft, river, canal, index));
  addLimitsAndUses(day, draft, river, stage);
  const netMw = addSum(lp, "net output (MW)", [
    ...machines.map(({ mw }): Term => [mw, 1]),
    ...pumped.map((flow, index): Term => [flow, -system.pumps[index].consumption!]),
  ]);
  return { system, draft, river, meanVolumes, machines, pumped, netMw };
}

/** A free column that equals the terms. */
export function addSum(lp: LinearProgramBuilder, name: string, terms: Term[]): number {
  const column = lp.addColumn(name, { lower: -Infinity });
  lp.addRow(name, [[column, -1], ...terms], { equals: 0 });
  return column;
}

/** Starts each reservoir where the stage before left it, and returns the columns of their mean volumes. */
function addVolumes({ lp }: StageDraft, river: River, before: River | undefined): number[] {
  return river.sites.map((site) => {
    const { name, incoming } = site.volume!;
    const carried: Term[] = before ? [[before.sites[site.index].volume!.outgoing, -1]] : [];
    lp.addRow(`starting ${name}`, [[incoming, 1], ...carried], { equals: before ? 0 : site.reservoir.initial });
    return addSum(lp, `mean ${name}`, meanVolume(site).terms);
  });
}

function addLimitsAndUses(day: DayAheadCase, draft: StageDraft, river: River, stage: number): void {
  for (const site of river.sites) {
    const { index, reservoir } = site;
    const inflow = fixedColumn(draft, `inflow to "${reservoir.name}"`, day.inflows[stage][index]);
    river.carry([[inflow, 1]], undefined, reservoir.name);
    addEvaporation(draft, river, site, day.system.reservoirs[index]);
    addWithdrawal(draft, river, site);
    addArtificialInflow(draft, river, site, reservoir.artificialInflowCost);
    addReleaseLimits(draft, site);
    addVolumeLimits(draft, site, stage === day.stages - 1);
  }
}

const fixedColumn = ({ lp }: StageDraft, name: string, value: number) =>
  lp.addColumn(name, { lower: value, upper: value });

/** What reaches each reservoir in the latest stage. A delay that is no whole number of stages splits a release in two. */
function addArrivals({ hours, system }: DayAheadCase, stages: WaterStage[]): void {
  const { draft, river } = stages.at(-1)!;
  const arrive = (
    from: string,
    to: string,
    travelHours: number,
    before: number,
    flowIn: (at: WaterStage) => number,
  ) => {
    const [whole, part] = [Math.floor(travelHours / hours), (travelHours / hours) % 1];
    [1 - part, part].forEach((share, later) => {
      if (share < 1e-9) return;
      const sent = stages[stages.length - 1 - whole - later] as WaterStage | undefined;
      const column = sent ? flowIn(sent) : fixedColumn(draft, `water on its way from "${from}"`, before);
      river.carry(scaled([[column, 1]], share), undefined, to);
    });
  };
  system.plants.forEach(({ name, dischargesTo: to, travelHours = 0, flowBefore = 0 }, index) => {
    if (to !== undefined) arrive(name, to, travelHours, flowBefore, ({ machines }) => machines[index].flow);
  });
  system.reservoirs.forEach(({ name, spillsTo: to, spillTravelHours = 0, spillBefore = 0 }, index) => {
    if (to !== undefined) arrive(name, to, spillTravelHours, spillBefore, (sent) => sent.river.sites[index].spill);
  });
}

/** Returns the column of a saved policy's future cost, where there is one. */
function addEndValue(day: DayAheadCase, last: WaterStage, cuts: TerminalCuts | undefined): number | undefined {
  const { draft, river, system } = last;
  // A day's curves each name a reservoir, so none needs yields.
  const stage = { draft, river, system, yields: [], whole: { study: studyOf(day) }, context: { share: 1 } };
  addTerminalCurves(stage);
  if (!cuts) return undefined;
  const stores = river.sites.filter(({ reservoir }) => reservoir.min < reservoir.max);
  if (cuts.cuts.length === 0 || !stores.some(({ volume }) => cuts.stateNames.includes(volume!.name))) {
    const message =
      "The policy values none of this case's water at that stage. Train it on reservoirs of the same names and units.";
    throw new InputError({ file: day.terminalPolicy, message });
  }
  const futureCost = draft.lp.columnCount;
  addTerminalCuts(stage, cuts);
  return futureCost;
}

/** Years of future cost would swamp one day's profit, so only its change from the initial volumes is counted. */
function measureFromStart(program: NamedProgram, futureCost: number, { sites }: River): void {
  const initial = new Map(sites.map(({ volume, reservoir }) => [volume!.outgoing, reservoir.initial]));
  const cuts = [...program.rowLower.keys()]
    .map((row) => ({ row, terms: termsOf(program.rows, row) }))
    .filter(({ terms }) => terms[0]?.[0] === futureCost);
  const atStart = cuts
    .map(({ row, terms }) =>
      terms.reduce((cost, [column, factor]) => cost - factor * (initial.get(column) ?? 0), program.rowLower[row]),
    )
    .reduce((most, cost) => Math.max(most, cost));
  for (const { row } of cuts) program.rowLower[row] -= atStart;
  program.lower[futureCost] -= atStart;
}
