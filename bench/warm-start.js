/**
 * `new-zealand` a week later, with 3% less in store: the time to the bound of a cold default training, cold and warm. With
 * a fixed end the old cuts are kept; with a fixed count of stages they can only guide. `warm-start [ITERATIONS]`.
 */
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { forebay, rounded, scratch, settings, sharedPath, table, verdict } from "./support.js";

const LEAST_RATIO = 3;
const TWO = ["--workers", 2];
const rule = process.argv[2] ? ["--iterations", process.argv[2], "--groups"] : [];

const [first, later] = [sharedPath("data/new-zealand"), join(scratch, "later")];
cpSync(first, later, { recursive: true, dereference: true });
const reservoirs = join(later, "reservoirs.csv");
const drawnDown = (_, before, initial) => before + 0.97 * initial;
writeFileSync(reservoirs, readFileSync(reservoirs, "utf8").replace(/^((?:[^,\n]*,){4})([\d.]+)/gm, drawnDown));

const earlier = forebay("train", first, TWO, rule).out;
const row = table(
  "new-zealand, a week later",
  "Stages",
  "Bound",
  "Cold, s",
  "Warm, s",
  "Times sooner",
  "Of solves",
  "Goal",
);
for (const stages of [51, 52]) {
  const input = [later, ...settings({ start: "2008-01-08", stages }), ...TWO];
  const cold = forebay("train", input, rule);
  const warm = forebay("train", input, "--warm-start", earlier, "--until-bound", cold.bound);
  const ratio = cold.wholeSeconds / warm.wholeSeconds;
  const figures = [cold.wholeSeconds, warm.wholeSeconds, ratio, cold.solves / warm.solves].map((one) => rounded(one));
  row(stages, cold.bound.toPrecision(5), ...figures, verdict(warm.status === "bound-reached" && ratio >= LEAST_RATIO));
}
