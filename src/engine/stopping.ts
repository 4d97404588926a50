/** When training ends, and a true account of why. Apart from time, every rule depends on the history alone. */
import { InfeasibleError, InputError } from "../common/errors.js";
import { judgeSweeps } from "./benders/judge-sweeps.js";
import { forEachBranch } from "./prepare/branches.js";
import { confidenceInterval, estimateOf } from "./simulation/estimate.js";
import type { IterationRecord, Policy } from "./policy.js";
import type { Prepared } from "./prepare/prepare.js";
import type { Session } from "./session.js";
import { simulateCuts } from "./simulation/simulate.js";
import { givenRules, isSmallTree, type StoppingOptions } from "./training-options.js";
import { canProveUpperBound, proveUpperBound } from "./upper-bound/upper-bound.js";
import { ABSOLUTE_GAP, converged, isWithin, percent, relativeGap, tighterUpperBound, type Verdict } from "./verdict.js";
import { workOf } from "./work.js";

/** A tenth of the promised 1e-6, so that the promise also holds against a reference with its own rounding. */
const DEFAULT_GAP = 1e-7;
const FEWEST_ITERATIONS_TO_STALL = 20;
const ITERATIONS_PER_POINT = { rough: 20, fine: 2 };
const FEWEST_TEST_PATHS = 1000;
const MOST_TEST_PATHS = 100_000;

/** By default, the gain that is worth half as much work again is this share × √(units of work done). */
const GAIN_AT_UNIT_WORK = 6e-3;
/** A slow bound is no reason to stop by default while the sampled paths clearly cost this much more. */
const LARGEST_PATH_EXCESS = 0.05;
const FEWEST_ITERATIONS_BY_DEFAULT = 100;
const MOST_WORK_BY_DEFAULT = 15;

export class Stopping {
  private readonly prepared: Prepared;
  private readonly sign: number;
  private readonly isDefault: boolean;
  private readonly provenGap: number | undefined;
  private readonly statisticalGap: number | undefined;

  constructor(
    private readonly session: Session,
    private readonly policy: Policy,
    private readonly options: StoppingOptions,
  ) {
    const prepared = (this.prepared = session.prepared);
    const { gap, statisticalGap } = options;
    this.sign = Math.sign(prepared.costUnit);
    this.isDefault = givenRules(options).length === 0;
    const isSwept = policy.settings.method !== "sddp";
    const canProve = isSwept || canProveUpperBound(prepared);
    this.provenGap = this.isDefault && (isSwept || isSmallTree(prepared)) ? DEFAULT_GAP : canProve ? gap : undefined;
    this.statisticalGap = statisticalGap ?? (canProve ? undefined : gap);
    if (this.statisticalGap === undefined) return;
    if (prepared.graph.isRiskAverse) {
      throw new InputError(
        "A simulated mean does not bound a risk-averse objective, so this model allows no statistical gap. " +
          `Stop by ${canProve ? "--gap, " : ""}--iterations, --time-limit or --stall.`,
      );
    }
    if (this.testPathCount() > MOST_TEST_PATHS) {
      throw new InputError(
        `Some outcomes are too rare to show in ${MOST_TEST_PATHS.toLocaleString("en")} simulated paths, so a ` +
          `statistical gap would prove nothing. Stop by ${canProve ? "--gap, " : ""}--iterations, --time-limit or --stall.`,
      );
    }
  }

  /** A verdict on the history so far. It may prove an upper bound, which it writes into the last record. */
  async check(signal: AbortSignal): Promise<Verdict | undefined> {
    const { history, settings } = this.policy;
    const last = history.at(-1);
    const { untilBound, iterations } = this.options;
    if (last && untilBound !== undefined && this.sign * last.bound >= this.sign * untilBound) {
      return { status: "bound-reached", reason: `The bound reached ${untilBound}.` };
    }
    const verdict =
      last &&
      ((settings.method === "sddp"
        ? await this.checkProvenGap(last, signal)
        : judgeSweeps(this.prepared, this.policy, this.provenGap)) ??
        (await this.checkStatisticalGap(last, signal)) ??
        this.checkStall(last) ??
        this.checkWork(last));
    if (verdict || history.length < (iterations ?? Infinity)) return verdict;
    return { status: "iteration-limit", reason: `The iteration limit of ${iterations} was reached.` };
  }

  /** The costly tests come at iterations that grow geometrically, so that they take a steady share of the work. */
  private isTestDue(first: number, growth: number): boolean {
    let due = first;
    while (due < this.policy.history.length) due = Math.ceil(due * growth);
    return due === this.policy.history.length;
  }

  private async checkProvenGap(last: IterationRecord, signal: AbortSignal): Promise<Verdict | undefined> {
    if (this.provenGap === undefined) return undefined;
    const isDue = isSmallTree(this.prepared)
      ? this.isTestDue(2, 1.25) && last.solves >= this.prepared.graph.treeSize
      : this.isTestDue(25, 1.7);
    if (isDue) {
      // While the bound still moves by more than the gap, a fine upper bound would be wasted.
      const isSettled = this.recentGain() <= this.provenGap && last.groupCount === Infinity;
      const pointCount = Math.ceil(
        last.iteration / (isSettled ? ITERATIONS_PER_POINT.fine : ITERATIONS_PER_POINT.rough),
      );
      const loss = await proveUpperBound(this.session, this.policy, pointCount, signal);
      last.upperBound = tighterUpperBound(this.prepared, last, loss);
    }
    return isWithin(this.prepared, this.provenGap, last.bound, last.upperBound)
      ? converged(this.prepared, last)
      : undefined;
  }

