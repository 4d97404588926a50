/** The nonlinear head model of a case, from its linear solution to tables. */
import { availableParallelism } from "node:os";
import { InputError } from "../../common/errors.js";
import { extensiveSize, solveExtensive } from "../../engine/extensive/extensive.js";
import { analyzeGraph, describeCount } from "../../engine/prepare/graph.js";
import { tableOfRecords, type PlainTable, type Value } from "../../formats/tables/table.js";
import { solveDecomposed } from "../../solvers/nonlinear/decomposed.js";
import { planByBenders } from "../../solvers/nonlinear/linear-plan.js";
import type { PieceJob, PieceRunner } from "../../solvers/nonlinear/piece.js";
import type { Residual } from "../../solvers/nonlinear/residual.js";
import { solutionCarrier } from "../../solvers/nonlinear/start.js";
import {
  splitAtFork,
  visitsOf,
  type HeadProgress,
  type HeadSolution,
  type Visit,
} from "../../solvers/nonlinear/visits.js";
import { solveWhole } from "../../solvers/nonlinear/whole.js";
import { plannedInflowCaveats } from "../../formats/results/artificial-inflow.js";
import { plannedLossWarnings } from "../../formats/results/losses.js";
import { operationReader, type Operation } from "../../hydro/operation.js";
import type { Quantity } from "../../hydro/quantities.js";
import { translateProcess, type StudyModel } from "../../hydro/translate.js";
import { withBranchPool } from "../../parallel/branch-pool.js";
import { sessionOptionsOf, withSession, type SessionOptions } from "../../parallel/session.js";
import type { Program } from "../../program/program.js";
import { modelStudy, terminalCutsOf } from "../input/input.js";
import { fitInParallel, withHeadCase, type HeadJobOptions } from "../production/production.js";

export const NONLINEAR_METHODS = ["extensive", "benders"] as const;
type Method = (typeof NONLINEAR_METHODS)[number];

export interface NonlinearOptions extends HeadJobOptions, SessionOptions {
  seed?: number;
  method?: Method;
  gap?: number;
  iterations?: number;
  timeLimitSeconds?: number;
  onIteration?: (progress: HeadProgress) => void;
}

export interface NonlinearSummary {
  /** The cost of the plan under the true head: a local optimum if it converged, and never a bound. */
  objective: number;
  /** Of the linear model that gave the start. */
  linearObjective: number;
  status: HeadSolution["status"];
  method: Method;
  gap: number;
  iterations: number;
  residual?: Residual;
  currency?: string;
  /** In all, and of the linear solve alone. */
  seconds: number;
  linearSeconds: number;
  caveats: string[];
}

/** In columns and coefficients of the unrolled tree. Beyond the first, the last digits take too many rounds. */
const LARGEST_SMALL_SIZE = 30_000;
const LARGEST_SIZE = 30_000_000;
const DEFAULT_GAP = { small: 1e-9, large: 1e-4 };
/** Below this, rounding would keep a search from ever ending. */
const SMALLEST_GAP = 1e-10;
const DEFAULT_ITERATIONS = 500;

export function solveNonlinear(path: string, options: NonlinearOptions): Promise<NonlinearSummary> {
  const { out, set, tell, seed = 1, workers = availableParallelism() } = options;
  return withHeadCase("nonlinear", path, { out, set, tell }, async (study, write) => {
    const begun = performance.now();
    const seconds = () => (performance.now() - begun) / 1000;
    const linear = await modelStudy(study, { seed, workers });
    linear.notices.forEach((notice) => tell(notice));
    const { isSmall, chosen } = chooseMethod(linear.program, options.method);
    let method = chosen;
    const gap = Math.max(
      options.gap ?? DEFAULT_GAP[isSmall && method === "extensive" ? "small" : "large"],
      SMALLEST_GAP,
    );
    const visits = visitsOf(linear.program);
    const first = await solveLinear(linear.program, visits, method, gap, sessionOptionsOf(options));
    const linearSeconds = seconds();

    const fits = await fitInParallel(study, workers);
    const job: PieceJob = {
      study: { ...study, production: "piecewise" },
      options: { seed, fits, terminalCuts: terminalCutsOf(study), freeOutput: true },
    };
    const free = translateProcess(job.study, linear.process, job.options);
    const carry = solutionCarrier(linear, free);
    const start = visits.map(({ node }, visit) => carry(node, first.values[visit]));
    const { iterations = DEFAULT_ITERATIONS, timeLimitSeconds = Infinity, onIteration = () => {} } = options;
    const limits = {
      gap,
      iterations,
      deadline: performance.now() + 1000 * timeLimitSeconds,
      onIteration,
    };
    let solution: HeadSolution | undefined;
    if (method === "benders") {
      const threads = isSmall ? 1 : Math.min(workers, splitAtFork(visits).branches.length);
      solution = await withBranchPool(job, threads, (onThread?: PieceRunner) =>
        solveDecomposed(free, visits, start, { ...limits, onThread }),
      );
    }
    if (!solution && method === "benders") {
      tell("The trunk or a branch could not be solved alone under the true head, so the tree is solved whole.");
      method = "extensive";
    }
    solution ??= solveWhole(free, start, limits);
    const { status, objective, residual } = solution;
    write(planTables(free, visits, solution));
    const nodes = solution.stages.map(operationReader(free)).map((operation, at) => ({ ...visits[at], operation }));
    return {
      objective,
      linearObjective: first.objective,
      status,
      method,
      gap,
      iterations: solution.iterations,
      residual,
      currency: study.currency,
      seconds: seconds(),
      linearSeconds,
      caveats: [
        ...caveatsOf(linear, free, status),
        ...plannedInflowCaveats(free, nodes),
        ...plannedLossWarnings(free, nodes),
      ],
    };
  });
}

