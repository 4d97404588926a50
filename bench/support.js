/** What the benchmarks share. Each prints Markdown tables, which docs/explanation/performance.md records. */
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const pathOf = (path) => fileURLToPath(new URL(path, import.meta.url));
const REPORT_MEMORY = `data:text/javascript,import { isMainThread } from "node:worker_threads";
  if (isMainThread) process.on("exit", () => console.error("peak", process.resourceUsage().maxRSS));`;

export function sharedPath(path) {
  const found = pathOf(`../../shared/${path}`);
  if (!existsSync(found)) throw new Error(`This benchmark needs the reference material at ../shared/${path}.`);
  return found;
}

export const scratch = mkdtempSync(join(tmpdir(), "forebay-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
let folders = 0;

/** Runs the command as a process of its own, into a new folder, and adds the whole process's time and peak memory. */
export function forebay(...words) {
  const run = timed([process.execPath, "--import", REPORT_MEMORY, pathOf("../dist/src/cli/main.js")], words);
  return { ...run, peakMib: Number(/peak (\d+)/.exec(run.stderr)[1]) / 1024 };
}

/** The same for the released command. A run that is still going after `capSeconds` is ended, and has only its time. */
export function release(words, capSeconds) {
  const command = sharedPath("baseline/release");
  // The first call builds it.
  execFileSync(command, ["--version"], { stdio: "ignore" });
  return timed([command], words, capSeconds);
}

function timed([program, ...first], words, capSeconds) {
  const out = join(scratch, `${++folders}`);
  const options = {
    encoding: "utf8",
    maxBuffer: 1 << 28,
    timeout: capSeconds && Math.ceil(1000 * capSeconds),
    killSignal: "SIGKILL",
  };
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync(
    program,
    [...first, ...words.flat().map(String), "--out", out, "--json"],
    options,
  );
  const wholeSeconds = (performance.now() - start) / 1000;
  if (error?.code === "ETIMEDOUT") return { wholeSeconds, isCapped: true };
  if (status !== 0) throw new Error(`forebay ${words.flat().join(" ")} failed:\n${stderr}`);
  return { ...JSON.parse(stdout), wholeSeconds, stderr, out };
}

/** Its own clock leaves out compiling and reading the case. */
export function baseline(folder, seconds) {
  return JSON.parse(execFileSync(sharedPath("baseline/run"), [folder, String(seconds)], { encoding: "utf8" }));
}

export const settings = (values) => Object.entries(values).flatMap(([key, value]) => ["--set", `${key}=${value}`]);
export const rounded = (value, digits = 3) => Number(value.toPrecision(digits));

/** Prints a table's head, and returns a function that prints a row. */
export function table(title, ...columns) {
  const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);
  console.log(`\n${title} (${cpus().length} × ${cpus()[0].model.trim()}, Node ${process.versions.node})\n`);
  row(...columns);
  row(...columns.map(() => "---"));
  return row;
}

/** Says whether a target was met, and fails the run if not. */
export function verdict(isMet) {
  if (!isMet) process.exitCode = 1;
  return isMet ? "met" : "MISSED";
}
