/**
 * A local optimum of a program in which units are switched on and off. Successive linear programs cannot start a unit,
 * as an idle one has no slope, so the counts are chosen apart: by a dive, and then branch and bound, on the hulls of the
 * units' curves around the best plan so far. Each choice is then solved under the true output, and the cheapest is kept.
 */
import { dot } from "../../common/arrays.js";
import { InfeasibleError } from "../../common/errors.js";
import { HighsSteps, typicalCost, violationsAt, type NonlinearProgram, type StepSolver } from "../../lp/linearized.js";
import { minimizeSuccessively, type SuccessiveOptions, type SuccessiveSolution } from "../../lp/successive.js";
import { Relaxation, relaxedProgram, type Box } from "./relaxation.js";

export interface CommitmentOptions extends SuccessiveOptions {
  /** Limits the branch and bound of each pass: its nodes times the program's columns. */
  work?: number;
  /** How far the first pass may move volumes from the start, as a share of their range. Default 1. */
  firstReach?: number;
  /** Passes that gain nothing narrow that share, until it is below this. */
  leastReach?: number;
  /** Branches in the first pass too, for a start whose tangents hide no choice that a plan's would. */
  branchesAtStart?: boolean;
  /** Solves the relaxed program; the caller disposes of it. Default: HiGHS. */
  relaxedSolver?: (relaxed: NonlinearProgram) => StepSolver;
}

/** A `firstReach` for a start that is a good plan, whose heads should not be left far behind. */
export const PLAN_REACH = 0.1;

const DEFAULTS = { work: 60_000, firstReach: 1, leastReach: 0.05 };
const MOST_PASSES = 12;
const MOST_NODES = 400;
const NODES_A_CHOICE = 12;
/** Choices are compared to this share of the cost, and only the best is solved to the caller's tolerance. */
const CHOICE_TOLERANCE = 1e-6;

/** The status is `stuck` where no choice that was tried meets the rows. Await `loadHighs()` first. */
export function minimizeWithUnits(
  problem: NonlinearProgram,
  start: Float64Array,
  options: CommitmentOptions,
): SuccessiveSolution {
  if (!problem.nonlinear.some(({ lot }) => lot)) return minimizeSuccessively(problem, start, options);
  const owned: HighsSteps[] = [];
  const byHighs = (program: NonlinearProgram) => owned[owned.push(new HighsSteps(program, options.interiorSolves)) - 1];
  try {
    const relaxed = relaxedProgram(problem);
    const relaxation = new Relaxation(problem, relaxed, (options.relaxedSolver ?? byHighs)(relaxed));
    const solver = options.solver ?? byHighs(problem);
    return new CommitmentSearch(problem, relaxation, { ...DEFAULTS, ...options, solver }).run(start);
  } finally {
    for (const solver of owned) solver.dispose();
  }
}

class CommitmentSearch {
  private best?: SuccessiveSolution;
  private readonly tried = new Set<string>();
  private readonly deadline: number;
  private readonly tolerance: number;
  private readonly costUnit: number;
  private rounds = 0;

  constructor(
    private readonly problem: NonlinearProgram,
    private readonly relaxation: Relaxation,
    private readonly options: CommitmentOptions & typeof DEFAULTS,
  ) {
    this.deadline = performance.now() + 1000 * (options.timeLimitSeconds ?? Infinity);
    this.tolerance = Math.max(CHOICE_TOLERANCE, options.tolerance ?? 0);
    this.costUnit = typicalCost(problem.linear);
  }

  run(start: Float64Array): SuccessiveSolution {
    const { relaxation, options } = this;
    // A start that is an earlier plan has its own choice of units.
    if (relaxation.isRunning(start) && relaxation.isWhole(start)) this.tryChoice(start);
    let reach = options.firstReach;
    for (let pass = 0; pass < MOST_PASSES && reach >= options.leastReach && this.secondsLeft() > 0; pass++) {
      const [before, cutoff] = [this.best, this.cutoff()];
      const root = relaxation.centreOn(before?.values ?? start, reach, this.deadline);
      if (!root || root.objective >= cutoff) break;
      const dived = relaxation.dive(root);
      if (dived) this.tryChoice(dived.values);
      // The hulls of the first pass are at heads that may be far from any plan's.
      if (before || !this.best || options.branchesAtStart) this.branch(root.box);
      if (pass === 0) reach = 1;
      else if (this.best?.status !== "converged" || this.best.objective >= cutoff) reach /= 4;
    }
    return this.finish(start);
  }

