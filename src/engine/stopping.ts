/** When training ends, and a true account of why. Apart from time, every rule depends on the history alone. */
import { InfeasibleError, InputError } from "../common/errors.js";
import { judgeSweeps } from "./benders/judge-sweeps.js";
import { forEachBranch } from "./prepare/branches.js";
import { confidenceInterval } from "../common/estimate.js";
import type { IterationRecord, Policy } from "./policy.js";
import type { Prepared } from "./prepare/prepare.js";
import { judgeByDefault } from "./default-rule.js";
import { spansRefinement, twoThirdsOf } from "./sddp/settling.js";
import type { Session } from "./session.js";
import { simulateCuts } from "./simulation/simulate.js";
import { isSmallTree } from "./small-tree.js";
import { givenRules, type StoppingOptions } from "./training-options.js";
import { canProveUpperBound, proveUpperBound } from "./upper-bound/upper-bound.js";
import { DEFAULT_GAP, converged, isWithin, percent, relativeGap, tighterUpperBound, type Verdict } from "./verdict.js";

const FEWEST_ITERATIONS_TO_STALL = 20;
const ITERATIONS_PER_POINT = { rough: 20, fine: 2 };
const FEWEST_TEST_PATHS = 1000;
const MOST_TEST_PATHS = 100_000;

/** By now a bound that stands still will stand for ever. */
const ITERATIONS_TO_GIVE_UP = 5000;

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
        (this.hasWorkLimit ? judgeByDefault(this.prepared, history) : this.checkStall(last)));
    if (verdict || history.length < (iterations ?? Infinity)) return verdict;
    return { status: "iteration-limit", reason: `The iteration limit of ${iterations} was reached.` };
  }

  /** The costly tests come at iterations that grow geometrically, so that they take a steady share of the work. */
  private isTestDue(first: number, growth: number): boolean {
    const { history } = this.policy;
    const beforeSweep = history.findLastIndex(({ sweep }) => sweep < history[history.length - 1].sweep) + 1;
    let due = first;
    while (due <= beforeSweep) due = Math.ceil(due * growth);
    return due <= history.length;
  }

  private async checkProvenGap(last: IterationRecord, signal: AbortSignal): Promise<Verdict | undefined> {
    if (this.provenGap === undefined) return undefined;
    const isDue = isSmallTree(this.prepared)
      ? this.isTestDue(2, 1.25) && last.solves >= this.prepared.graph.treeSize
      : this.isTestDue(25, 1.7);
    if (isDue) {
      // While the bound still moves by more than the gap, a fine upper bound would be wasted.
      const isSettled = this.recentGain() <= this.provenGap;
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
    this.prepared.graph.costsToGo.forEach((_, costToGo) =>
      forEachBranch(
        this.prepared,
        costToGo,
        (_node, _outcome, probability) => (rarest = Math.min(rarest, probability)),
      ),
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
    const earlier = history[Math.max(0, twoThirdsOf(history) - 1)];
    return relativeGap({ bound: earlier.bound, upperBound: history[history.length - 1].bound });
  }

  private checkStall(last: IterationRecord): Verdict | undefined {
    const { history } = this.policy;
    const { stall, iterations, timeLimitSeconds } = this.options;
    // A target that can never be met must not make a run that never ends.
    const isEndless = iterations === undefined && timeLimitSeconds === undefined;
    const tolerance = stall ?? (isEndless && last.iteration >= ITERATIONS_TO_GIVE_UP ? 1e-12 : undefined);
    if (tolerance === undefined || last.iteration < FEWEST_ITERATIONS_TO_STALL || !Number.isFinite(last.bound))
      return undefined;
    const gain = this.recentGain();
    if (gain > tolerance || !spansRefinement(history)) return undefined;
    const span = history.length - twoThirdsOf(history);
    return { status: "stalled", reason: `The bound moved by ${percent(gain)} over the last ${span} iterations.` };
  }

  /** Whether the default rule holds, as no other is given and no proof is in reach. */
  get hasWorkLimit(): boolean {
    return this.isDefault && (this.provenGap === undefined || this.prepared.graph.hasIntegers);
  }
}
