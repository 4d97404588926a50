/** Checks a tree that the user wrote, and fits it to the horizon. */
import { sum } from "simple-statistics";
import { InputError, type InputProblem } from "../common/errors.js";
import { didYouMean } from "../common/suggest.js";
import type { Horizon } from "./process.js";
import type { GivenTreeNode } from "./settings.js";
import type { ScenarioTree } from "./tree.js";

type Families = Map<string | undefined, GivenTreeNode[]>;

const probabilityTolerance = 1e-6;

const problemAt = ({ file, row }: GivenTreeNode, column: string, message: string): InputProblem => ({
  file,
  row,
  column,
  message,
});
const totalProbability = (nodes: GivenTreeNode[]) => sum(nodes.map(({ probability }) => probability));

function refuse(problems: InputProblem[]): void {
  if (problems.length > 0) throw new InputError(problems);
}

export function givenTree(
  given: GivenTreeNode[],
  { stages, firstValues }: Horizon,
): { tree: ScenarioTree; notices: string[] } {
  if (given.length === 0) throw new InputError("The tree file has no nodes. Give a row for each.");
  const families: Families = new Map();
  for (const node of given) {
    if (!families.get(node.parent)?.push(node)) families.set(node.parent, [node]);
  }
  refuse([...rowProblems(given), ...probabilityProblems(families)]);
  refuse(loopProblems(given, families));

  const tree: ScenarioTree = [];
  const problems: InputProblem[] = [];
  const grow = (family: GivenTreeNode[], stage: number, parent?: number) => {
    const scale = (parent === undefined ? 1 : tree[parent].probability) / totalProbability(family);
    for (const node of family.filter(({ probability }) => probability > 0)) {
      tree.push({ name: node.name, stage, parent, probability: node.probability * scale, values: node.values });
      if (stage === stages || families.has(node.name)) continue;
      problems.push(
        problemAt(
          node,
          "node",
          `"${node.name}" ends its scenario in stage ${stage} of ${stages}. Extend it, or lower stages.`,
        ),
      );
    }
  };
  const roots = families.get(undefined) ?? [];
  grow(roots, 1);
  if (firstValues && tree.length > 1) {
    problems.push(
      problemAt(
        roots[1],
        "parent",
        "Stage 1 is known, so only one node may lack a parent. Join them, or remove first_inflow.",
      ),
    );
  }
  for (let node = 0; node < tree.length && tree[node].stage < stages; node++) {
    grow(families.get(tree[node].name) ?? [], tree[node].stage + 1, node);
  }
  refuse(problems);

  const notices: string[] = [];
  if (families.has(tree[tree.length - 1].name)) notices.push(`The tree is cut off after stage ${stages}.`);
  if (firstValues?.some((value, series) => value !== tree[0].values[series])) {
    tree[0].values = firstValues;
    notices.push("The known first inflows replace the tree's own values in stage 1.");
  }
  return { tree, notices };
}

function rowProblems(given: GivenTreeNode[]): InputProblem[] {
  const names = new Set(given.map(({ name }) => name));
  const seen = new Set<string>();
  const problems: InputProblem[] = [];
  for (const node of given) {
    const { name, parent, probability } = node;
    if (seen.has(name)) problems.push(problemAt(node, "node", `"${name}" is used twice. Give each node its own name.`));
    seen.add(name);
    if (parent !== undefined && !names.has(parent)) {
      problems.push(problemAt(node, "parent", `There is no node "${parent}".${didYouMean(parent, names)}`));
    }
    if (!(probability >= 0)) problems.push(problemAt(node, "probability", "Give a probability from 0 to 1."));
    if (!node.values.every(Number.isFinite))
      problems.push(problemAt(node, "node", `"${name}" needs a value for every series.`));
  }
  return problems;
}

function probabilityProblems(families: Families): InputProblem[] {
  return [...families].flatMap(([parent, family]) => {
    const total = totalProbability(family);
    if (Math.abs(total - 1) <= probabilityTolerance) return [];
    const whose = parent === undefined ? "in stage 1" : `after "${parent}"`;
    const message = `The probabilities ${whose} sum to ${Number(total.toPrecision(9))}. Give each node's chance given its parent, summing to 1.`;
    return [problemAt(family[0], "probability", message)];
  });
}

function loopProblems(given: GivenTreeNode[], families: Families): InputProblem[] {
  const reached = new Set(families.get(undefined));
  for (const { name } of reached) for (const child of families.get(name) ?? []) reached.add(child);
  const stray = given.find((node) => !reached.has(node));
  if (!stray) return [];
  return [
    problemAt(
      stray,
      "parent",
      `The parents of "${stray.name}" run in a circle. Lead them back to a node with no parent.`,
    ),
  ];
}
