/** The measures over sampled paths. All of them use the same paths, so that their differences are paired. */
import { SIMULATION_STREAM } from "../simulation/simulate.js";
import { DEAD_END, type Finding, type Findings, follow, foresee, type Measuring } from "./measuring.js";
import { type MeanPlans, plansOfPaths, replan, startingBasis } from "./plans.js";
import { scenariosIn } from "./scenarios.js";

const UNDER_RISK =
  "A nested risk measure cannot be estimated from sampled paths, and the scenarios are too many to list.";
const TOO_DEAR =
  "Planning the whole horizon again at every stage takes long here; ask for it with forebay measures --simulations.";

export async function measureSampled(measuring: Measuring, plans: MeanPlans): Promise<Omit<Findings, "ev">> {
  const { session, trained, workload, sign, seed = 1, costs, whyNoPaths } = measuring;
  const { prepared } = session;
  const source = { seed, stream: SIMULATION_STREAM };
  const { paths } = workload;
  const ess =
    costs && costs.length >= paths.policy
      ? Float64Array.from(costs, (cost) => sign * cost)
      : ((await follow(measuring, source, paths.policy)) ?? DEAD_END);
  if (prepared.graph.isRiskAverse) {
    const rp = trained.bound === null ? "Training gave no bound." : sign * trained.bound;
    const notes = ["RP is the proven bound on the risk-adjusted optimum, and ESS is the policy's plain mean."];
    return { rp, ess, ws: UNDER_RISK, eev: UNDER_RISK, replanning: UNDER_RISK, isOptimal: false, notes };
  }
  const notes = [
    "These are estimates from sampled paths, with 95% intervals. RP is the policy's simulated value: the optimum lies " +
      "between that and the bound, and EVPI is overstated by as much as the policy falls short of it.",
  ];
  const whyNoForesight = prepared.graph.isCyclic ? "A cyclic graph has no last stage to foresee." : whyNoPaths;
  const ws = whyNoForesight ?? (await foresee(measuring, source, paths.foresight, startingBasis(plans)));
  const found = { rp: ess, ess, ws, isOptimal: false, notes };
  if (typeof plans === "string") return { ...found, eev: plans, replanning: plans };

  const { layers, first } = plans;
  const sampled = (count: number) => scenariosIn(prepared, { from: 0, to: count, source });
  const starts = plansOfPaths(first, sampled(paths.policy)).map((plan) => ({
    loss: first.losses[plan],
    state: first.stateOf(plan),
  }));
  const eev: Finding =
    (await follow(measuring, source, paths.policy, starts)) ??
    "After the mean-value plan's first stage, the policy finds some sampled path infeasible.";
  if (layers.length > 2 && typeof eev !== "string")
    notes.push("EEV follows the trained policy after stage 1, so an estimate of VSS can fall below 0.");
  const replanning =
    paths.replanning > 0 ? await replan(measuring, layers, first, sampled(paths.replanning)) : TOO_DEAR;
  return { ...found, eev, replanning };
}