  /** Enough paths to meet the rarest branch ten times. */
  private testPathCount(): number {
    let rarest = 1;
    this.prepared.graph.futures.forEach((_, future) =>
      forEachBranch(this.prepared, future, (_node, _outcome, probability) => (rarest = Math.min(rarest, probability))),
    );
    return Math.max(FEWEST_TEST_PATHS, Math.ceil(10 / rarest));
  }

  private async checkStatisticalGap(last: IterationRecord, signal: AbortSignal): Promise<Verdict | undefined> {
    if (this.statisticalGap === undefined || !this.isTestDue(20, 1.5)) return undefined;
    // The interval must narrow as the bound settles, or a small gap could never be shown.
    const count = Math.max(this.testPathCount(), 20 * last.iteration);
    const options = { count, seed: this.policy.settings.seed, signal };
    const estimate = await simulateCuts(this.session, this.policy.cuts.view(), options, `test ${last.iteration}`).catch(
      (error: unknown) => {
        if (!(error instanceof InfeasibleError)) throw error;
      },
    );
    if (!estimate) return undefined;
    const [near, far] = this.sign > 0 ? confidenceInterval(estimate)! : confidenceInterval(estimate)!.reverse();
    // An interval wholly beyond a proven bound has missed the outcomes that matter.
    const isShort = this.sign * far < this.sign * last.bound && !isWithin(this.prepared, DEFAULT_GAP, last.bound, near);
    if (isShort || !isWithin(this.prepared, this.statisticalGap, last.bound, far)) return undefined;
    const gap = percent(relativeGap({ bound: last.bound, upperBound: far }));
    const reason = `Over ${count} simulated paths, the statistical gap is at most ${gap} with 95% confidence. It is not a proven gap.`;
    return { status: "statistical-gap", reason };
  }

  /** How far the bound moved over the last third of the iterations, as a share of it. */
  private recentGain(): number {
    const { history } = this.policy;
    const earlier = history[Math.max(0, history.length - 1 - Math.ceil(history.length / 3))];
    return relativeGap({ bound: earlier.bound, upperBound: history[history.length - 1].bound });
  }

  private checkStall(last: IterationRecord): Verdict | undefined {
    const { history } = this.policy;
    const span = Math.ceil(history.length / 3);
    if (history.length < FEWEST_ITERATIONS_TO_STALL || !Number.isFinite(last.bound)) return undefined;
    const earlier = history[history.length - 1 - span];
    const gain = this.recentGain();
    if (gain > this.stallTolerance(earlier, last)) return undefined;
    return { status: "stalled", reason: `The bound moved by ${percent(gain)} over the last ${span} iterations.` };
  }

  /** The default rule, where no proof is in reach. */
  private get weighsEffort(): boolean {
    return this.isDefault && (this.provenGap === undefined || this.prepared.graph.hasIntegers);
  }

  private checkWork(last: IterationRecord): Verdict | undefined {
    if (!this.weighsEffort || workOf(this.prepared, last) <= MOST_WORK_BY_DEFAULT) return undefined;
    const excess = this.pathExcess();
    const gap = excess > 0 ? ` Recent paths cost at least ${percent(excess)} more than the bound.` : "";
    const reason = `The default budget of work ran out before the policy settled.${gap} Give --time-limit, with --resume, to go on.`;
    return { status: "work-limit", reason };
  }

  /** How far the last third's paths lie beyond the bound, at the near end of their 95% interval, as a share of it. */
  private pathExcess(): number {
    const { history } = this.policy;
    const losses = history.slice(-Math.ceil(history.length / 3)).map(({ policyCost }) => this.sign * policyCost);
    const [near] = confidenceInterval(estimateOf(losses)) ?? losses;
    const { bound } = history[history.length - 1];
    return (near - this.sign * bound) / Math.max(Math.abs(bound), ABSOLUTE_GAP * Math.abs(this.prepared.costUnit));
  }

  /** Below 0 where a stall is no reason to stop. */
  private stallTolerance(earlier: IterationRecord, last: IterationRecord): number {
    const { stall, iterations, timeLimitSeconds } = this.options;
    // Merged outcomes level off below the optimum, which is a reason to refine them and not to stop.
    const isExact = earlier.groupCount === Infinity;
    if (stall !== undefined) return isExact ? stall : -1;
    if (this.weighsEffort) {
      // With whole decisions, a gap may stay whatever the cuts do.
      const isNear = this.prepared.graph.hasIntegers || this.pathExcess() <= LARGEST_PATH_EXCESS;
      const isSettled = isExact && last.iteration >= FEWEST_ITERATIONS_BY_DEFAULT && isNear;
      return isSettled ? DEFAULT_GAP + GAIN_AT_UNIT_WORK * Math.sqrt(workOf(this.prepared, last)) : -1;
    }
    // A target that can never be met must not make a run that never ends.
    const isEndless = iterations === undefined && timeLimitSeconds === undefined;
    return isEndless && isExact && last.iteration >= 5000 ? 1e-12 : -1;
  }
}
