import { beforeAll, expect, test } from "vitest";
import { CutIndex } from "../../dist/src/engine/cuts/cut-index.js";
import { CutLog, packCuts } from "../../dist/src/engine/cuts/cut-log.js";
import { CutPools } from "../../dist/src/engine/cuts/cut-pools.js";
import { prepare } from "../../dist/src/engine/prepare/prepare.js";
import { runSimulationTask } from "../../dist/src/engine/simulation/simulation-task.js";
import { Workspace } from "../../dist/src/engine/stage/workspace.js";
import { loadHighs } from "../../dist/src/lp/highs.js";
import { lakes } from "../support/lakes.js";
import { trainProgram } from "../support/programs.js";

beforeAll(loadHighs);

const cutsFrom = (first, count) =>
  Array.from({ length: count }, (_, place) => {
    const slopes = new Float64Array(1 + ((first + place) % 7)).fill(first + place);
    return { costToGo: (first + place) % 3, part: 0, key: first + place, intercept: 1, slopes, state: slopes };
  });

function recordsIn(view) {
  const index = new CutIndex();
  index.follow(view);
  return [0, 1, 2].flatMap((costToGo) => index.recordsOf(costToGo)).sort((left, right) => left.key - right.key);
}

test("a log keeps whole records across its segments, and a fork goes its own way", () => {
  const log = new CutLog(1);
  log.append(packCuts(cutsFrom(0, 500)));
  const fork = log.fork();
  log.append(packCuts(cutsFrom(500, 2500)));
  fork.append(packCuts(cutsFrom(9000, 10)));
  expect(log.view().segments.length).toBeGreaterThan(2);
  expect(recordsIn(log.view())).toEqual(cutsFrom(0, 3000));
  expect(recordsIn(fork.view())).toEqual([...cutsFrom(0, 500), ...cutsFrom(9000, 10)]);
});

test("a thread that holds one stage's cuts at a time decides as one that holds them all", async () => {
  const program = lakes({ stages: 6 });
  const { policy } = await trainProgram(program, { iterations: 20 });
  const prepared = await prepare(program);
  const task = {
    from: 0,
    to: 10,
    source: { seed: 1, stream: "test" },
    view: policy.cuts.view(),
    correction: policy.correction,
  };
  const [keeping, passing] = [new Workspace(prepared), new Workspace(prepared)];
  passing.cuts = new CutPools(prepared, 0);
  const { costs } = runSimulationTask(keeping, task);
  expect([...runSimulationTask(passing, task).costs]).toEqual([...costs].map((cost) => expect.closeTo(cost, 4)));
  expect(passing.cuts.pools.filter(Boolean)).toHaveLength(1);
});
