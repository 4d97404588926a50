/** What uncertainty costs, and what planning for it gains. docs/guides/measures.md defines each measure. */
import { mean } from "simple-statistics";
import { largestMagnitude } from "../../common/arrays.js";
import { confidenceInterval, estimateOf } from "../../common/estimate.js";
import { START } from "../prepare/graph.js";
import { measureRisk } from "../cuts/risk.js";
import type { Session } from "../session.js";
import type { TrainingResult } from "../train.js";
import { workloadOf } from "./effort.js";
import { layersOf } from "./layers.js";
import { measureListed } from "./listed.js";
import {
  type Drawn,
  type Finding,
  type Findings,
  type MeasureOptions,
  type Measuring,
  policyPaths,
} from "./measuring.js";
import { type OpenRanges, openRanges } from "./open-ranges.js";
import { type MeanPlans, type Planned, planFirstStage, startsOf } from "./plans.js";
import { measureSampled } from "./sampled.js";
import { branchesOf, listedProbabilities } from "./scenarios.js";
import { estimateFrom, shifted, type SubsampleEstimate } from "./subsample.js";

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
export interface Measures extends Record<MeasureKey, number | null>, OpenRanges {
  /** Whether every scenario was solved and the optimum proven. */
  exact: boolean;
  /** For each measure that is estimated from sampled paths. */
  intervals: Partial<Record<MeasureKey, Interval>>;
  /** For each measure that is null. */
  reasons: Partial<Record<MeasureKey, string>>;
  notes: string[];
}

/** A scenario's result with perfect foresight, in the program's own sense and units. */
export interface Foreseen {
  /** Counted from 0: its place among the simulated paths, or among all the tree's scenarios. */
  path: number;
  /** Its probability, or the share of the simulated paths that it stands for. */
  weight: number;
  value: number;
  /** Of the policy on the same path, where it was sampled. */
  policyValue?: number;
}

/** A difference below this share of the losses compared is the solver's rounding. */
const ROUNDING = 1e-11;
const TOO_MANY_STARTS =
  "Under risk, each outcome of stage 1 needs a plan, which takes long here; give forebay measures --simulations as many paths as outcomes.";

export async function measure(
  session: Session,
  trained: TrainingResult,
  options: MeasureOptions & { onForeseen?: (scenarios: Foreseen[]) => void },
): Promise<Measures> {
  const { prepared } = session;
  const workload = workloadOf(prepared, trained, options.paths);
  const measuring: Measuring = { ...options, session, trained, workload, sign: Math.sign(prepared.costUnit) };
  const planning = planOnMeans(measuring);
  const [plans, findings] = await Promise.all([
    planning,
    workload.isListed ? planning.then((made) => measureListed(measuring, made)) : measureSampled(measuring, planning),
  ]);
  if (workload.isListed && prepared.graph.isRiskAverse) {
    findings.notes.push(
      "Scenarios are weighed by the nested risk measure in every measure but the policy's own value (ESS), which is a plain mean.",
    );
  }
  options.onForeseen?.(foreseenOf(measuring, findings));
  const ev = typeof plans === "string" ? plans : weighPlans(measuring, plans.first);
  const measures = summarize({ ...findings, ev }, measuring.sign);
  const isOpen = !findings.isOptimal && trained.bound !== null && !prepared.graph.isRiskAverse;
  return { ...measures, ...(isOpen && openRanges(measures, trained.bound!, measuring.sign)) };
}

function foreseenOf({ session, sign }: Measuring, { ws, ess, foreseen }: Omit<Findings, "ev">): Foreseen[] {
  if (foreseen) {
    const probabilities = listedProbabilities(session.prepared);
    return Array.from(foreseen, (loss, path) => ({ path, weight: probabilities[path], value: sign * loss }));
  }
  if (!isDrawn(ws)) return [];
  const { paths, weights } = ws.subsample;
  const scenarios = paths.map((path, place) => ({
    path,
    weight: weights[place],
    value: sign * ws.losses[place],
    ...(ess instanceof Float64Array && { policyValue: sign * ess[path] }),
  }));
  return scenarios.sort((first, second) => first.path - second.path);
}