function chooseMethod(program: Program, method: Method | undefined): { isSmall: boolean; chosen: Method } {
  const graph = analyzeGraph(program);
  if (graph.isCyclic) throw new InputError("The nonlinear model needs a tree, and this study is cyclic. Unset cyclic.");
  const size = extensiveSize(program, graph);
  if (size > LARGEST_SIZE) {
    throw new InputError(
      `The nonlinear model needs a small tree, and this one has ${describeCount(graph.treeSize)} nodes. ` +
        "Try --set inflows.model=tree --set inflows.scenarios=8.",
    );
  }
  const canDecompose = !graph.isRiskAverse && !graph.hasIntegers;
  if (method === "benders" && !canDecompose) {
    throw new InputError("With a risk measure or committed units, the nonlinear model needs --method extensive.");
  }
  const isSmall = size <= LARGEST_SMALL_SIZE;
  return { isSmall, chosen: method ?? (canDecompose && !isSmall && graph.scenarioCount > 1 ? "benders" : "extensive") };
}

async function solveLinear(program: Program, visits: Visit[], method: Method, gap: number, options: SessionOptions) {
  if (method === "benders") {
    const { cost, stages } = await withSession(program, options, (session) => planByBenders(session, visits, gap));
    if (cost < Infinity) return { objective: cost, values: stages.map(({ values }) => values) };
  }
  const { objective, treeNodes, solution } = await solveExtensive(program);
  return {
    objective,
    values: treeNodes.map(({ columnOf }) => Float64Array.from(columnOf, (at) => solution.values[at])),
  };
}

function caveatsOf(linear: StudyModel, { program }: StudyModel, status: NonlinearSummary["status"]): string[] {
  const isCommitted = linear.program.templates.some(({ integer }) => integer.includes(1));
  return [
    status === "converged"
      ? "This is a local optimum near the linear solution, not a bound: a cheaper plan may exist."
      : "The search was cut short: this is neither an optimum nor a bound, and it holds only to within its residual.",
    ...(isCommitted ? ["Committed units are on and off as in the linear solution."] : []),
    ...program.caveats,
  ];
}

/** For each table of the system, its columns. */
const BY_STAGE = {
  reservoirs: { inflow: "inflow", turbined: "turbined", spill: "spill", storage: "storage", water_value: "waterValue" },
  canals: { flow: "canalFlow" },
} as const;
const BY_BLOCK = {
  plants: { mw: "plantMw", flow: "plantFlow" },
  pumps: { mw: "pumpMw", flow: "pumpFlow" },
  thermals: { mw: "thermalMw" },
  renewables: { mw: "renewableMw" },
  links: { mw: "linkMw" },
  lines: { mw: "lineMw", loss_mw: "lineLossMw", shadow_price: "lineShadowPrice" },
  batteries: { charge_mw: "chargeMw", discharge_mw: "dischargeMw", energy_mwh: "batteryMwh" },
  areas: { demand_mw: "demandMw", deficit_mw: "deficitMw", marginal_cost: "marginalCost" },
} as const;

function planTables(model: StudyModel, visits: Visit[], { stages }: HeadSolution): Record<string, PlainTable> {
  const { system } = model.study;
  const operations = stages.map(operationReader(model));
  const nodes = visits.map(({ parent, probability }, visit) => {
    const { period, cost } = operations[visit];
    return { node: visit + 1, parent: parent < 0 ? null : parent + 1, stage: period.stage, probability, cost };
  });
  const tables: Record<string, PlainTable> = { nonlinear_nodes: tableOfRecords(nodes) };
  for (const [table, columns] of Object.entries({ ...BY_STAGE, ...BY_BLOCK })) {
    const members = system[table as keyof typeof BY_STAGE | keyof typeof BY_BLOCK] ?? [];
    const names = members.map((member) => (typeof member === "string" ? member : member.name));
    const places = names.flatMap((name) =>
      table in BY_BLOCK ? system.blocks.map((block) => [name, block]) : [[name]],
    );
    if (places.length === 0) continue;
    tables[`nonlinear_${table}`] = {
      columns: ["node", "stage", "name", ...(table in BY_BLOCK ? ["block"] : []), ...Object.keys(columns)],
      rows: quantityRows(operations, places, Object.values(columns)),
    };
  }
  return tables;
}

function* quantityRows(operations: Operation[], places: string[][], quantities: Quantity[]): Iterable<Value[]> {
  for (const [visit, operation] of operations.entries()) {
    for (const [entry, place] of places.entries()) {
      yield [visit + 1, operation.period.stage, ...place, ...quantities.map((quantity) => operation[quantity][entry])];
    }
  }
}
