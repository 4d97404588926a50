/**
 * The time of the nonlinear head model over that of the linear one by nested Benders, on the synthetic weekly system,
 * in one run. `node bench/nonlinear.js [STAGES] [METHOD]`; the default is the full size of 104 weeks. The tree has a
 * trunk of 4 weeks and then 8 branches.
 */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { weeklyCase } from "../data/make-weekly.js";
import { train } from "../dist/src/engine/train.js";
import { readCase } from "../dist/src/formats/case/read-case.js";
import { writeCase } from "../dist/src/formats/case/write-case.js";
import { modelStudy } from "../dist/src/jobs/input/input.js";
import { solveNonlinear } from "../dist/src/jobs/solvers/nonlinear.js";
import { withSession } from "../dist/src/parallel/session.js";

const MOST_RATIO = 10;
const GAP = 1e-4;

async function timed(work) {
  const begun = performance.now();
  const result = await work();
  return [result, (performance.now() - begun) / 1000];
}

const [stages = "104", method] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), "forebay-bench-"));
const path = join(folder, "case");
try {
  await writeCase(path, weeklyCase());
  const [linear, linearSeconds] = await timed(async () => {
    const { study } = await readCase(path, { stages });
    const { program } = await modelStudy(study, {});
    return withSession(program, {}, (session) => train(session, { method: "benders", gap: GAP }));
  });
  console.log(`${stages} weeks, to a gap of ${GAP}`);
  console.log(`Linear:    bound ${linear.bound.toPrecision(9)} in ${linearSeconds.toFixed(1)} s, ${linear.status}`);

  const [result, seconds] = await timed(() =>
    solveNonlinear(path, {
      out: join(folder, "out"),
      set: { stages },
      method,
      gap: GAP,
      tell: console.error,
      onIteration: ({ iterations, objective }) => console.error(`Round ${iterations}: ${objective}`),
    }),
  );
  const { status, iterations, residual } = result;
  const ratio = seconds / linearSeconds;
  console.log(
    `Nonlinear: cost ${result.objective.toPrecision(9)} in ${seconds.toFixed(1)} s, its linear start included`,
  );
  console.log(
    `By ${result.method}: ${status} after ${iterations} rounds; largest residual ${residual.share.toPrecision(2)}`,
  );
  console.log(`Ratio: ${ratio.toFixed(1)} (target: at most ${MOST_RATIO})`);
  if (linear.status !== "converged" || status !== "converged" || ratio > MOST_RATIO) process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
