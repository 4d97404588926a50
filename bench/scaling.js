/** Time and peak memory at 1 and 10 times each size of a synthetic system. */
import { BASE_SYSTEM, writeSystem } from "./support-system.js";
import { forebay, rounded, table } from "./support.js";

const BASE = { ...BASE_SYSTEM, iterations: 200 };
const PATH_COUNTS = [1000, 10_000, 100_000, 1_000_000];

const row = table("Scaling on two workers", "Size", "From", "To", "Seconds", "× 10", "MiB", "× 10");
const compare = (size, value, runs) =>
  row(
    size,
    value,
    10 * value,
    ...runs.map((run) => rounded(run.wholeSeconds)),
    ...runs.map((run) => Math.round(run.peakMib)),
  );
const trainOn = (folder, { iterations }) => forebay("train", folder, "--iterations", iterations, "--workers", 2);

const base = await writeSystem("base", BASE);
const small = trainOn(base, BASE);
for (const [size, value] of Object.entries(BASE)) {
  const sizes = { ...BASE, [size]: 10 * value };
  compare(size, value, [small, trainOn(await writeSystem(size, sizes), sizes)]);
}
const simulated = PATH_COUNTS.map((paths) =>
  forebay("simulate", base, "--policy", small.out, "--simulations", paths, "--workers", 2),
);
PATH_COUNTS.slice(0, -1).forEach((paths, index) => compare("paths", paths, simulated.slice(index, index + 2)));
