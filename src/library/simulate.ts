import { InputError } from "../common/errors.js";
import { NO_CORRECTION } from "../engine/correction/correction.js";
import { confidenceInterval } from "../common/estimate.js";
import type { Policy as Cuts } from "../engine/policy.js";
import type { Prepared } from "../engine/prepare/prepare.js";
import type { SimulatedPath as SolvedPath } from "../engine/results.js";
import { simulate } from "../engine/simulation/simulate.js";
import type { SimulationPlan } from "../jobs/simulation/simulation-plans.js";
import { withSession } from "../parallel/session.js";
import { BOOLEAN, checkOptions, FUNCTION, type Rules, RUN_RULES, whole } from "./options.js";
import type { Subject } from "./problem.js";
import type { SimulateOptions, Simulation } from "./types.js";

const isFilledList = (value: unknown): value is unknown[] => Array.isArray(value) && value.length > 0;

const SIMULATE_RULES: Rules<SimulateOptions> = {
  ...RUN_RULES,
  count: whole(1),
  scenarios: {
    wanted: 'a list of scenarios, each a list of steps, or "record"',
    accepts: (value) => value === "record" || (isFilledList(value) && value.every(isFilledList)),
  },
  state: { wanted: "values by the states' names", accepts: (value) => typeof value === "object" && value !== null },
  plainCuts: BOOLEAN,
  onPath: FUNCTION,
};

export async function simulatePolicy(subject: Subject, cuts: Cuts, options: SimulateOptions): Promise<Simulation> {
  checkOptions("simulate", options, SIMULATE_RULES);
  const { scenarios, state, plainCuts, onPath, signal } = options;
  const { input, names } = subject;
  const report = ({ index, cost, stages }: SolvedPath) => {
    const given = typeof scenarios === "object" ? scenarios[index] : undefined;
    onPath?.({ index, objective: cost, stages: names.solutionsOf(stages, given) });
  };
  const program = state ? { ...input.program, initialState: names.startingFrom(state) } : input.program;
  const policy = plainCuts ? { ...cuts, correction: NO_CORRECTION } : cuts;
  return withSession(program, options, async (session) => {
    const { count, seed, paths, isRandom, caveats } = await planOf(subject, session.prepared, cuts, options);
    const estimate = await simulate(session, policy, { count, seed, paths, signal, onPath: onPath && report });
    return {
      ...estimate,
      stdError: isRandom ? estimate.stdError : null,
      interval: isRandom ? confidenceInterval(estimate) : null,
      caveats: [...input.program.caveats, ...caveats],
    };
  });
}

async function planOf(
  { input, names }: Subject,
  prepared: Prepared,
  cuts: Cuts,
  { scenarios, count, seed }: SimulateOptions,
): Promise<Omit<SimulationPlan, "source" | "description">> {
  const { defaultPathCount, recordPlan, sampledPlan } = await import("../jobs/simulation/simulation-plans.js");
  if (!scenarios) return sampledPlan(count ?? defaultPathCount(prepared), seed ?? cuts.settings.seed);
  if (count !== undefined || seed !== undefined)
    throw new InputError("With scenarios, no paths are sampled. Leave out count and seed.");
  if (scenarios === "record") {
    if (!input.model) throw new InputError("Only a case has a record of inflows. Give the scenarios as a list.");
    return recordPlan(input.model);
  }
  const paths = scenarios.map((scenario) => names.pathOf(scenario));
  const isShort = paths.some((path) => input.program.nodes[path.at(-1)!.node].successors.length > 0);
  const caveats = isShort ? ["Some scenarios end before the model does; their totals leave out what follows."] : [];
  return { count: paths.length, paths, isRandom: false, caveats };
}
