/** Time to the baseline's bound, with each accelerator off in turn: `speed [brazil-regions|brazil-plants|iteration|new-zealand]`. */
import { baseline, forebay, rounded, settings, sharedPath, table, verdict } from "./support.js";

const RACES = {
  "brazil-regions": { baselineSeconds: 120, leastRatio: 20, paths: 2000, capSeconds: 60, set: {} },
  "brazil-plants": {
    baselineSeconds: 400,
    leastRatio: 8,
    paths: 200,
    capSeconds: 150,
    set: { hours: 730, production: "constant" },
  },
};
const VARIANTS = [[], ["--workers", 1], ["--solver", "highs"], ["--no-cut-selection"], ["--no-groups"]];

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

function iteration() {
  const row = table(
    "Iterations over every outcome",
    "Case",
    "Iterations",
    "Workers",
    "Seconds",
    "Pivots a solve",
    "Ratio",
    "Target",
  );
  const time = (name, set, iterations, workers) => {
    const run = forebay(
      "train",
      sharedPath(`data/${name}`),
      settings(set),
      "--iterations",
      iterations,
      "--workers",
      workers,
    );
    return {
      ...run,
      cells: [
        [name, set.production].join(" "),
        iterations,
        workers,
        rounded(run.wholeSeconds),
        rounded(run.pivots / run.solves),
      ],
    };
  };
  for (const [name, iterations] of [
    ["brazil-regions", 300],
    ["brazil-plants", 6],
  ]) {
    const { set } = RACES[name];
    const [one, two] = [1, 2].map((workers) => time(name, set, iterations, workers));
    const gain = one.wholeSeconds / two.wholeSeconds;
    row(...one.cells, "", "");
    row(...two.cells, `${rounded(gain)} × as fast`, `1.7 ${verdict(gain >= 1.7)}`);
    if (!set.production) continue;
    const piecewise = time(name, { ...set, production: "piecewise" }, iterations, 2);
    const cost = piecewise.seconds / two.seconds;
    row(...piecewise.cells, `${rounded(cost)} × the cost`, `3 ${verdict(cost <= 3)}`);
  }
}

function newZealand() {
  const [run] = forebay(
    "bench",
    sharedPath("data/new-zealand"),
    "--time-limit",
    30,
    "--workers",
    2,
    "--simulations",
    1000,
  ).runs;
  const row = table("new-zealand", "Seconds", "Iterations", "Bound");
  for (const seconds of [1, 2, 5, 10, 20, 30]) {
    const entry = run.log.findLast((one) => one.seconds <= seconds);
    if (entry) row(seconds, entry.iteration, entry.bound.toPrecision(5));
  }
  console.log(`\nThe last policy costs ${run.simulatedMean.toPrecision(4)} ± ${run.simulatedStdError.toPrecision(2)}.`);
}

const PARTS = { "brazil-regions": race, "brazil-plants": race, iteration, "new-zealand": newZealand };
for (const part of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) PARTS[part](part);
