import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { forebay, mainScript, scratchFolder } from "../support/command.js";
import { runsLongTests } from "../support/long.js";

function runWithin(kibibytes, words, NODE_OPTIONS = "") {
  const line = [`ulimit -v ${kibibytes} && exec "$@"`, "sh", process.execPath, mainScript, ...words];
  return spawnSync("sh", ["-c", ...line], {
    encoding: "utf8",
    timeout: 100_000,
    env: { ...process.env, NODE_OPTIONS },
  });
}

async function trainingWords() {
  const demo = join(scratchFolder(), "demo");
  await forebay("init", demo);
  return ["train", demo, "--out", scratchFolder(), "--iterations", "3", "--workers", "2", "--json"];
}

describe.runIf(process.platform === "linux" && runsLongTests)("under ulimit -v", () => {
  test("training runs on what fits, and says what more would need", async () => {
    const { status, stdout, stderr } = runWithin(24_000_000, await trainingWords());
    expect([status, JSON.parse(stdout).iterations]).toEqual([0, 3]);
    expect(stderr).toMatch(/Only 1 of 2 workers .* Raise ulimit -v from 24000000 to \d+/);
  });

  // The first has no room for the kernel, and the second none for HiGHS.
  test.each([9_000_000, 16_000_000])("%d gives one line, whose advice works", async (limit) => {
    const words = await trainingWords();
    const { status, stderr } = runWithin(limit, words.with(-2, "1"));
    const [, flag, enough] = /(?:^|\n)There is no room .* NODE_OPTIONS=(\S+), with which (\d+) is enough\.\n$/.exec(
      stderr,
    );
    expect([status, runWithin(enough, words, flag).status]).toEqual([1, 0]);
  });

  test("a cluster worker with no room for a thread ends before it takes any task", () => {
    const { status, stderr } = runWithin(24_000_000, ["worker", "--cluster", "redis://127.0.0.1:1"]);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^There is no room for a worker thread\. Raise .*\n$/)]);
  });
});
