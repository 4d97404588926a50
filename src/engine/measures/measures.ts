/** What uncertainty costs, and what planning for it gains. docs/measures.md defines each measure. */
import { mean, sampleCovariance, sampleVariance } from "simple-statistics";
import { largestMagnitude } from "../../common/arrays.js";
import { confidenceInterval, estimateOf } from "../simulation/estimate.js";
import { START } from "../prepare/graph.js";
import type { Estimate } from "../results.js";
import { measureRisk } from "../cuts/risk.js";
import type { Session } from "../session.js";
import type { TrainingResult } from "../train.js";
import { workloadOf } from "./effort.js";
import { layersOf } from "./layers.js";
import { measureListed } from "./listed.js";
import type { Finding, Findings, MeasureOptions, Measuring } from "./measuring.js";
import { type MeanPlans, planFirstStage } from "./plans.js";
import { measureSampled } from "./sampled.js";
import { branchesOf } from "./scenarios.js";

export const MEASURE_NAMES = {
  rp: "Stochastic optimum",
  ws: "Wait and see",
  ev: "Mean-value optimum",
  eev: "Expected result of the mean-value plan",
  evpi: "Expected value of perfect information",
  vss: "Value of the stochastic solution",
  ess: "Expected result of the trained policy",
  replanning: "Result of re-planning on means at every stage",
  vsp: "Value of the stochastic policy over re-planning",
} as const;

export type MeasureKey = keyof typeof MEASURE_NAMES;

/** Two-sided, with 95% confidence. */
export interface Interval {
  low: number;
  high: number;
  stdError: number;
  /** The paths that it rests on. */
  count: number;
}

/** In the program's own sense and units; EVPI, VSS and VSP are gains in either sense. */
export interface Measures extends Record<MeasureKey, number | null> {
  /** Whether every scenario was solved and the optimum proven. */
  exact: boolean;
  /** For each measure that is estimated from sampled paths. */
  intervals: Partial<Record<MeasureKey, Interval>>;
  /** For each measure that is null. */
  reasons: Partial<Record<MeasureKey, string>>;
  notes: string[];
}

/** A difference below this share of the losses compared is the solver's rounding. */
const ROUNDING = 1e-11;

export async function measure(session: Session, trained: TrainingResult, options: MeasureOptions): Promise<Measures> {
  const { prepared } = session;
  const workload = workloadOf(prepared, options.paths);
  const measuring: Measuring = { ...options, session, trained, workload, sign: Math.sign(prepared.costUnit) };
  const plans = await planOnMeans(measuring);
  const findings = await (workload.isListed ? measureListed : measureSampled)(measuring, plans);
  if (workload.isListed && prepared.graph.isRiskAverse) {
    findings.notes.push(
      "Scenarios are weighed by the nested risk measure in every measure but ESS, which is a plain mean.",
    );
  }
  return summarize(
    { ...findings, ev: typeof plans === "string" ? plans : weighPlans(session, plans.first.totals) },
    measuring.sign,
  );
}

async function planOnMeans(measuring: Measuring): Promise<MeanPlans> {
  const layers = measuring.whyNoPaths ?? layersOf(measuring.session.prepared);
  if (typeof layers === "string") return layers;
  measuring.onProgress?.("Solving the mean-value problem");
  const first = await planFirstStage(measuring, layers);
  return typeof first === "string" ? first : { layers, first };
}

function weighPlans({ prepared }: Session, totals: Float64Array): number {
  return measureRisk(
    prepared.graph.futures[START].risk,
    totals,
    Float64Array.from(branchesOf(prepared)[START].probabilities),
  );
}

function summarize(findings: Findings, sign: number): Measures {
  const { rp, ws, ev, eev, ess, replanning, isOptimal, notes } = findings;
  const gain = (worse: Finding, better: Finding) => difference(worse, better, isOptimal);
  const results: Record<MeasureKey, [result: number | Estimate | string, factor: number]> = {
    rp: [level(rp), sign],
    ws: [level(ws, rp), sign],
    ev: [level(ev), sign],
    eev: [level(eev, rp), sign],
    evpi: [gain(rp, ws), 1],
    vss: [gain(eev, rp), 1],
    ess: [level(ess), sign],
    replanning: [level(replanning, rp), sign],
    vsp: [gain(replanning, rp), 1],
  };
  const values = {} as Record<MeasureKey, number | null>;
  const [intervals, reasons]: [Measures["intervals"], Measures["reasons"]] = [{}, {}];
  for (const key of Object.keys(results) as MeasureKey[]) {
    const [result, factor] = results[key];
    values[key] = typeof result === "string" ? null : factor * (typeof result === "number" ? result : result.mean) + 0;
    if (typeof result === "string") reasons[key] = result;
    if (typeof result !== "object" || result.stdError === null) continue;
    const [low, high] = confidenceInterval({ ...result, mean: values[key]! })!;
    intervals[key] = { low, high, stdError: result.stdError, count: result.count };
  }
  return { ...values, exact: isOptimal, intervals, reasons, notes };
}

const withoutRounding = (gain: number, size: number) => (Math.abs(gain) <= ROUNDING * size ? 0 : gain);

function pairedDifferences(first: Float64Array, second: Float64Array): number[] {
  const size = largestMagnitude(first);
  return Array.from({ length: Math.min(first.length, second.length) }, (_, path) =>
    withoutRounding(first[path] - second[path], size),
  );
}

function difference(worse: Finding, better: Finding, isOptimal: boolean): number | Estimate | string {
  if (typeof worse === "string") return worse;
  if (typeof better === "string") return better;
  if (typeof worse !== "number") return estimateOf(pairedDifferences(worse, better as Float64Array));
  const gain = withoutRounding(worse - (better as number), Math.abs(worse));
  return isOptimal ? Math.max(0, gain) : gain;
}

/** A sampled level is the policy's mean over all its paths plus the paired difference, so that the measures add up. */
function level(finding: Finding, policy?: Finding): number | Estimate | string {
  if (typeof finding !== "object") return finding;
  if (typeof policy !== "object" || policy.length <= finding.length || finding.length < 2) return estimateOf(finding);
  const [all, differences] = [[...policy], pairedDifferences(finding, policy)];
  const { length: count } = differences;
  // The paired paths weigh 1/count in the difference and 1/all in the policy's mean; the others only the latter.
  const shared =
    sampleVariance(all.slice(0, count)) + 2 * sampleCovariance(all.slice(0, count), differences) * (all.length / count);
  const variance =
    sampleVariance(differences) / count +
    (count * shared + (all.length - count) * sampleVariance(all)) / all.length ** 2;
  return { mean: mean(all) + mean(differences), stdError: Math.sqrt(Math.max(0, variance)), count };
}
