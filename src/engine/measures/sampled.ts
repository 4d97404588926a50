/** The measures over sampled paths. Each is taken on some of the policy's own paths, so that differences are paired. */
import { randomStream } from "../../common/random.js";
import { DEAD_END, type Findings, follow, foresee, type Measuring, type OnSome, policyPaths } from "./measuring.js";
import { type MeanPlans, startingBasis, startsOf } from "./plans.js";
import { sampleReplanning } from "./sampled-replanning.js";
import { drawSubsample } from "./subsample.js";

const UNDER_RISK =
  "A nested risk measure cannot be estimated from sampled paths, and the scenarios are too many to list.";

export async function measureSampled(
  measuring: Measuring,
  planning: Promise<MeanPlans>,
): Promise<Omit<Findings, "ev">> {
  const { session, trained, workload, sign, seed = 1, costs, whyNoPaths } = measuring;
  const { prepared } = session;
  const stream = policyPaths(measuring);
  const { paths, plannedPaths } = workload;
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
  const onSome: OnSome = async (count, solve, among = Infinity) => {
    const known = typeof ess === "string" ? new Float64Array(count) : ess;
    const subsample = drawSubsample(known.subarray(0, among), count, randomStream(seed, "subsample"));
    const losses = await solve({ ...stream, only: subsample.paths }, subsample.paths.length);
    return typeof losses === "string" ? losses : { subsample, losses };
  };
  const whyNoForesight = prepared.graph.isCyclic ? "A cyclic graph has no last stage to foresee." : whyNoPaths;
  // The mean-value plan is one long solve, so the other cores do not wait for it unless they need its basis.
  const basis = workload.isInterior ? undefined : startingBasis(await planning);
  const ws =
    whyNoForesight ?? (await onSome(paths.foresight, (source, count) => foresee(measuring, source, count, basis)));
  const plans = await planning;
  const found = { rp: ess, ess, ws, isOptimal: false, notes };
  if (typeof plans === "string") return { ...found, eev: plans, replanning: plans };

  const { layers, first } = plans;
  const eev = await onSome(
    paths.following,
    async (source, count) =>
      (await follow(measuring, source, count, { starts: startsOf(prepared, first, source, count) })) ??
      "After the mean-value plan's first stage, the policy finds some sampled path infeasible.",
    plannedPaths,
  );
  if (layers.length > 2 && typeof eev !== "string")
    notes.push(
      "The plan made on mean inflows (EEV) decides stage 1 only, and the policy the rest, so an estimate of VSS can fall below 0.",
    );

  const { replanning, note } = await sampleReplanning(measuring, plans, onSome);
  if (note) notes.push(note);
  return { ...found, eev, replanning };
}
