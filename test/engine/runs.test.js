import { NO_CORRECTION } from "../../dist/src/engine/correction/correction.js";
import { expect, test } from "vitest";
import { dot } from "../../dist/src/common/arrays.js";
import { sweepTree } from "../../dist/src/engine/benders/benders.js";
import { solveExtensive } from "../../dist/src/engine/extensive/extensive.js";
import { cutsOf } from "../../dist/src/engine/future-cost.js";
import { runFollowTask } from "../../dist/src/engine/measures/follow-task.js";
import { measure } from "../../dist/src/engine/measures/measures.js";
import { simulate } from "../../dist/src/engine/simulation/simulate.js";
import { train } from "../../dist/src/engine/train.js";
import { withSession } from "../../dist/src/parallel/session.js";
import { outcomeValues } from "../../dist/src/program/program.js";
import { randomProgram } from "../support/programs.js";

/** Nine stages of a random program as a tree that forks in two after stages 2 and 5. */
function randomTree(seed, risk) {
  const source = randomProgram(seed, { stages: 9, risk });
  const tree = { ...source, nodes: [], noises: [] };
  const grow = (stage) => {
    const model = source.nodes.find((node) => node.stage === stage);
    const noise = source.noises[model.noise];
    const values = outcomeValues(noise, tree.nodes.length % noise.probabilities.length);
    const node = { ...model, noise: tree.noises.push({ ...noise, values, probabilities: Float64Array.of(1) }) - 1 };
    const index = tree.nodes.push(node) - 1;
    const shares = stage === 9 ? [] : stage === 2 || stage === 5 ? [0.25, 0.75] : [1];
    node.successors = shares.map((probability) => ({ node: grow(stage + 1), probability }));
    return index;
  };
  return { ...tree, root: [{ node: grow(1), probability: 1 }] };
}

const seeds = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];

test.each(seeds)(
  "merged runs reach the optimum, with valid cuts and a plan that simulation follows (%i)",
  async (seed) => {
    const risk = seed % 4 === 0 ? { kind: "cvar", lambda: 0.5, alpha: 0.3 } : undefined;
    const program = randomTree(seed, risk);
    const { objective } = await solveExtensive(program);
    const sign = program.sense === "minimize" ? 1 : -1;
    await withSession(program, { workers: 1 }, async (session) => {
      const { policy } = await train(session, { iterations: 0 });
      let outcome;
      for (let iteration = 1; iteration <= 25; iteration++) {
        outcome = await sweepTree(session, policy.cuts, policy.lanes, { iteration, cuts: "benders", mergesRuns: true });
      }
      expect(outcome.bound * session.prepared.costUnit).toBeCloseTo(objective, 5);
      expect(outcome.policyLoss * session.prepared.costUnit).toBeCloseTo(objective, 5);

      // Node 5 lies within a run. What follows it is a program of its own, whose optimum no cut may pass.
      const width = program.templates[program.nodes[5].template].outgoing.length;
      for (const level of [0, 1]) {
        const initialState = new Float64Array(width).fill(level);
        const rest = await solveExtensive({ ...program, root: program.nodes[5].successors, initialState });
        const heights = cutsOf(policy, 5).map(
          ({ intercept, slopes }) => sign * (intercept + dot(slopes, initialState)),
        );
        expect(Math.max(...heights)).toBeLessThanOrEqual(sign * rest.objective + 1e-6);
      }

      if (risk) return;
      const costByLeaf = new Map();
      await simulate(session, policy, {
        count: 200,
        onPath: ({ cost, stages }) => costByLeaf.set(stages.at(-1).node, cost),
      });
      const costs = [...costByLeaf].sort(([left], [right]) => left - right).map(([, cost]) => cost);
      expect(dot(costs, [1 / 16, 3 / 16, 3 / 16, 9 / 16])).toBeCloseTo(objective, 5);
    });
  },
);

test.each(seeds.slice(0, 6))("the measures price a merged policy by its plan (%i)", async (seed) => {
  const program = randomTree(seed);
  const { objective, treeNodes, solution } = await solveExtensive(program);
  await withSession(program, { workers: 1 }, async (session) => {
    const trained = await train(session, { iterations: 0 });
    const { cuts, lanes } = trained.policy;
    for (let iteration = 1; iteration <= 25; iteration++) {
      await sweepTree(session, cuts, lanes, { iteration, cuts: "benders", mergesRuns: true });
    }
    const closed = { ...trained, bound: objective, upperBound: objective };
    const { ess } = await measure(session, closed, { whyNoPaths: "Only ESS is wanted." });
    expect(ess).toBeCloseTo(objective, 5);

    // Going on from the optimal first stage, as EEV may, every scenario pays the same less that stage's loss.
    const state = Float64Array.from(treeNodes[0].outgoing, (column) => solution.values[column]);
    const workspace = await session.localWorkspace();
    const lossesFrom = (starts) =>
      runFollowTask(workspace, {
        source: "listed",
        from: 0,
        to: 4,
        view: cuts.view(),
        correction: NO_CORRECTION,
        starts,
      }).losses;
    const [whole, later] = [lossesFrom(), lossesFrom(Array(4).fill({ loss: 0, state }))];
    for (const path of [1, 2, 3]) expect(whole[path] - later[path]).toBeCloseTo(whole[0] - later[0], 5);
  });
});
