/**
 * The time of the nonlinear head model over that of the linear one, on the synthetic weekly system, in one run.
 * `node bench/nonlinear.js [STAGES] [SCENARIOS] [METHOD]`; the default is the full size of 104 weeks and 8 scenarios.
 */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { weeklyCase } from "../data/make-weekly.js";
import { writeCase } from "../dist/src/formats/case/write-case.js";
import { solveNonlinear } from "../dist/src/jobs/nonlinear.js";

const MOST_RATIO = 10;
const GAP = 1e-4;

const [stages = "104", scenarios = "8", method] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), "forebay-bench-"));
try {
  await writeCase(join(folder, "case"), weeklyCase());
  const result = await solveNonlinear(join(folder, "case"), {
    out: join(folder, "out"),
    set: { stages, "inflows.scenarios": scenarios },
    method,
    gap: GAP,
    tell: console.error,
    onIteration: ({ iterations, objective }) => console.error(`Round ${iterations}: ${objective}`),
  });
  const { seconds, linearSeconds, status } = result;
  const ratio = seconds / linearSeconds;
  console.log(`${stages} weeks, ${scenarios} scenarios, by ${result.method}, to a gap of ${GAP}`);
  console.log(`Linear:    ${result.linearObjective.toPrecision(9)} in ${linearSeconds.toFixed(1)} s`);
  console.log(`Nonlinear: ${result.objective.toPrecision(9)} in ${seconds.toFixed(1)} s, the linear solve included`);
  console.log(`${status} after ${result.iterations} rounds; largest residual ${result.residual.share.toPrecision(2)}`);
  console.log(`Ratio: ${ratio.toFixed(1)} (target: at most ${MOST_RATIO})`);
  if (status !== "converged" || ratio > MOST_RATIO) process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
