/** Every problem of the reference collection against its published value. */
import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { forebay, rounded, sharedPath, table, verdict } from "./support.js";

const LISTED_SCENARIOS = 1e6;
const LARGE_SECONDS = 60;
/** For the problems that have no target. */
const GLANCE_SECONDS = 10;

const row = table(
  "Standard problems",
  "Problem",
  "Flags",
  "Bound",
  "Optimum",
  "Short by",
  "Status",
  "Seconds",
  "Target",
);
for (const { file, sense, scenarios, integer, optimum, tolerance } of parse(
  readFileSync(sharedPath("data/formats/expected.csv")),
  { columns: true },
)) {
  const sign = sense === "min" ? 1 : -1;
  const attempt = (flags, allowed) => {
    const run = forebay("train", sharedPath(`data/formats/${file}`), "--workers", 2, flags);
    const shortfall = (sign * (optimum - run.bound)) / Math.abs(optimum);
    const interval = run.trueProblem?.interval;
    const isMet = interval
      ? interval[0] <= optimum && optimum <= interval[1]
      : shortfall >= -tolerance && shortfall <= allowed;
    const bound = interval ? `sampled: ${interval.map((end) => rounded(end, 6)).join(" to ")}` : rounded(run.bound, 9);
    const comparison = optimum
      ? [optimum, interval ? "" : Math.abs(shortfall) < 1e-9 ? 0 : shortfall.toExponential(1)]
      : ["", ""];
    row(
      file.replace(/\..*/, ""),
      flags.join(" "),
      bound,
      ...comparison,
      run.status,
      rounded(run.wholeSeconds, 2),
      optimum ? verdict(isMet) : "",
    );
  };
  if (integer === "yes" && scenarios <= 100) {
    attempt(["--method", "extensive"], tolerance);
    attempt([], file.includes("sslp") ? 0.01 : Infinity);
  } else if (integer === "yes" || !optimum) {
    attempt(["--time-limit", GLANCE_SECONDS], Infinity);
  } else if (scenarios <= LISTED_SCENARIOS) {
    attempt([], tolerance);
  } else {
    // Within 1% is the target, so there is no need to wait out the minute.
    const goal = file.includes("20term")
      ? ["--gap", 0.001]
      : ["--until-bound", rounded(optimum - sign * 0.001 * Math.abs(optimum), 6)];
    attempt(["--time-limit", LARGE_SECONDS, ...goal], 0.01);
  }
}
