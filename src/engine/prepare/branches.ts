/**
 * A cost-to-go's branches are its successors' outcomes. Under multi-cut they are split into parts, each with a cost-to-go
 * column of its own. Stored policies rely on this split, so it depends on nothing but the order of the input.
 */
import type { Graph } from "./graph.js";
import type { Program } from "../../program/program.js";

function partCountOf(graph: Graph, costToGo: number, partLimit: number): number {
  const { risk, branchCount } = graph.costsToGo[costToGo];
  // A risk measure is not a sum over parts.
  return Math.min(branchCount, risk.kind === "mean" ? partLimit : 1);
}

/** Calls `visit` for each branch that can happen, in the order of the input. */
export function forEachBranch(
  { program, graph }: { program: Program; graph: Graph },
  costToGo: number,
  visit: (node: number, outcome: number, probability: number, rank: number) => void,
): void {
  let rank = 0;
  for (const edge of graph.costsToGo[costToGo].successors) {
    const { probabilities } = program.noises[program.nodes[edge.node].noise];
    for (let outcome = 0; outcome < probabilities.length; outcome++) {
      if (probabilities[outcome] > 0) visit(edge.node, outcome, edge.probability * probabilities[outcome], rank++);
    }
  }
}

export function partOfRank(rank: number, branchCount: number, partCount: number): number {
  return Math.floor((rank * partCount) / branchCount);
}

export function partSharesOf(prepared: { program: Program; graph: Graph }, costToGo: number, partLimit: number) {
  const shares = new Float64Array(partCountOf(prepared.graph, costToGo, partLimit));
  if (shares.length <= 1) return shares.fill(1);
  const { branchCount } = prepared.graph.costsToGo[costToGo];
  forEachBranch(prepared, costToGo, (_node, _outcome, probability, rank) => {
    shares[partOfRank(rank, branchCount, shares.length)] += probability;
  });
  return shares;
}
