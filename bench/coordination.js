/**
 * The time of the multiblock model, with default settings, on a synthetic system of 70 thermals and 41 reservoirs.
 * `node bench/coordination.js [STAGES] [SEED]`; the default is the full size of 33 stages, with 5 levels of inflow.
 */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { coordinationCase } from "../data/make-coordination.js";
import { writeCase } from "../dist/src/formats/case/write-case.js";
import { coordinate } from "../dist/src/jobs/solvers/coordinate.js";

const [stages = "33", seed = "1"] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), "forebay-bench-"));
const cpuSeconds = () => (process.cpuUsage().user / 1e6).toFixed(1);
try {
  await writeCase(join(folder, "case"), coordinationCase(Number(seed)));
  const { objective, status, iterations, residual, curveError, size, seconds } = await coordinate(
    join(folder, "case"),
    {
      out: join(folder, "out"),
      set: { stages },
      simulations: 0,
      tell: console.error,
      onIteration: (round) =>
        console.error(
          `Round ${round.iterations}: ${round.objective}, residual ${round.residual.toPrecision(2)}, ${cpuSeconds()} s of CPU`,
        ),
    },
  );
  console.log(
    `${stages} stages: ${size.columns} columns, ${size.linearRows} linear and ${size.nonlinearRows} nonlinear rows`,
  );
  console.log(`Cost ${objective.toPrecision(9)}; ${status} after ${iterations} rounds`);
  console.log(
    `Largest residual ${residual.share.toPrecision(2)}; curves fit to ${curveError.toPrecision(2)} of the demand`,
  );
  console.log(`Time: ${seconds.toFixed(1)} s (${cpuSeconds()} s of CPU)`);
  if (status !== "converged") process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
