import { extensiveSize } from "./extensive/extensive.js";
import type { Prepared } from "./prepare/prepare.js";

/** Up to this size of the unrolled tree, a sweep takes seconds, and proves its gap. */
const LARGEST_SWEPT_SIZE = 2e8;
/** However small a node is, each one that others follow makes a cut, which all of its stage must then search. */
const MOST_SWEPT_VISITS = 20_000;
const LARGEST_SWEPT_INTEGER_TREE = 2000;

export function isSmallTree({ program, graph }: Prepared): boolean {
  if (graph.hasIntegers) return graph.treeSize <= LARGEST_SWEPT_INTEGER_TREE;
  const visits = graph.treeSize - graph.scenarioCount;
  return visits <= MOST_SWEPT_VISITS && extensiveSize(program, graph) <= LARGEST_SWEPT_SIZE;
}
