/** One stage under the true head, solved to a local optimum. */
import { dot } from "../../common/arrays.js";
import type { SolverChoice } from "../../lp/create-resolver.js";
import { kernelShape, KernelSteps, type DensePlanes, type KernelShape } from "../../lp/kernel-steps.js";
import { copyProgram } from "../../lp/linear-program.js";
import type { Basis } from "../../lp/resolver.js";
import { minimizeSuccessively, type NonlinearRow, type SuccessiveSolution } from "../../lp/successive.js";
import { applyOutcome } from "../../program/patch.js";
import type { PathStep, StageTemplate } from "../../program/program.js";
import type { StudyModel } from "../../hydro/translate.js";
import { headRows } from "./head-rows.js";

/** As a share of a plant's capacity. */
export const RESIDUAL_TOLERANCE = 1e-6;

/** What a node's outgoing state costs later, and what it must keep to. */
export type StagePolicy = Pick<DensePlanes, "cuts" | "limits">;

export interface StageTask {
  step: PathStep;
  incoming: Float64Array;
  basis?: Basis;
}

export interface StageSolution extends SuccessiveSolution {
  /** Without the future cost. */
  cost: number;
  outgoing: Float64Array;
  basis: Basis;
}

export class TrueStages {
  /** By template. */
  readonly rows: NonlinearRow[][];
  private readonly shapes = new Map<StagePolicy, Map<number, KernelShape>>();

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

  solve({ step, incoming, basis }: StageTask): StageSolution {
    const { program } = this.model;
    const { template, noise } = program.nodes[step.node];
    const linear = this.stageOf(step.node);
    const future = linear.cost.length - 1;
    applyOutcome(linear, program.noises[noise].targets, step.values);
    const point = new Float64Array(linear.cost.length);
    // The search starts from idle turbines and unchanged volumes.
    if (incoming.length === linear.outgoing.length)
      linear.outgoing.forEach((column, state) => (point[column] = incoming[state]));
    linear.incoming.forEach((column, state) => (linear.lower[column] = linear.upper[column] = incoming[state]));
    // The search cannot see the policy's rows. The start is put on the cuts; if it breaks a limit, it counts for nothing.
    const state = Float64Array.from(linear.outgoing, (column) => clamp(point[column], linear, column));
    const heights = this.policyOf(step.node).cuts.map(({ intercept, slopes }) => intercept + dot(slopes, state));
    point[future] = heights.reduce((most, height) => Math.max(most, height), linear.lower[future]);

    const breaksLimit = this.policyOf(step.node).limits.some(
      ({ intercept, slopes }) => intercept + dot(slopes, state) > 0,
    );

    const problem = { linear, nonlinear: this.rows[template] };
    const solver = new KernelSteps(problem, this.shapeOf(step.node), basis, this.solver);
    try {
      const options = { solver, tolerance: this.tolerance, residualTolerance: RESIDUAL_TOLERANCE, firstRadius: 0.5 };
      const solution = minimizeSuccessively(problem, point, { ...options, isStartInfeasible: breaksLimit });
      const { values, objective } = solution;
      return {
        ...solution,
        values: values.subarray(0, future),
        cost: objective - linear.cost[future] * values[future],
        outgoing: Float64Array.from(linear.outgoing, (column) => clamp(values[column], linear, column)),
        basis: solver.basis(),
      };
    } finally {
      solver.dispose();
    }
  }

  /** The row that a solution misses by the largest share of its scale. */
  worstRow(node: number, { violations }: Pick<SuccessiveSolution, "violations">): Residual | undefined {
    const { template, name } = this.model.program.nodes[node];
    const worst = largestResidual(this.rows[template], violations);
    return worst && { ...worst, row: `${worst.row} in ${name}` };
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
  private shapeOf(node: number): KernelShape {
    const { template } = this.model.program.nodes[node];
    const policy = this.policyOf(node);
    const byTemplate = this.shapes.get(policy) ?? new Map<number, KernelShape>();
    this.shapes.set(policy, byTemplate);
    let shape = byTemplate.get(template);
    if (shape) return shape;
    const linear = this.stageOf(node);
    const idle = linear.cost.map((_, column) => clamp(0, linear, column));
    const dense = { point: linear.outgoing, height: linear.cost.length - 1, ...policy };
    shape = kernelShape({ linear, nonlinear: this.rows[template] }, idle, dense);
    byTemplate.set(template, shape);
    return shape;
  }
}

const NO_POLICY: StagePolicy = { cuts: [], limits: [] };

const clamp = (value: number, { lower, upper }: StageTemplate, column: number) =>
  Math.min(upper[column], Math.max(lower[column], value));

export interface Residual {
  row: string;
  mw: number;
  /** Of the machine's capacity. */
  share: number;
}

export function largestResidual(rows: readonly NonlinearRow[], violations: Float64Array): Residual | undefined {
  let worst: Residual | undefined;
  rows.forEach(({ name, scale }, index) => {
    const share = violations[index] / scale;
    if (!worst || share > worst.share) worst = { row: name, mw: violations[index], share };
  });
  return worst;
}
