/** Works out what each node's stage is built from. */
import { InputError } from "../common/errors.js";
import type { ScenarioNode, ScenarioProcess } from "../scenarios/process.js";
import { dayOf, type Period, SEASONS_PER_YEAR, stageBeginningNear, stepsCovered } from "./calendar.js";
import { blockSharesIn, changesIn } from "./changes.js";
import type { BudgetPosition, StageContext, StudyContext, YearPosition } from "./stage/context.js";
import { orderPlanner } from "./stage/lead-times.js";
import { limitsHours, limitsMeanHours } from "./stage/operating-hours.js";
import { planTravel } from "./stage/travel.js";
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
  const ordersIn = orderPlanner(whole);
  const travels = planTravel(study);
  return process.nodes.map((node, index) => {
    const period = periods[node.stage - 1];
    const isRoot = process.root.some((edge) => edge.node === index);
    return {
      hours: period.hours,
      share: period.share,
      shares: blockSharesIn(system, period),
      demandMw: system.demand.mw[period[system.demand.by] - 1],
      availability: system.renewables.map(
        ({ profile }) => profile?.shares[period[profile.by] - 1] ?? system.blocks.map(() => 1),
      ),
      changes: changesIn(system, period),
      closes: valuesEnd && node.successors.length === 0,
      firstInflows: isRoot && firstInflows.some(Boolean) ? firstInflows : undefined,
      lagWeights: node.lagWeights && [...node.lagWeights],
      wetnessStep: node.wetnessStep,
      year: countsHours ? yearPosition(study, periods, node.stage) : undefined,
      budget: budgets[index],
      orders: ordersIn(node.stage),
      travel: travels[node.stage - 1],
      windows: windowPositions(whole, periods, node.stage),
    };
  });
}

/** The stages of the first year that lie before the study. */
function stagesBeforeStart(study: Study): number {
  if (study.yearStart === undefined) return 0;
  const firstDay = dayOf(`${study.start.slice(0, 4)}-${String(study.yearStart).padStart(2, "0")}-01`);
  const seasons = SEASONS_PER_YEAR[study.step];
  return (1 - stageBeginningNear(study, firstDay) + seasons) % seasons;
}

function yearPosition(study: Study, periods: Period[], stage: number): YearPosition {
  const seasons = SEASONS_PER_YEAR[study.step];
  const stagesIn = ((stagesBeforeStart(study) + stage - 1) % seasons) + 1;
  const closes = stagesIn === seasons || (stage === study.stages && !study.cyclic);
  const share = stepsCovered(periods, stage - stagesIn + 1, stage) / seasons;
  if (study.cyclic && closes && share < 1 && stage > study.stages - seasons) {
    throw new InputError(
      "A year that the study covers only in part cannot repeat for ever under a limit on yearly hours. Add a year of stages.",
    );
  }
  return { opens: stagesIn === 1 || stage === 1, closingShare: closes ? share : undefined };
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
    years: yearsFrom(node.stage, periods, study),
    arrival: arrivals.get(index),
    departures: departuresOf(node),
  }));
}

function yearsFrom(stage: number, periods: Period[], study: Study): BudgetPosition["years"] {
  const [seasons, before] = [SEASONS_PER_YEAR[study.step], stagesBeforeStart(study)];
  const years: BudgetPosition["years"] = [];
  for (let year = Math.ceil((before + stage) / seasons); (year - 1) * seasons - before < periods.length; year++) {
    const [first, last] = [(year - 1) * seasons - before + 1, year * seasons - before];
    const hoursLeft = periods.slice(Math.max(stage, first - 1), last).reduce((total, { hours }) => total + hours, 0);
    years.push({ year, share: stepsCovered(periods, first, last) / seasons, hoursLeft });
  }
  return years;
}
