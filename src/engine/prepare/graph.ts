/** What follows from a program's graph alone: which nodes share a cost-to-go, whether it cycles, and how large it unrolls. */
import type { Edge, Program, RiskSetting } from "../../program/program.js";

/** Everything after a node. Nodes with the same successors and risk measure share one, and so share their cuts. */
export interface CostToGo {
  /** Those that can happen; none after a last node. */
  successors: Edge[];
  risk: RiskSetting;
  /** The nodes that it follows; none for the start. */
  nodes: number[];
  /** The successors' outcomes that can happen. */
  branchCount: number;
}

export interface Graph {
  costsToGo: CostToGo[];
  /** By node; -1 for one that cannot be reached. */
  costToGoOf: Int32Array;
  /** The reachable nodes, each after all its successors unless they lie on a cycle. */
  lastToFirst: number[];
  isCyclic: boolean;
  /** Paths from the start to an end; ∞ in a cycle. */
  scenarioCount: number;
  /** Stage problems in the unrolled tree; ∞ in a cycle. */
  treeSize: number;
  /** Whether any node weighs its outcomes by something other than the mean. */
  isRiskAverse: boolean;
  hasIntegers: boolean;
}

/** The index of the cost-to-go that precedes the first nodes. */
export const START = 0;

export function analyzeGraph(program: Program): Graph {
  const outcomeCounts = program.noises.map(({ probabilities }) => probabilities.reduce((sum, p) => sum + +(p > 0), 0));
  const newCostToGo = (edges: Edge[], risk: RiskSetting | undefined): CostToGo => {
    const successors = edges.filter(({ probability }) => probability > 0);
    const branchCount = successors.reduce((sum, { node }) => sum + outcomeCounts[program.nodes[node].noise], 0);
    return { successors, risk: branchCount > 1 ? simplestRisk(risk) : { kind: "mean" }, nodes: [], branchCount };
  };
  const costsToGo = [newCostToGo(program.root, program.rootRisk)];
  const { lastToFirst, isCyclic } = searchDepthFirst(program);
  const costToGoOf = new Int32Array(program.nodes.length).fill(-1);
  const byKey = new Map<string, number>();
  const customRisks: RiskSetting[] = [];
  for (const node of [...lastToFirst].sort((left, right) => left - right)) {
    const costToGo = newCostToGo(program.nodes[node].successors, program.nodes[node].risk);
    if (costToGo.risk.kind === "custom" && !customRisks.includes(costToGo.risk)) customRisks.push(costToGo.risk);
    const edges = costToGo.successors.map((edge) => `${edge.node}:${edge.probability}`).join();
    const key = `${edges}|${JSON.stringify(costToGo.risk)}|${customRisks.indexOf(costToGo.risk)}`;
    if (!byKey.has(key)) byKey.set(key, costsToGo.push(costToGo) - 1);
    costToGoOf[node] = byKey.get(key)!;
    costsToGo[costToGoOf[node]].nodes.push(node);
  }

  const countBelow = (own: number) => {
    const counts = new Float64Array(program.nodes.length);
    const after = ({ successors }: CostToGo) => successors.reduce((sum, { node }) => sum + counts[node], 0);
    for (const node of lastToFirst) {
      const costToGo = costsToGo[costToGoOf[node]];
      const perOutcome = costToGo.successors.length === 0 ? 1 : own + after(costToGo);
      counts[node] = outcomeCounts[program.nodes[node].noise] * perOutcome;
    }
    return isCyclic ? Infinity : after(costsToGo[START]);
  };
  return {
    costsToGo,
    costToGoOf,
    lastToFirst,
    isCyclic,
    scenarioCount: countBelow(0),
    treeSize: countBelow(1),
    isRiskAverse: costsToGo.some(({ risk }) => risk.kind !== "mean"),
    hasIntegers: program.templates.some(({ integer }) => integer.includes(1)),
  };
}

function simplestRisk(risk: RiskSetting | undefined): RiskSetting {
  const isMean =
    !risk ||
    (risk.kind === "cvar" && (risk.lambda === 0 || risk.alpha === 1)) ||
    ("radius" in risk && risk.radius === 0);
  return isMean ? { kind: "mean" } : risk;
}

/** With its own stack, since a chain may be longer than the call stack is deep. */
function searchDepthFirst(program: Program): { lastToFirst: number[]; isCyclic: boolean } {
  const [OPEN, CLOSED] = [1, 2];
  const marks = new Uint8Array(program.nodes.length);
  const lastToFirst: number[] = [];
  const stack = [{ node: -1, edges: program.root, next: 0 }];
  let isCyclic = false;
  while (stack.length > 0) {
    const top = stack[stack.length - 1];
    if (top.next === top.edges.length) {
      stack.pop();
      if (top.node < 0) continue;
      marks[top.node] = CLOSED;
      lastToFirst.push(top.node);
      continue;
    }
    const { node, probability } = top.edges[top.next++];
    if (probability <= 0) continue;
    if (marks[node] === OPEN) isCyclic = true;
    if (marks[node]) continue;
    marks[node] = OPEN;
    stack.push({ node, edges: program.nodes[node].successors, next: 0 });
  }
  return { lastToFirst, isCyclic };
}

export function describeCount(count: number): string {
  if (count === Infinity) return "more than 1e+308";
  return count < 1e9 ? count.toLocaleString("en") : count.toPrecision(3);
}
