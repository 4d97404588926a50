import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const mainScript = fileURLToPath(new URL("../../dist/src/cli/main.js", import.meta.url));

/** Runs the built command; `json` is its parsed output when it succeeded with --json. */
export function forebay(...words) {
  return new Promise((resolve) => {
    execFile(process.execPath, [mainScript, ...words.map(String)], { maxBuffer: 1 << 28 }, (error, stdout, stderr) => {
      const status = error ? (error.code ?? error.signal) : 0;
      resolve({ status, stdout, stderr, json: status === 0 && words.includes("--json") ? JSON.parse(stdout) : null });
    });
  });
}

/** An empty folder that is removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "forebay-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
