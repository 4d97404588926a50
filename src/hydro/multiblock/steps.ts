import type { Basis } from "highs";
import { createHighsModel, runToVerdict, toModelData } from "../../lp/highs.js";
import { Linearization, typicalCost } from "../../lp/linearized.js";
import type { LinearStep, NonlinearProgram, StepRequest, StepSolver } from "../../lp/linearized.js";

/** The first point has idle turbines, so the second model too is far from the one before it. */
const FRESH_SOLVES = 2;

/**
 * The order of the levels makes these programs so degenerate that the simplex method stalls from a cold start. The
 * first ones are therefore solved by interior points, and the later ones from the last basis.
 */
export class InteriorFirstSteps implements StepSolver {
  private readonly linearization: Linearization;
  private readonly costUnit: number;
  private basis: Basis | undefined;
  private solves = 0;

  constructor(problem: NonlinearProgram) {
    this.linearization = new Linearization(problem);
    this.costUnit = typicalCost(problem.linear);
  }

  solve(request: StepRequest): LinearStep {
    const { linearization, costUnit } = this;
    linearization.update(request);
    const { program } = linearization;
    const start = this.solves++ < FRESH_SOLVES ? undefined : this.basis;
    const model = createHighsModel();
    try {
      model.options.set(start ? { simplex_dual_edge_weight_strategy: 1 } : { solver: "ipm" });
      if (request.secondsLeft < Infinity) model.options.set("time_limit", Math.max(request.secondsLeft, 1e-3));
      model.passModel(toModelData({ ...program, cost: program.cost.map((cost) => cost / costUnit) }, false));
      if (start) model.setBasis(start);
      const status = runToVerdict(model, (verdict, retries) => verdict === "optimal" || retries > 0);
      if (status === "optimal") this.basis = model.getBasis();
      const { colValue, rowDual } = model.getSolution();
      return linearization.stepOf(
        status,
        colValue,
        rowDual.map((dual) => dual * costUnit),
      );
    } finally {
      model.dispose();
    }
  }
}
