/** The bundled day-ahead case, each way in a process of its own: `node bench/day-ahead.js`. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const [main, bundled] = ["../dist/src/cli/main.js", "../data/day-ahead"].map((path) =>
  fileURLToPath(new URL(path, import.meta.url)),
);
const goals = { mean: [], floor: ["min_profit=65700"], CVaR: ["risk.lambda=0.5", "risk.alpha=0.2"] };
const out = mkdtempSync(join(tmpdir(), "forebay-"));

console.log("| Method | Goal | Expected | Worst | Gap to bound | Iterations | Seconds |");
console.log("| --- | --- | ---: | ---: | ---: | ---: | ---: |");
try {
  for (const method of ["under-relaxed", "bilinear"]) {
    for (const [goal, settings] of Object.entries(goals)) {
      const flags = [`head.method=${method}`, ...settings].flatMap((setting) => ["--set", setting]);
      const began = performance.now();
      const printed = execFileSync(process.execPath, [main, "schedule", bundled, "--out", out, "--json", ...flags], {
        stdio: "pipe",
      });
      const seconds = (performance.now() - began) / 1000;
      const { profit, gap, iterations } = JSON.parse(printed);
      const figures = [profit.expected.toFixed(0), profit.worst.toFixed(0), `${(100 * gap).toFixed(2)}%`, iterations];
      console.log(`| ${[method, goal, ...figures, seconds.toFixed(1)].join(" | ")} |`);
    }
  }
} finally {
  rmSync(out, { recursive: true });
}
