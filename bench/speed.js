/** The goals for speed, on the real cases: `speed [brazil-regions|brazil-plants|piecewise|workers] [--variants]`. */
import { parseArgs } from "node:util";
import { baseline, forebay, rounded, settings, sharedPath, table, verdict } from "./support.js";

const RACES = {
  "brazil-regions": { baselineSeconds: 120, leastRatio: 20, paths: 2000, capSeconds: 90, set: {} },
  "brazil-plants": {
    baselineSeconds: 400,
    leastRatio: 8,
    paths: 400,
    capSeconds: 150,
    set: { hours: 730, production: "constant" },
  },
};
const ROUNDS = 3;
const { values, positionals } = parseArgs({ allowPositionals: true, options: { variants: { type: "boolean" } } });
const VARIANTS = values.variants ? [[], ["--workers", 1], ["--solver", "highs"], ["--no-groups"]] : [[]];

function race(name) {
  const { baselineSeconds, leastRatio, paths, capSeconds, set } = RACES[name];
  const input = [sharedPath(`data/${name}`), ...settings(set)];
  const native = baseline(input[0], baselineSeconds);
  const title = `${name}: the baseline reached ${native.bound.toPrecision(5)} in ${rounded(native.seconds)} s and ${native.iterations} iterations`;
  const row = table(
    title,
    "Settings",
    "Seconds",
    "Times sooner",
    "Iterations",
    "Solves",
    "MiB",
    "Simulated cost",
    `Target of ${leastRatio}`,
  );
  for (const flags of VARIANTS) {
    const run = forebay(
      "train",
      input,
      "--until-bound",
      native.bound,
      "--time-limit",
      capSeconds,
      "--workers",
      2,
      flags,
    );
    const ratio = native.seconds / run.wholeSeconds;
    const isPriced = flags.length === 0 || flags[0] === "--no-groups";
    const cost =
      isPriced && forebay("simulate", input, "--policy", run.out, "--simulations", paths, "--detail", 0).simulation;
    row(
      flags.join(" ") || "default",
      ...(run.status === "bound-reached"
        ? [rounded(run.wholeSeconds), rounded(ratio)]
        : [`capped at ${capSeconds}`, `at ${run.bound.toPrecision(4)}`]),
      run.iterations,
      run.solves,
      Math.round(run.peakMib),
      cost ? `${cost.mean.toPrecision(4)} ± ${cost.stdError.toPrecision(2)}` : "",
      flags.length === 0 ? verdict(run.status === "bound-reached" && ratio >= leastRatio) : "",
    );
  }
}

/** The machine's speed drifts, so the settings take turns, and each is given its middle run. */
function middleRuns(name, variants) {
  const rounds = Array.from({ length: ROUNDS }, () =>
    variants.map((flags) => forebay("train", sharedPath(`data/${name}`), settings(RACES[name].set), flags.flat())),
  );
  const bySeconds = (left, right) => left.wholeSeconds - right.wholeSeconds;
  return variants.map((_, place) => rounds.map((runs) => runs[place]).sort(bySeconds)[ROUNDS >> 1]);
}

function piecewise() {
  const columns = ["Iterations", "Constant, s", "Piecewise, s", "Pivots a solve", "Ratio", "Target of 3"];
  const row = table("Training on brazil-plants, on two workers", ...columns);
  for (const flags of [
    ["--iterations", 60, "--groups"],
    ["--iterations", 6],
  ]) {
    const variants = ["constant", "piecewise"].map((production) => [flags, "--workers", 2, settings({ production })]);
    const runs = middleRuns("brazil-plants", variants);
    const ratio = runs[1].seconds / runs[0].seconds;
    const pivots = runs.map((run) => Math.round(run.pivots / run.solves)).join(" and ");
    row(flags.join(" "), ...runs.map((run) => rounded(run.seconds)), pivots, rounded(ratio), verdict(ratio <= 3));
  }
}

function workers() {
  const row = table("Whole processes", "Case", "Iterations", "One worker, s", "Two, s", "Ratio", "Target of 1.7");
  for (const [name, iterations] of [
    ["brazil-regions", 1200],
    ["brazil-plants", 160],
  ]) {
    const variants = [1, 2].map((count) => ["--iterations", iterations, "--groups", "--workers", count]);
    const [one, two] = middleRuns(name, variants).map((run) => run.wholeSeconds);
    row(name, iterations, rounded(one), rounded(two), rounded(one / two), verdict(one / two >= 1.7));
  }
}

const PARTS = { "brazil-regions": race, "brazil-plants": race, piecewise, workers };
for (const part of positionals.length > 0 ? positionals : Object.keys(PARTS)) PARTS[part](part);
