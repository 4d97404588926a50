/**
 * The time to a good policy and a small gap, with default settings on two workers, beside the release:
 * `convergence [published|plants|seeds|piecewise|small]`. All of it takes about an hour.
 */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { forebay, release, rounded, settings, sharedPath, table, verdict } from "./support.js";

const TWO = ["--workers", 2];
const plants = (production) => [sharedPath("data/brazil-plants"), ...settings({ production }), ...TWO];
const percent = (share) => `${rounded(100 * share)}%`;
const gapOf = ({ bound, simulation }) => (simulation.mean - bound) / simulation.mean;
const withMargin = (value, high) => `${value.toPrecision(4)} ± ${(high - value).toPrecision(2)}`;
const costOf = ({ simulation }) => withMargin(simulation.mean, simulation.interval[1]);

/** Returns a function that prints a row, and judges it if it has a goal. */
function goals(title) {
  const row = table(title, "Quantity", "Release", "Now", "Goal");
  return (quantity, before, now, goal, isMet) => row(quantity, before, now, goal ? `${goal}: ${verdict(isMet)}` : "");
}

function race(row, input, bound, leastRatio, releaseSeconds) {
  const { wholeSeconds, status } = forebay("train", input, "--until-bound", bound);
  const ratio = releaseSeconds / wholeSeconds;
  const now = `${rounded(wholeSeconds)}, ${rounded(ratio)} times sooner`;
  row(
    `Seconds to ${bound.toPrecision(4)}`,
    rounded(releaseSeconds),
    now,
    `${leastRatio} times`,
    status === "bound-reached" && ratio >= leastRatio,
  );
}

function published() {
  const input = [sharedPath("data/brazil-published/problem.sof.json.gz"), ...TWO];
  const row = goals("brazil-published");
  const before = release(["train", input, "--until-bound", 2.147e8]);
  race(row, input, 2.147e8, 8, before.wholeSeconds);
  const now = forebay("train", input, "--time-limit", before.wholeSeconds);
  const priced = forebay("simulate", input, "--policy", now.out, "--simulations", 20000, "--detail", 0);
  row(
    "Bound in the release's time",
    before.bound.toPrecision(4),
    now.bound.toPrecision(4),
    "2.31e8",
    now.bound >= 2.31e8,
  );
  row("That policy's cost, on 20,000 paths", "", costOf(priced), "2.61e8", priced.simulation.mean <= 2.61e8);
}

/** What every default run is judged by. */
function judgeRun(row, now, mostGap) {
  const { measures, simulation } = now;
  const evpi = measures.intervals.evpi;
  const margin = (evpi.high - measures.evpi) / simulation.mean;
  row(`Cost on ${simulation.count} paths`, "", costOf(now));
  row("Gap", "", percent(gapOf(now)), percent(mostGap), gapOf(now) <= mostGap);
  row(
    `EVPI, from ${evpi.count} paths`,
    "",
    `${withMargin(measures.evpi, evpi.high)}, ±${percent(margin)} of the cost`,
    "±4%",
    margin <= 0.04,
  );
  row("VSP", "", measures.vsp && withMargin(measures.vsp, measures.intervals.vsp.high), "given", measures.vsp !== null);
  row("Peak MiB", "", Math.round(now.peakMib));
}

function constant() {
  const row = goals("brazil-plants, constant productivity");
  const before = release(["train", plants("constant")]);
  // The release ends at about this bound, so its whole training is the least time that it could need.
  race(row, plants("constant"), 17.7e9, 5, before.wholeSeconds);
  const now = forebay("run", plants("constant"));
  row(
    "Seconds of default training",
    rounded(before.seconds),
    rounded(now.seconds),
    "no longer",
    now.seconds <= before.seconds,
  );
  row("Bound", before.bound.toPrecision(4), now.bound.toPrecision(4));
  judgeRun(row, now, 0.18);
  row("Seconds of the measures", "", rounded(now.measureSeconds), "the training's", now.measureSeconds <= now.seconds);
  row("Stage 1's marginal cost", "", rounded(priceOf(now), 4));
}

/** Weighted by demand. */
function priceOf({ out }) {
  const { areas } = JSON.parse(readFileSync(join(out, "summary.json"), "utf8")).firstStage;
  const total = (amountOf) => areas.reduce((sum, area) => sum + amountOf(area), 0);
  return total(({ demandMw, marginalCost }) => demandMw * marginalCost) / total(({ demandMw }) => demandMw);
}

function seeds() {
  const prices = [1, 2, 3].map((seed) => {
    const { out } = forebay("train", plants("constant"), "--seed", seed);
    return priceOf(forebay("simulate", plants("constant"), "--policy", out, "--simulations", 2));
  });
  const spread = Math.max(...prices) / Math.min(...prices) - 1;
  const shown = prices.map((price) => rounded(price, 4)).join(", ");
  goals("brazil-plants, constant productivity")(
    "Stage 1's marginal cost under three seeds",
    "",
    shown,
    "within 10%",
    spread <= 0.1,
  );
}

/** A large plant has at least 0.5% of the energy. */
function judgeBias(row, { system, plants }) {
  const totalMw = plants.reduce((sum, { plannedMw }) => sum + plannedMw, 0);
  const [worst] = plants
    .filter(({ plannedMw }) => plannedMw >= 0.005 * totalMw)
    .sort((first, second) => Math.abs(second.bias) - Math.abs(first.bias));
  row("Bias of the planes", "", percent(system), "0.1%", Math.abs(system) < 0.001);
  row("Bias at the worst large plant", "", `${percent(worst.bias)}, ${worst.plant}`, "2%", Math.abs(worst.bias) < 0.02);
}

function piecewise() {
  const row = goals("brazil-plants, piecewise production");
  const now = forebay("run", plants("piecewise"));
  row("Seconds of training", "", rounded(now.seconds));
  row("Bound", "", now.bound.toPrecision(4));
  judgeRun(row, now, 0.22);
  row("Seconds of the measures", "", rounded(now.measureSeconds));
  judgeBias(row, now.simulation.fitBias);
  const before = release(["run", plants("piecewise")], 3 * now.wholeSeconds);
  const seconds = `${before.isCapped ? "over " : ""}${rounded(before.wholeSeconds)}`;
  const isHalved = 2 * now.wholeSeconds <= before.wholeSeconds;
  row("Seconds of the whole run", seconds, rounded(now.wholeSeconds), "half", isHalved);
}

function small() {
  for (const name of ["brazil-regions", "new-zealand"]) {
    const words = ["run", sharedPath(`data/${name}`), TWO];
    const [row, before, now] = [goals(name), release(words), forebay(...words)];
    row(
      "Seconds of the whole run",
      rounded(before.wholeSeconds),
      rounded(now.wholeSeconds),
      "no longer",
      now.wholeSeconds <= before.wholeSeconds,
    );
    row("Bound", before.bound.toPrecision(5), now.bound.toPrecision(5));
    row("Cost", costOf(before), costOf(now));
    row("Gap", percent(gapOf(before)), percent(gapOf(now)), "no wider", gapOf(now) <= gapOf(before));
  }
}

const PARTS = { published, plants: constant, seeds, piecewise, small };
for (const part of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) PARTS[part]();