  /** Down through the children that rounding prefers, and from each dead end or choice on to the lowest open bound. */
  private branch(root: Box): void {
    const mostNodes = Math.min(MOST_NODES, this.options.work / this.problem.linear.cost.length);
    const mostTried = this.tried.size + Math.ceil(mostNodes / NODES_A_CHOICE);
    const open = [{ box: root, bound: -Infinity }];
    let isDiving = true;
    for (let nodes = 1; nodes < mostNodes && this.tried.size < mostTried && open.length > 0;) {
      if (!isDiving) open.sort((first, second) => second.bound - first.bound);
      const { box, bound } = open.pop()!;
      isDiving = false;
      if (bound >= this.cutoff()) continue;
      nodes++;
      const node = this.relaxation.solve(box);
      if (!node || node.objective >= this.cutoff()) continue;
      isDiving = !this.relaxation.isWhole(node.values);
      if (!isDiving) this.tryChoice(node.values);
      open.push(...this.relaxation.children(node).map((child) => ({ box: child, bound: node.objective })));
    }
  }

  private tryChoice(values: Float64Array): void {
    const choice = this.relaxation.countsIn(values).join();
    if (this.tried.has(choice)) return;
    this.tried.add(choice);
    const { best } = this;
    const found = this.solveFrom(values, this.tolerance);
    if (!found) return;
    const isBetter =
      best?.status === "converged"
        ? found.status === "converged" && found.objective < best.objective
        : !best || found.status === "converged" || found.residual < best.residual;
    if (isBetter) this.best = found;
  }

  /** Undefined where the linear limits rule out this choice of units. */
  private solveFrom(values: Float64Array, tolerance: number | undefined): SuccessiveSolution | undefined {
    const { options } = this;
    try {
      return minimizeSuccessively(this.problem, values, {
        ...options,
        tolerance,
        timeLimitSeconds: this.secondsLeft(),
        onIteration: (progress) => {
          const shown = this.best?.status === "converged" ? this.best : progress;
          options.onIteration?.({ objective: shown.objective, residual: shown.residual, iterations: ++this.rounds });
        },
      });
    } catch (error) {
      if (error instanceof InfeasibleError) return undefined;
      throw error;
    }
  }

  private finish(start: Float64Array): SuccessiveSolution {
    const { best, problem, options } = this;
    const isLate = this.secondsLeft() <= 0;
    if (!best) {
      const violations = violationsAt(problem.nonlinear, start);
      const residual = violations.reduce(
        (most, missed, row) => Math.max(most, missed / problem.nonlinear[row].scale),
        0,
      );
      const objective = problem.linear.constant + dot(problem.linear.cost, start);
      const rest = { values: start, rowDuals: new Float64Array(0), iterations: 0 };
      return { ...rest, status: isLate ? "time limit" : "stuck", objective, residual, violations };
    }
    if (isLate) return { ...best, status: "time limit" };
    if (best.status !== "converged" || options.tolerance === this.tolerance) return best;
    const final = this.solveFrom(best.values, options.tolerance);
    if (final?.status === "converged") return { ...final, iterations: best.iterations + final.iterations };
    return { ...best, status: final?.status === "time limit" ? final.status : "iteration limit" };
  }

  /** What a choice must cost less than to be worth trying. */
  private cutoff(): number {
    if (this.best?.status !== "converged") return Infinity;
    return this.best.objective - this.tolerance * Math.max(Math.abs(this.best.objective), this.costUnit);
  }

  private secondsLeft(): number {
    return (this.deadline - performance.now()) / 1000;
  }
}
