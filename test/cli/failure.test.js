import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { describeFailure } from "../../dist/src/cli/failure.js";
import { forebay, mainScript, scratchFolder } from "../support/command.js";

const ADDRESS = "redis://planner:hunter2@127.0.0.1:1";

test.each([
  ["as the input", ["check", ADDRESS]],
  ["as the command", [ADDRESS]],
  ["to a command without the flag", ["check", "case", `--cluster=${ADDRESS}`]],
  ["to a mistyped flag", ["train", "case", "--out", "out", `--clustre=${ADDRESS}`]],
  ["to another flag", ["check", "case", "--seed", ADDRESS]],
])("a password given %s is not repeated", async (_, words) => {
  const { status, stdout, stderr } = await forebay(...words);
  expect(status).toBe(2);
  expect(stderr).toContain("***@127.0.0.1");
  expect(stdout + stderr).not.toContain("hunter2");
});

test("the advice on how to write an address is not taken for a password", async () => {
  const { stderr } = await forebay("worker", "--cluster", "planner:hunter2@127.0.0.1:1");
  expect(stderr).toContain("redis://[user:password@]host");
  expect(stderr).not.toContain("hunter2");
});

test("a job whose readers have left still saves its files", async () => {
  const [demo, out] = [join(scratchFolder(), "demo"), scratchFolder()];
  await forebay("init", demo);
  const words = ["train", demo, "--out", out, "--iterations", "3", "--workers", "1"];
  const child = spawn(process.execPath, [mainScript, ...words]);
  child.stdout.destroy();
  child.stderr.destroy();
  expect(await once(child, "exit")).toEqual([0, null]);
  expect(existsSync(join(out, "future_cost.csv"))).toBe(true);
});

test("a missing file is one line, and only an unexpected error has a stack trace", () => {
  const describeReading = (name) => {
    try {
      readFileSync(join(scratchFolder(), name));
    } catch (error) {
      return describeFailure(error);
    }
  };
  expect(describeReading("kernel.wasm")).toMatch(/^.*kernel\.wasm is missing\..*npm run build$/);
  expect(describeReading("other.txt")).toMatch(/^ENOENT.*other\.txt'$/);
  expect(describeFailure(new TypeError("a fault"))).toMatch(/TypeError: a fault\n +at /);
});
