/** Proven gaps on brazil-regions: the time to 1% over 12 stages, and the gap that 120 stages reach in five minutes. */
import { forebay, rounded, settings, sharedPath, table } from "./support.js";

const row = table("Proven gaps", "Stages", "Seconds", "Iterations", "Lower bound", "Upper bound", "Gap", "Status");
for (const stages of process.argv.length > 2 ? process.argv.slice(2) : [12, 120]) {
  const run = forebay(
    "train",
    sharedPath("data/brazil-regions"),
    settings({ stages }),
    "--gap",
    0.01,
    "--time-limit",
    300,
    "--workers",
    2,
  );
  const bounds = [run.bound, run.upperBound].map((bound) => bound.toPrecision(5));
  row(stages, rounded(run.wholeSeconds), run.iterations, ...bounds, `${rounded(100 * run.gap, 2)}%`, run.status);
}
