/** Works out what each node's stage is built from. */
import { InputError } from "../common/errors.js";
import type { ScenarioNode, ScenarioProcess } from "../scenarios/process.js";
import { SEASONS_PER_YEAR, type Period } from "./calendar.js";
import { changesIn } from "./changes.js";
import type { BudgetPosition, StageContext, StudyContext, YearPosition } from "./stage/context.js";
import { limitsHours, limitsMeanHours } from "./stage/operating-hours.js";
import type { Study } from "./system.js";
import { windowPositions } from "./windows.js";

/** Each branch adds a state for every limited unit and year, and cuts learn slowly in many states. */
const MOST_BUDGET_BRANCHES = 16;

export function hasFinalTerms({ study: { system }, terminalCuts }: StudyContext): boolean {
  const hasTarget = system.reservoirs.some(({ final, finalMax }) => final !== undefined || finalMax !== undefined);
  const keepsFuel = system.fuels?.some(({ finalStock }) => finalStock !== undefined) ?? false;
  return hasTarget || keepsFuel || system.terminalValues.length > 0 || terminalCuts !== undefined;
}

/** One for each node of the process. */
export function stageContexts(whole: StudyContext, periods: Period[]): StageContext[] {
  const { study, process } = whole;
  const { system } = study;
  const countsHours = system.thermals.some(limitsHours);
  const budgets = system.thermals.some(limitsMeanHours) ? budgetPositions(study, process, periods) : [];
  const valuesEnd = hasFinalTerms(whole);
  const firstInflows = system.reservoirs.map(({ name, firstInflow = 0 }) =>
    process.names.includes(name) ? 0 : firstInflow,
  );
  return process.nodes.map((node, index) => {
    const period = periods[node.stage - 1];
    const isRoot = process.root.some((edge) => edge.node === index);
    return {
      hours: period.hours,
      shares: system.blockShares[system.blockShares.length > 1 ? period.season - 1 : 0],
      demandMw: system.demand.mw[period[system.demand.by] - 1],
      availability: system.renewables.map(
        ({ profile }) => profile?.shares[period[profile.by] - 1] ?? system.blocks.map(() => 1),
      ),
      changes: changesIn(system, period),
      closes: valuesEnd && node.successors.length === 0,
      firstInflows: isRoot && firstInflows.some(Boolean) ? firstInflows : undefined,
      lagWeights: node.lagWeights && [...node.lagWeights],
      wetnessStep: node.wetnessStep,
      year: countsHours ? yearPosition(study, node.stage) : undefined,
      budget: budgets[index],
      windows: windowPositions(whole, node.stage),
    };
  });
}

function yearPosition({ step, stages, cyclic }: Study, stage: number): YearPosition {
  const seasons = SEASONS_PER_YEAR[step];
  const stagesIn = ((stage - 1) % seasons) + 1;
  const closes = stagesIn === seasons || (stage === stages && !cyclic);
  return { opens: stagesIn === 1, closingShare: closes ? stagesIn / seasons : undefined };
}

function refuseMeanHours(reason: string): never {
  throw new InputError(
    `min_mean_hours and max_mean_hours ${reason}. To limit each scenario instead, use min_hours and max_hours.`,
  );
}

function budgetPositions(study: Study, { nodes, root }: ScenarioProcess, periods: Period[]): BudgetPosition[] {
  const outcomeCount = (node: number) => nodes[node].outcomes.probabilities.length;
  if (study.cyclic) refuseMeanHours("cannot hold in a cyclic study");
  if (root.length > 1 || outcomeCount(root[0].node) > 1) refuseMeanHours("need a known stage 1: give first_inflow");
  const departuresOf = ({ successors }: ScenarioNode) =>
    successors.flatMap((edge) => [...nodes[edge.node].outcomes.probabilities].map((each) => each * edge.probability));

  const arrivals = new Map<number, BudgetPosition["arrival"]>();
  for (const parent of nodes) {
    const branches = departuresOf(parent).length;
    if (branches > MOST_BUDGET_BRANCHES) {
      const size = `${branches} follow ${parent.name}`;
      refuseMeanHours(`allow ${MOST_BUDGET_BRANCHES} branches a node, and ${size}: use inflows.model tree`);
    }
    let first = 0;
    for (const { node } of parent.successors) {
      const earlier = arrivals.get(node);
      if (earlier && (earlier.first !== first || earlier.branches !== branches)) {
        refuseMeanHours("cannot hold on a lattice whose nodes lead to different nodes: use inflows.model tree");
      }
      arrivals.set(node, { branches, first, outcomes: outcomeCount(node) });
      first += outcomeCount(node);
    }
  }
  return nodes.map((node, index) => ({
    years: yearsFrom(node.stage, periods, SEASONS_PER_YEAR[study.step]),
    arrival: arrivals.get(index),
    departures: departuresOf(node),
  }));
}

function yearsFrom(stage: number, periods: Period[], seasons: number): BudgetPosition["years"] {
  const years: BudgetPosition["years"] = [];
  for (let year = Math.ceil(stage / seasons); (year - 1) * seasons < periods.length; year++) {
    const inYear = periods.slice((year - 1) * seasons, year * seasons);
    const hoursLeft = inYear.reduce((total, period) => total + (period.stage > stage ? period.hours : 0), 0);
    years.push({ year, share: inYear.length / seasons, hoursLeft });
  }
  return years;
}
