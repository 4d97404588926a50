/** The cost of a stage of a synthetic network of 250 buses and 350 lines, at 1 and 10 times the buses and the blocks. */
import { mean } from "simple-statistics";
import { policyOfCuts } from "../dist/src/engine/future-cost.js";
import { prepare } from "../dist/src/engine/prepare/prepare.js";
import { StageSolver } from "../dist/src/engine/stage-solver.js";
import { loadInput } from "../dist/src/jobs/input/input.js";
import { loadHighs } from "../dist/src/lp/highs.js";
import { outcomeValues } from "../dist/src/program/program.js";
import { LINES_PER_BUS, writeNetwork } from "./support-network.js";
import { rounded, table } from "./support.js";

const BASE = { buses: 250, blocks: 3, stages: 2, hasLosses: false };
const SIZES = [{}, { buses: 10 * BASE.buses }, { blocks: 10 * BASE.blocks }, { hasLosses: true }];
const OUTCOMES = 5;

/** The last stage, from empty lakes, so that each inflow moves the whole dispatch. */
async function timeStage(folder) {
  const { program } = await loadInput(folder, { workers: 1 });
  const prepared = await prepare(program);
  const solver = new StageSolver(prepared, policyOfCuts(prepared, []));
  const node = program.nodes.length - 1;
  const { template, noise } = program.nodes[node];
  const empty = program.initialState.map(() => 0);
  const [firstMs, ...laterMs] = Array.from({ length: 1 + OUTCOMES }, (_, outcome) => {
    const start = performance.now();
    solver.solve(node, outcomeValues(program.noises[noise], outcome), empty);
    return performance.now() - start;
  });
  solver.dispose();
  const { lazy, cost } = program.templates[template];
  return [lazy.filter((isLazy) => !isLazy).length, cost.length, rounded(firstMs), rounded(mean(laterMs))];
}

await loadHighs();
// Unrecorded, while the solvers are compiled.
await timeStage(await writeNetwork("warm-up", BASE));
const row = table(
  `One stage: its first solve, and the mean of ${OUTCOMES} more for other inflows`,
  ...["Buses", "Lines", "Blocks", "Losses", "Rows always loaded", "Columns", "First (ms)", "Later (ms)"],
);
for (const [index, size] of SIZES.entries()) {
  const sizes = { ...BASE, ...size };
  const cells = await timeStage(await writeNetwork(`network-${index}`, sizes));
  row(sizes.buses, LINES_PER_BUS * sizes.buses, sizes.blocks, sizes.hasLosses ? "yes" : "no", ...cells);
}
