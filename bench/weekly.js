/** Nested Benders against HiGHS on the extensive form, on the synthetic weekly system. The extensive form's run is capped. */
import { join } from "node:path";
import { weeklyCase } from "../data/make-weekly.js";
import { solveExtensive } from "../dist/src/engine/extensive/extensive.js";
import { writeCase } from "../dist/src/formats/case/write-case.js";
import { loadInput } from "../dist/src/jobs/input/input.js";
import { forebay, rounded, scratch, table, verdict } from "./support.js";

const LEAST_RATIO = 3;
const CAP_RATIO = 4;

const folder = join(scratch, "weekly");
await writeCase(folder, weeklyCase());
const row = table(
  "104 weeks, 8 scenarios, to a gap of 1e-4",
  "Method",
  "Seconds",
  "Lower bound",
  "Upper bound",
  "Outcome",
);
const decomposed = forebay("train", folder, "--gap", 1e-4, "--workers", 2);
const describe = ({ wholeSeconds, bound, upperBound }) => [
  rounded(wholeSeconds),
  bound.toPrecision(7),
  upperBound.toPrecision(7),
];
row("Nested Benders", ...describe(decomposed), `${decomposed.status} in ${decomposed.iterations} sweeps`);
const unmerged = forebay(
  "train",
  folder,
  "--gap",
  1e-4,
  "--workers",
  2,
  "--no-merge-runs",
  "--time-limit",
  decomposed.seconds,
);
row("--no-merge-runs, as long", ...describe(unmerged), `${unmerged.status} after ${unmerged.iterations} sweeps`);

const { program } = await loadInput(folder);
const start = performance.now();
const { status, bound, objective } = await solveExtensive(program, {
  timeLimitSeconds: CAP_RATIO * decomposed.wholeSeconds,
});
const wholeSeconds = (performance.now() - start) / 1000;
const ratio = wholeSeconds / decomposed.wholeSeconds;
const outcome = `${status === "optimal" ? "" : "capped at "}${rounded(ratio)} times as long; target of ${LEAST_RATIO}`;
row(
  "Extensive form",
  ...describe({ wholeSeconds, bound, upperBound: objective }),
  `${outcome} ${verdict(decomposed.status === "converged" && ratio >= LEAST_RATIO)}`,
);
