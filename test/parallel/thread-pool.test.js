import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test, vi } from "vitest";
import { sweepTree } from "../../dist/src/engine/benders/benders.js";
import { prepare } from "../../dist/src/engine/prepare/prepare.js";
import { Session } from "../../dist/src/engine/session.js";
import { train } from "../../dist/src/engine/train.js";
import { withSession } from "../../dist/src/parallel/session.js";
import { createThreadPool } from "../../dist/src/parallel/thread-pool.js";
import { scratchFolder } from "../support/command.js";
import { cutNumbers, reservoir, trainProgram } from "../support/programs.js";

const program = reservoir({ stages: 20 });

/** Trains on workers that exit when they are handed their task of that number. */
async function trainOnMortalWorkers(fatalTask) {
  const entry = join(scratchFolder(), "mortal.mjs");
  const real = new URL("../../dist/workers/stages.js", import.meta.url);
  const source = `import run from "${real}"; let count = 0;
    export default (task) => (++count === ${fatalTask} ? process.exit(1) : run(task));`;
  writeFileSync(entry, source);
  const prepared = await prepare(program);
  const session = new Session(prepared, createThreadPool(prepared, 2, pathToFileURL(entry)));
  return train(session, { iterations: 20 }).finally(() => session.close());
}

test("a worker that dies is replaced, and the cuts are the same", async () => {
  const [survived, unbroken] = [await trainOnMortalWorkers(6), await trainProgram(program, { iterations: 20 })];
  expect(cutNumbers(survived)).toEqual(cutNumbers(unbroken));
});

test("workers that always die give an error, not a hang", async () => {
  await expect(trainOnMortalWorkers(1)).rejects.toThrow(/A worker failed 3 times/);
});

test("threads that cannot start leave the work to this one, with a notice", async () => {
  const entry = join(scratchFolder(), "stillborn.mjs");
  writeFileSync(entry, `throw new Error("no room");`);
  const [prepared, notices] = [await prepare(program), []];
  const runner = createThreadPool(prepared, 2, pathToFileURL(entry), (notice) => notices.push(notice));
  const session = new Session(prepared, runner);
  const { policy } = await train(session, { iterations: 20 }).finally(() => session.close());
  const unbroken = await trainProgram(program, { iterations: 20 });
  expect(cutNumbers({ policy })).toEqual(cutNumbers(unbroken));
  expect(notices).toEqual([expect.stringMatching(/one thread.*no room/)]);
});

test("a sweep of many tasks puts one listener on the caller's signal", async () => {
  const { signal } = new AbortController();
  const listen = vi.spyOn(signal, "addEventListener");
  await withSession(reservoir({ stages: 8 }), { workers: 1 }, async (session) => {
    const { policy } = await train(session, { iterations: 1 });
    const { policyLoss } = await sweepTree(session, policy.cuts, new Map(), { iteration: 1, cuts: "none" }, signal);
    expect([policyLoss < Infinity, listen.mock.calls.length]).toEqual([true, 1]);
  });
});
