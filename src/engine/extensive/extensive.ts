/** The extensive form: the whole scenario tree as one linear program, which always minimises a loss. */
import { dot } from "../../common/arrays.js";
import { InfeasibleError, InputError, NumericalError, UnboundedError } from "../../common/errors.js";
import { loadHighs, minimize, type MinimizeOptions, type Solution } from "../../lp/highs.js";
import { LinearProgramBuilder, type NamedProgram, type Term } from "../../lp/linear-program.js";
import { outcomeValues, type Program, type RiskSetting } from "../../program/program.js";
import { analyzeGraph, describeCount, type Graph, START } from "../prepare/graph.js";
import { weigh } from "../cuts/risk.js";
import { distancesBetween } from "../cuts/robust-weights.js";
import { addLoss, type PlacedStage, placeStage, placeInitialState } from "./unroll.js";

/** HiGHS in WebAssembly runs out of memory not far beyond this many columns and coefficients. */
const LARGEST_SIZE = 8_000_000;
const MOST_RISK_ROUNDS = 500;

export interface TreeNode extends PlacedStage {
  node: number;
  outcome: number;
  /** Its place among the tree's nodes, or -1 in the first stage. Parents come before their children. */
  parent: number;
  /** Of the whole path to it. */
  probability: number;
  /** The product of the discounts before it. */
  weight: number;
}

/** The column `measured` stands for a risk measure of the columns `losses`. */
interface RiskColumns {
  risk: RiskSetting;
  measured: number;
  losses: number[];
  probabilities: number[];
}

export interface ExtensiveForm {
  /** Minimises the cost, or minus the profit. */
  linearProgram: NamedProgram;
  treeNodes: TreeNode[];
}

export interface ExtensiveSolution {
  status: "optimal" | "time limit";
  /** Of the best decisions found, in the program's own sense; infinite if there are none. */
  objective: number;
  /** Proven, in the program's own sense. */
  bound: number;
  treeNodes: TreeNode[];
  /** Of the linear program, whose objective is a loss. */
  solution: Solution;
}

/** The count of columns and coefficients in the unrolled tree, at most. */
export function extensiveSize(program: Program, graph: Graph): number {
  const largest = program.templates.reduce(
    (most, { cost, rows }) => Math.max(most, cost.length + rows.values.length),
    1,
  );
  return graph.treeSize * largest;
}

type Describe = (program: Program, step: { node: number; outcome: number }) => string;

/** A name ends in its node's number in the tree, or in what `describe` says of the node. */
export function buildExtensive(program: Program, describe?: Describe): ExtensiveForm {
  const { builder, treeNodes, curvedRisks } = unrollTree(program, describe);
  if (curvedRisks.length > 0) {
    throw new InputError(`The ${curvedRisks[0].risk.kind} risk measure cannot be written as one linear program.`);
  }
  return { linearProgram: builder.build(), treeNodes };
}

export async function solveExtensive(program: Program, options: MinimizeOptions = {}): Promise<ExtensiveSolution> {
  const { builder, treeNodes, curvedRisks } = unrollTree(program);
  await loadHighs();
  const sign = program.sense === "maximize" ? -1 : 1;
  const deadline = performance.now() + 1000 * (options.timeLimitSeconds ?? Infinity);
  for (let round = 0; round < MOST_RISK_ROUNDS; round++) {
    const timeLimitSeconds = options.timeLimitSeconds && Math.max(1e-3, (deadline - performance.now()) / 1000);
    const solution = minimize(builder.build(), { ...options, timeLimitSeconds });
    const { status, objective, bound, values } = solution;
    if (status === "infeasible")
      throw new InfeasibleError("The model is infeasible: no decisions meet all its limits.");
    if (status === "unbounded") throw new UnboundedError("The model is unbounded: some decision lacks a limit.");
    if (status === "time limit" && curvedRisks.length > 0) {
      return { status, objective: sign * Infinity, bound: sign * bound, treeNodes, solution };
    }
    if (curvedRisks.filter((columns) => addTangent(builder, columns, values)).length === 0) {
      return { status, objective: sign * objective, bound: sign * bound, treeNodes, solution };
    }
  }
  throw new NumericalError("The risk measure's tangents did not converge in the extensive form; use --method benders.");
}

