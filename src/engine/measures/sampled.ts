/** The measures over sampled paths. Each is taken on some of the policy's own paths, so that differences are paired. */
import { randomStream } from "../../common/random.js";
import { NO_CORRECTION } from "../correction/correction.js";
import { SIMULATION_STREAM } from "../simulation/simulate.js";
import { canCutOnMeans, cutOnMeans } from "./mean-value-cuts.js";
import { DEAD_END, type Finding, type Findings, follow, foresee, type Measuring } from "./measuring.js";
import { type MeanPlans, plansOfPaths, replan, startingBasis } from "./plans.js";
import { type ScenarioBatch, scenariosIn } from "./scenarios.js";
import { drawSubsample } from "./subsample.js";

const UNDER_RISK =
  "A nested risk measure cannot be estimated from sampled paths, and the scenarios are too many to list.";
const TOO_DEAR =
  "Planning the whole horizon again at every stage takes long here; ask for it with forebay measures --simulations.";
const FROM_CUTS =
  "Re-planning reads its plans from cuts of the mean-value problem, which they only approach, so VSP is approximate, " +
  "and tends to be too high. forebay measures --simulations solves every plan.";

type Source = ScenarioBatch["source"];

export async function measureSampled(measuring: Measuring, plans: MeanPlans): Promise<Omit<Findings, "ev">> {
  const { session, trained, workload, sign, seed = 1, costs, whyNoPaths } = measuring;
  const { prepared } = session;
  const stream = { seed, stream: SIMULATION_STREAM };
  const { paths } = workload;
  const ess =
    costs && costs.length >= paths.fewestOfPolicy
      ? Float64Array.from(costs, (cost) => sign * cost)
      : ((await follow(measuring, stream, paths.policy)) ?? DEAD_END);
  if (prepared.graph.isRiskAverse) {
    const rp = trained.bound === null ? "Training gave no bound." : sign * trained.bound;
    const notes = [
      "The risk-adjusted optimum (RP) is given by its proven bound, and the policy's own value (ESS) is a plain mean.",
    ];
    return { rp, ess, ws: UNDER_RISK, eev: UNDER_RISK, replanning: UNDER_RISK, isOptimal: false, notes };
  }
  const notes = [
    "These are estimates from sampled paths, with 95% intervals. The policy's simulated value stands in for the optimum " +
      "(RP), which lies between that and the bound, so EVPI is overstated by as much as the policy falls short of it.",
  ];
  const onSome = async (
    count: number,
    solve: (source: Source, count: number) => Promise<Float64Array | string>,
  ): Promise<Finding> => {
    const known = typeof ess === "string" ? new Float64Array(count) : ess;
    const subsample = drawSubsample(known, count, randomStream(seed, "subsample"));
    const losses = await solve({ ...stream, only: subsample.paths }, subsample.paths.length);
    return typeof losses === "string" ? losses : { subsample, losses };
  };
  const whyNoForesight = prepared.graph.isCyclic ? "A cyclic graph has no last stage to foresee." : whyNoPaths;
  const ws =
    whyNoForesight ??
    (await onSome(paths.foresight, (source, count) => foresee(measuring, source, count, startingBasis(plans))));
  const found = { rp: ess, ess, ws, isOptimal: false, notes };
  if (typeof plans === "string") return { ...found, eev: plans, replanning: plans };

  const { layers, first } = plans;
  const stepsOf = (source: Source, count: number) => scenariosIn(prepared, { from: 0, to: count, source });
  const startsOf = (source: Source, count: number) =>
    plansOfPaths(first, stepsOf(source, count)).map((plan) => ({
      loss: first.losses[plan],
      state: first.stateOf(plan),
    }));
  const eev = await onSome(
    paths.following,
    async (source, count) =>
      (await follow(measuring, source, count, { starts: startsOf(source, count) })) ??
      "After the mean-value plan's first stage, the policy finds some sampled path infeasible.",
  );
  if (layers.length > 2 && typeof eev !== "string")
    notes.push(
      "The plan made on mean inflows (EEV) decides stage 1 only, and the policy the rest, so an estimate of VSS can fall below 0.",
    );

  let replanning: Finding = TOO_DEAR;
  // Re-planning runs dry in droughts, so a few exact paths say far less than many approximate ones.
  if (paths.replanning < paths.fewestOfPolicy && canCutOnMeans(prepared, layers)) {
    const onMeans = { view: await cutOnMeans(measuring), correction: NO_CORRECTION };
    replanning = await onSome(
      paths.following,
      async (source, count) =>
        (await follow(measuring, source, count, { ...onMeans, starts: startsOf(source, count) })) ??
        "Planning on means reaches a state from which the hard limits cannot be met.",
    );
    if (typeof replanning !== "string") notes.push(FROM_CUTS);
  } else if (paths.replanning > 0) {
    replanning = await onSome(paths.replanning, (source, count) =>
      replan(measuring, layers, first, stepsOf(source, count)),
    );
  }
  return { ...found, eev, replanning };
}
