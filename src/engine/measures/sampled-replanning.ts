/**
 * Re-planning on sampled paths. It runs dry in droughts, so it takes many paths to judge, and each costs a plan at every
 * stage. Where few can be afforded, cuts of the mean-value problem decide on many, and the few measure the cuts' error.
 */
import { rootMeanSquare, standardDeviation } from "simple-statistics";
import { NO_CORRECTION } from "../correction/correction.js";
import { canCutOnMeans, cutOnMeans } from "./mean-value-cuts.js";
import { type Finding, follow, type Measuring, type OnSome, type SolvePaths } from "./measuring.js";
import { type MeanPlans, replan, startsOf } from "./plans.js";
import { scenariosIn } from "./scenarios.js";
import { estimateFrom } from "./subsample.js";

const TOO_DEAR =
  "Planning the whole horizon again at every stage takes long here; ask for it with forebay measures --simulations.";
const FROM_CUTS =
  "Re-planning reads its plans from cuts of the mean-value problem, which they only approach, so VSP is approximate, " +
  "and its interval leaves that error out. forebay measures --simulations solves every plan.";
const FAR_FROM_PLANS =
  "On a few paths, solving every plan gave very different costs, as it can where many plans are equally good.";
/** Errors beyond this share of the paths' spread have a tail that a few paths cannot measure. */
const LARGEST_MEASURED_ERROR = 0.5;

export async function sampleReplanning(
  measuring: Measuring,
  { layers, first }: Exclude<MeanPlans, string>,
  onSome: OnSome,
): Promise<{ replanning: Finding; note?: string }> {
  const { prepared } = measuring.session;
  const { paths, plannedPaths } = measuring.workload;
  const byPlans: SolvePaths = (source, count) =>
    replan(measuring, layers, first, scenariosIn(prepared, { from: 0, to: count, source }));
  if (paths.replanning >= paths.fewestOfPolicy || !canCutOnMeans(prepared, layers)) {
    return { replanning: paths.replanning > 0 ? await onSome(paths.replanning, byPlans, plannedPaths) : TOO_DEAR };
  }

  const onMeans = { view: await cutOnMeans(measuring), correction: NO_CORRECTION };
  const byCuts: SolvePaths = async (source, count) =>
    (await follow(measuring, source, count, {
      ...onMeans,
      starts: plannedPaths < Infinity ? undefined : startsOf(prepared, first, source, count),
    })) ?? "Planning on means reaches a state from which the hard limits cannot be met.";
  const many = await onSome(paths.following, byCuts);
  if (typeof many === "string") return { replanning: many };
  if (paths.checking === 0) return { replanning: many, note: FROM_CUTS };

  const errors = await onSome(
    paths.checking,
    async (source, count) => {
      const [planned, read] = [await byPlans(source, count), await byCuts(source, count)];
      if (typeof planned === "string") return planned;
      return typeof read === "string" ? read : planned.map((loss, path) => loss - read[path]);
    },
    plannedPaths,
  );
  if (typeof errors === "string") return { replanning: errors };
  if (rootMeanSquare([...errors.losses]) > LARGEST_MEASURED_ERROR * standardDeviation([...many.losses])) {
    return { replanning: many, note: `${FROM_CUTS} ${FAR_FROM_PLANS}` };
  }
  return { replanning: { ...many, shift: estimateFrom(errors.subsample, [...errors.losses]) } };
}