function unrollTree(program: Program, describe?: Describe) {
  const graph = analyzeGraph(program);
  if (graph.isCyclic) throw new InputError("A cyclic graph has no extensive form; use --method sddp.");
  if (extensiveSize(program, graph) > LARGEST_SIZE) {
    throw new InputError(
      `The extensive form would have ${describeCount(graph.treeSize)} nodes, which is too large to solve at once. ` +
        "Use --method sddp, or fewer stages or outcomes.",
    );
  }
  const builder = new LinearProgramBuilder();
  const treeNodes: TreeNode[] = [];
  const initial = placeInitialState(builder, program);
  const branchings: { parent: number; costToGo: number; children: number[]; probabilities: number[] }[] = [];
  for (let parent = -1; parent < treeNodes.length; parent++) {
    const from = parent < 0 ? undefined : treeNodes[parent];
    const costToGo = from ? graph.costToGoOf[from.node] : START;
    const weight = from ? from.weight * program.nodes[from.node].discount : 1;
    const branching = { parent, costToGo, children: [] as number[], probabilities: [] as number[] };
    for (const edge of graph.costsToGo[costToGo].successors) {
      const { node } = edge;
      const noise = program.noises[program.nodes[node].noise];
      noise.probabilities.forEach((share, outcome) => {
        if (share === 0) return;
        const step = { node, values: outcomeValues(noise, outcome) };
        const suffix = describe ? ` in ${describe(program, { node, outcome })}` : ` @${treeNodes.length + 1}`;
        const placed = placeStage(builder, program, step, from?.outgoing ?? initial, suffix);
        const probability = (from?.probability ?? 1) * edge.probability * share;
        branching.children.push(treeNodes.push({ ...placed, node, outcome, parent, probability, weight }) - 1);
        branching.probabilities.push(edge.probability * share);
      });
    }
    if (branching.children.length > 0) branchings.push(branching);
  }

  const curvedRisks: RiskColumns[] = [];
  if (!graph.isRiskAverse) {
    for (const treeNode of treeNodes) addLoss(builder, treeNode, treeNode.probability * treeNode.weight);
    return { builder, treeNodes, curvedRisks };
  }
  // Each node's loss from there on gets a column, which the risk measure of its parent reads.
  const totals = treeNodes.map(({ loss, constantLoss }, index) => {
    const column = builder.addColumn(`loss from @${index + 1} on`, { lower: -Infinity });
    const row = builder.addRow(`loss from @${index + 1} on`, [...loss, [column, -1]], { equals: -constantLoss });
    return { column, row };
  });
  for (const { parent, costToGo, children, probabilities } of branchings) {
    const measured = builder.addColumn(`risk after @${parent + 1}`, { lower: -Infinity, cost: parent < 0 ? 1 : 0 });
    if (parent >= 0) builder.addTerm(totals[parent].row, measured, program.nodes[treeNodes[parent].node].discount);
    const losses = children.map((child) => totals[child].column);
    const columns = { risk: graph.costsToGo[costToGo].risk, measured, losses, probabilities };
    if (!addRiskRows(builder, columns)) curvedRisks.push(columns);
  }
  return { builder, treeNodes, curvedRisks };
}

/** States a risk measure exactly, or else adds its first tangent and returns false. */
function addRiskRows(builder: LinearProgramBuilder, columns: RiskColumns): boolean {
  const { risk, measured, losses, probabilities } = columns;
  const name = `risk ${measured}`;
  const atLeast = (terms: Term[]) => builder.addRow(name, [...terms, [measured, -1]], { upper: 0 });
  const mean = (share: number) => losses.map((loss, index): Term => [loss, share * probabilities[index]]);
  switch (risk.kind) {
    case "mean":
      atLeast(mean(1));
      return true;
    case "worst":
      for (const loss of losses) atLeast([[loss, 1]]);
      return true;
    case "cvar": {
      // Rockafellar and Uryasev: the tail's mean is the least of threshold + E[excess over it] / alpha.
      const threshold = builder.addColumn(`threshold of ${name}`, { lower: -Infinity });
      const excesses = losses.map((loss, index): Term => {
        const excess = builder.addColumn(`excess ${index + 1} of ${name}`);
        const terms: Term[] = [threshold, excess].map((column) => [column, 1]);
        builder.addRow(`excess ${index + 1} of ${name}`, [...terms, [loss, -1]], { lower: 0 });
        return [excess, (risk.lambda * probabilities[index]) / risk.alpha];
      });
      atLeast([...mean(1 - risk.lambda), [threshold, risk.lambda], ...excesses]);
      return true;
    }
    case "wasserstein": {
      // By duality: the least of radius × price + E[the most of loss − price × distance].
      const price = builder.addColumn(`price of distance in ${name}`);
      const reaches = distancesBetween(risk.points).map((distances, from): Term => {
        const reach = builder.addColumn(`reach ${from + 1} of ${name}`, { lower: -Infinity });
        losses.forEach((loss, to) => {
          const terms: Term[] = [
            [reach, 1],
            [price, distances[to]],
            [loss, -1],
          ];
          builder.addRow(`move ${from + 1} to ${to + 1} of ${name}`, terms, { lower: 0 });
        });
        return [reach, probabilities[from]];
      });
      atLeast([[price, risk.radius], ...reaches]);
      return true;
    }
    default:
      addTangent(builder, columns);
      return false;
  }
}

/** Adds the risk measure's tangent at a solution, if that solution underrates it; without one, at equal losses. */
function addTangent(builder: LinearProgramBuilder, columns: RiskColumns, values?: Float64Array): boolean {
  const { risk, measured, losses, probabilities } = columns;
  const at = Float64Array.from(losses, (loss) => values?.[loss] ?? 0);
  const { weights, penalty } = weigh(risk, at, Float64Array.from(probabilities));
  const value = dot(weights, at) - penalty;
  const size = at.reduce((sum, loss, index) => sum + probabilities[index] * Math.abs(loss), 0);
  if (values && value - values[measured] <= 3e-8 * size) return false;
  // Weights too small for the solver to see would also spoil its scaling.
  const terms = losses.map((loss, index): Term => [loss, weights[index] < 1e-11 ? 0 : weights[index]]);
  builder.addRow(`tangent ${builder.rowCount}`, [...terms, [measured, -1]], { upper: penalty });
  return true;
}