async function planOnMeans(measuring: Measuring): Promise<MeanPlans> {
  const layers = measuring.whyNoPaths ?? layersOf(measuring.session.prepared);
  if (typeof layers === "string") return layers;
  const { risk } = measuring.session.prepared.graph.costsToGo[START];
  if (measuring.workload.plannedPaths < Infinity && risk.kind !== "mean") return TOO_MANY_STARTS;
  measuring.onProgress?.("Solving the mean-value problem");
  const first = await planFirstStage(measuring, layers);
  return typeof first === "string" ? first : { layers, first };
}

function weighPlans(measuring: Measuring, first: Planned): Finding {
  const { prepared } = measuring.session;
  const { plannedPaths } = measuring.workload;
  if (plannedPaths < Infinity) {
    return Float64Array.from(startsOf(prepared, first, policyPaths(measuring), plannedPaths), ({ total }) => total);
  }
  return measureRisk(
    prepared.graph.costsToGo[START].risk,
    first.totals,
    Float64Array.from(branchesOf(prepared)[START].probabilities),
  );
}

function summarize(findings: Findings, sign: number): Measures {
  const { rp, ws, ev, eev, ess, replanning, isOptimal, notes } = findings;
  const excess = (other: Finding, side: number) => difference(other, rp, side, isOptimal);
  const results: Record<MeasureKey, [result: Result, factor: number]> = {
    rp: [level(rp), sign],
    ws: [level(ws, rp), sign],
    ev: [level(ev), sign],
    eev: [level(eev, rp), sign],
    evpi: [excess(ws, -1), 1],
    vss: [excess(eev, 1), 1],
    ess: [level(ess), sign],
    replanning: [level(replanning, rp), sign],
    vsp: [excess(replanning, 1), 1],
  };
  const values = {} as Record<MeasureKey, number | null>;
  const [intervals, reasons]: [Measures["intervals"], Measures["reasons"]] = [{}, {}];
  for (const key of Object.keys(results) as MeasureKey[]) {
    const [result, factor] = results[key];
    values[key] = typeof result === "string" ? null : factor * (typeof result === "number" ? result : result.mean) + 0;
    if (typeof result === "string") reasons[key] = result;
    if (typeof result !== "object" || result.stdError === null) continue;
    const [low, high] = confidenceInterval({ ...result, mean: values[key]! }, result.degrees)!;
    intervals[key] = { low, high, stdError: result.stdError, count: result.count };
  }
  return { ...values, exact: isOptimal, intervals, ranges: {}, reasons, notes };
}

const withoutRounding = (gain: number, size: number) => (Math.abs(gain) <= ROUNDING * size ? 0 : gain);

type Result = number | SubsampleEstimate | string;

function isDrawn(finding: Finding): finding is Drawn {
  return typeof finding === "object" && "subsample" in finding;
}

function pairedDifferences({ subsample, losses }: Drawn, policy: Float64Array): number[] {
  const size = largestMagnitude(losses);
  return subsample.paths.map((path, place) => withoutRounding(losses[place] - policy[path], size));
}

/** How much more than the policy another way of deciding loses, times `side`. */
function difference(other: Finding, policy: Finding, side: number, isOptimal: boolean): Result {
  if (typeof other === "string") return other;
  if (typeof policy === "string") return policy;
  if (isDrawn(other)) {
    const excess = shifted(
      estimateFrom(other.subsample, pairedDifferences(other, policy as Float64Array)),
      other.shift,
    );
    return { ...excess, mean: side * excess.mean };
  }
  const gain = withoutRounding(side * ((other as number) - (policy as number)), Math.abs(policy as number));
  return isOptimal ? Math.max(0, gain) : gain;
}

/** A sampled level is the policy's mean over all its paths plus the paired difference, so that the measures add up. */
function level(finding: Finding, policy?: Finding): Result {
  if (typeof finding !== "object") return finding;
  if (!isDrawn(finding)) return { ...estimateOf(finding), degrees: finding.length - 1 };
  const { subsample, losses, shift } = finding;
  if (!(policy instanceof Float64Array)) return shifted(estimateFrom(subsample, [...losses]), shift);
  const estimate = estimateFrom(subsample, pairedDifferences(finding, policy), [...losses]);
  return shifted({ ...estimate, mean: mean([...policy]) + estimate.mean }, shift);
}
