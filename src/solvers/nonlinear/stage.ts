/** One stage under the true head, solved to a local optimum. */
import { dot } from "../../common/arrays.js";
import type { SolverChoice } from "../../lp/create-resolver.js";
import { kernelShape, KernelSteps, type DensePlanes, type KernelShape } from "../../lp/kernel-steps.js";
import { copyProgram } from "../../lp/linear-program.js";
import type { Basis } from "../../lp/resolver.js";
import type { NonlinearProgram, NonlinearRow, SuccessiveSolution } from "../../lp/successive.js";
import { applyOutcome } from "../../program/patch.js";
import type { PathStep, StageTemplate } from "../../program/program.js";
import type { StudyModel } from "../../hydro/translate.js";
import { minimizeWithUnits } from "./commitment.js";
import { headRows } from "./head-rows.js";
import { relaxedProgram } from "./relaxation.js";
import { noPlanError, RESIDUAL_TOLERANCE } from "./residual.js";

/** A stage is solved by the thousand, so its branch and bound is brief, and ends with the first pass that gains nothing. */
const STAGE_SEARCH = { work: 4000, leastReach: 1, firstRadius: 0.5, residualTolerance: RESIDUAL_TOLERANCE };

/** Of the stage under the true output, and of its relaxation. */
export type StageBases = Partial<Record<"true" | "relaxed", Basis>>;

/** What a node's outgoing state costs later, and what it must keep to. */
export type StagePolicy = Pick<DensePlanes, "cuts" | "limits">;

export interface StageTask {
  step: PathStep;
  incoming: Float64Array;
  bases: StageBases;
}

export interface StageSolution extends SuccessiveSolution {
  /** Without the future cost. */
  cost: number;
  outgoing: Float64Array;
  bases: StageBases;
}

export class TrueStages {
  /** By template. */
  private readonly rows: NonlinearRow[][];
  private readonly shapes = new Map<StagePolicy, Map<string, KernelShape>>();

  /**
   * `model` must have been made with `freeOutput`. `policies` is by node; nodes that share one share the work of
   * preparing it.
   */
  constructor(
    readonly model: StudyModel,
    private readonly tolerance: number,
    private readonly solver: SolverChoice = "auto",
    private readonly policies: readonly StagePolicy[] = [],
  ) {
    this.rows = headRows(model);
  }

  solve({ step, incoming, bases }: StageTask): StageSolution {
    const { program } = this.model;
    const { template, noise, name } = program.nodes[step.node];
    const linear = this.stageOf(step.node);
    const costToGo = linear.cost.length - 1;
    applyOutcome(linear, program.noises[noise].targets, step.values);
    const point = new Float64Array(linear.cost.length);
    // The first linear program is made at unchanged volumes.
    if (incoming.length === linear.outgoing.length)
      linear.outgoing.forEach((column, state) => (point[column] = incoming[state]));
    linear.incoming.forEach((column, state) => (linear.lower[column] = linear.upper[column] = incoming[state]));
    // The search cannot see the policy's rows. The start is put on the cuts; if it breaks a limit, it counts for nothing.
    const state = Float64Array.from(linear.outgoing, (column) => clamp(point[column], linear, column));
    const heights = this.policyOf(step.node).cuts.map(({ intercept, slopes }) => intercept + dot(slopes, state));
    point[costToGo] = heights.reduce((most, height) => Math.max(most, height), linear.lower[costToGo]);

    const breaksLimit = this.policyOf(step.node).limits.some(
      ({ intercept, slopes }) => intercept + dot(slopes, state) > 0,
    );

    const problem = { linear, nonlinear: this.rows[template] };
    const solvers = new Map<keyof StageBases, KernelSteps>();
    const solverOf = (kind: keyof StageBases, stage: NonlinearProgram) => {
      solvers.set(kind, new KernelSteps(stage, this.shapeOf(step.node, kind), bases[kind], this.solver));
      return solvers.get(kind)!;
    };
    try {
      const solution = minimizeWithUnits(problem, point, {
        ...STAGE_SEARCH,
        solver: solverOf("true", problem),
        relaxedSolver: (relaxed) => solverOf("relaxed", relaxed),
        tolerance: this.tolerance,
        isStartInfeasible: breaksLimit,
      });
      const { values, objective, violations, status } = solution;
      if (status === "stuck" || solution.residual > RESIDUAL_TOLERANCE)
        throw noPlanError(problem, violations, ` in ${name}`);
      return {
        ...solution,
        values: values.subarray(0, costToGo),
        cost: objective - linear.cost[costToGo] * values[costToGo],
        outgoing: Float64Array.from(linear.outgoing, (column) => clamp(values[column], linear, column)),
        bases: Object.fromEntries([...solvers].map(([kind, solver]) => [kind, solver.basis()])),
      };
    } finally {
      for (const solver of solvers.values()) solver.dispose();
    }
  }

  private policyOf(node: number): StagePolicy {
    return this.policies[node] ?? NO_POLICY;
  }

  /** A copy of the node's template, with a last column for the future cost. */
  private stageOf(node: number): StageTemplate {
    const { template, discount } = this.model.program.nodes[node];
    const stage = copyProgram(this.model.program.templates[template]);
    const reach = this.policyOf(node).cuts.length > 0 ? Infinity : 0;
    const extended = (numbers: Float64Array, last: number) => {
      const longer = new Float64Array(numbers.length + 1).fill(last);
      longer.set(numbers);
      return longer;
    };
    const [lower, upper] = [extended(stage.lower, -reach), extended(stage.upper, reach)];
    return { ...stage, cost: extended(stage.cost, discount), lower, upper };
  }

  /** Made from the template alone, so that no result depends on which stages were solved before it. */
  private shapeOf(node: number, kind: keyof StageBases): KernelShape {
    const { template } = this.model.program.nodes[node];
    const policy = this.policyOf(node);
    const byTemplate = this.shapes.get(policy) ?? new Map<string, KernelShape>();
    this.shapes.set(policy, byTemplate);
    let shape = byTemplate.get(`${kind} ${template}`);
    if (shape) return shape;
    const linear = this.stageOf(node);
    const idle = linear.cost.map((_, column) => clamp(0, linear, column));
    const dense = { point: linear.outgoing, height: linear.cost.length - 1, ...policy };
    const problem = { linear, nonlinear: this.rows[template] };
    shape = kernelShape(kind === "true" ? problem : relaxedProgram(problem), idle, dense);
    byTemplate.set(`${kind} ${template}`, shape);
    return shape;
  }
}

const NO_POLICY: StagePolicy = { cuts: [], limits: [] };

const clamp = (value: number, { lower, upper }: StageTemplate, column: number) =>
  Math.min(upper[column], Math.max(lower[column], value));
