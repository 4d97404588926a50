import { expect, test } from "vitest";
import { randomStream } from "../../dist/src/common/random.js";
import { compileVarying } from "../../dist/src/program/draft.js";
import { foldLattice } from "../../dist/src/program/fold-lattice.js";
import { optimumOf } from "../support/problem-files.js";

/** Stock is bought at a random price or paid for dearly as shortage, against a random demand. */
function inventoryDraft() {
  const column = (name, cost) => ({ name, lower: 0, upper: Infinity, cost, integer: false });
  const demand = (values) => values[1];
  return {
    columns: [
      column("in", 0),
      column("out", 0.1),
      { ...column("buy", (values) => values[0]), upper: 6 },
      column("short", 9),
    ],
    rows: [
      {
        name: "stock",
        terms: new Map([
          [0, 1],
          [1, -1],
          [2, 1],
          [3, 1],
        ]),
        lower: demand,
        upper: demand,
      },
    ],
    constant: 0,
    incoming: [0],
    outgoing: [1],
    stateNames: ["stock"],
  };
}

const SPLITS = [
  [0.2, 0.3, 0.5],
  [0.4, 0.6, 0],
  [0, 0, 1],
  [0.1, 0.15, 0.75],
];
const edgesOf = (split) => split.flatMap((probability, node) => (probability > 0 ? [{ node, probability }] : []));

test("folding keeps the optimum of random lattices, under risk too, and does fold", async () => {
  const random = randomStream(1);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const sizes = new Set();
  for (let trial = 0; trial < 60; trial++) {
    const layers = [0, 1, 2].map((stage) => {
      const nodes = [0, 1, 2].map((node) => ({
        name: `${stage} ${node}`,
        values: Float64Array.of(pick([1, 3]), pick([2, 8])),
        successors: stage < 2 ? edgesOf(node === 0 || trial % 3 === 0 ? SPLITS[0] : pick(SPLITS)) : [],
      }));
      return {
        nodes,
        stage: compileVarying(
          inventoryDraft(),
          nodes.map((node) => node.values),
        ),
      };
    });
    const all = layers.flatMap(({ nodes, stage }, layer) => nodes.map((node) => ({ ...node, ...stage, layer })));
    const unfolded = {
      templates: layers.map(({ stage }) => stage.template),
      noises: all.map(({ targets, formulas, values }) => ({
        targets,
        values: Float64Array.from(formulas, (formula) => formula(values)),
        probabilities: Float64Array.of(1),
      })),
      nodes: all.map(({ name, layer, successors }, noise) => ({
        name,
        stage: layer + 1,
        template: layer,
        noise,
        successors: successors.map((edge) => ({ ...edge, node: 3 * (layer + 1) + edge.node })),
        discount: 1,
      })),
      root: edgesOf(SPLITS[0]),
    };
    const folded = foldLattice(layers, unfolded.root);
    const risk = trial % 2 ? { kind: "cvar", lambda: 0.5, alpha: 0.3 } : undefined;
    const solve = (graph) => {
      const nodes = graph.nodes.map((node) => ({ ...node, risk }));
      return optimumOf({
        program: { ...graph, nodes, rootRisk: risk, sense: "minimize", initialState: Float64Array.of(0) },
      });
    };
    expect(await solve(folded)).toBeCloseTo(await solve(unfolded), 7);
    if (trial % 3 === 0) expect(folded.nodes).toHaveLength(3);
    sizes.add(folded.nodes.length);
  }
  expect(sizes.size).toBeGreaterThan(3);
});
