import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { forebay, scratchFolder } from "../support/command.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const examplesOf = (page) =>
  [...readFileSync(join(ROOT, "docs", page), "utf8").matchAll(/```js\n([^]*?)```/g)].map(([, code]) => code);

const PRINT_ROUNDED = `console.log = (...values) => process.stdout.write(
  JSON.stringify(values, (_, value) => (typeof value === "number" ? Number(value.toFixed(2)) : value)) + "\\n");`;

function project() {
  const folder = scratchFolder();
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/forebay"), "junction");
  symlinkSync(join(ROOT, "node_modules/highs"), join(folder, "node_modules/highs"), "junction");
  return folder;
}

/** It resolves only once the process has exited by itself. */
async function node(cwd, words, input = "") {
  const running = promisify(execFile)(process.execPath, words, { cwd });
  running.child.stdin.end(input);
  return (await running).stdout;
}

test.each(["guides/library.md", "explanation/plain-sddp.md"])("the examples of %s print what it says", async (page) => {
  const folder = project();
  await forebay("init", join(folder, "demo"));
  const script = examplesOf(page).join("\n");
  writeFileSync(join(folder, "manual.mjs"), `${PRINT_ROUNDED}\n${script}`);
  const printed = (await node(folder, ["manual.mjs"])).trim().split("\n");
  const promised = [...script.matchAll(/\/\/ → (.*)/g)].map(([, values]) => new Function(`return [${values}]`)());
  expect(printed.map((line) => JSON.parse(line))).toEqual(promised);
});

const threaded = examplesOf("guides/library.md")[0].replace("train(reservoir)", "train(reservoir, { workers: 2 })");

test.each([
  ["node -e", ["--input-type=module", "-e", threaded], ""],
  ["standard input", ["--input-type=module"], threaded],
])("worker threads start from %s", { timeout: 60_000 }, async (_, words, input) => {
  expect(Number(await node(project(), words, input))).toBeCloseTo(25000 / 3, 4);
});
