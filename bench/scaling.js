/** Time and peak memory at 1 and 10 times each size of a synthetic system. `scaling leak` watches a long run instead. */
import { join } from "node:path";
import { randomStream } from "../dist/src/common/random.js";
import { train } from "../dist/src/engine/train.js";
import { writeCase } from "../dist/src/formats/case/write-case.js";
import { tableOfRecords } from "../dist/src/formats/tables/table.js";
import { loadInput } from "../dist/src/jobs/input.js";
import { withSession } from "../dist/src/parallel/session.js";
import { forebay, rounded, scratch, table } from "./support.js";

const BASE = { stages: 24, outcomes: 20, reservoirs: 4, iterations: 100, paths: 2000 };
const LEAK_MINUTES = 10;
const count = (length) => Array.from({ length }, (_, index) => index + 1);

async function writeSystem(name, { stages, outcomes, reservoirs }) {
  const random = randomStream(1, "scaling");
  const lakes = count(reservoirs).map((lake) => `Lake ${lake}`);
  const inflowsOf = (year, season) => {
    const wetness = (0.4 + 1.2 * random()) * (1 + 0.5 * Math.sin((season * Math.PI) / 6));
    return {
      year,
      season,
      ...Object.fromEntries(lakes.map((lake) => [lake, Math.round(100 * wetness * (0.7 + 0.6 * random()))])),
    };
  };
  const records = {
    demand: count(12).map((season) => ({ season, System: 150 * reservoirs })),
    deficit: [{ depth: 1, cost: 2000 }],
    thermals: count(20).map((unit) => ({
      name: `Unit ${unit}`,
      area: "System",
      max_mw: 5 * reservoirs,
      cost: 10 * unit,
    })),
    reservoirs: lakes.map((lake) => ({ name: lake, unit: "GWh", min: 0, max: 300, initial: 150, first_inflow: 100 })),
    plants: lakes.map((lake) => ({ name: `${lake} plant`, area: "System", reservoir: lake, max_mw: 160 })),
    inflows: count(outcomes).flatMap((year) => count(12).map((season) => inflowsOf(1800 + year, season))),
  };
  const settings = {
    format: 1,
    name: "Synthetic",
    start: "2030-01-01",
    step: "month",
    stages,
    inflows: { model: "historical" },
  };
  const tables = Object.fromEntries(Object.entries(records).map(([key, rows]) => [key, tableOfRecords(rows)]));
  await writeCase(join(scratch, name), { settings, tables });
  return join(scratch, name);
}

async function scale() {
  const row = table("Scaling on two workers", "Size", "From", "To", "Seconds", "× 10", "MiB", "× 10");
  const base = await writeSystem("base", BASE);
  const trainOn = (folder, { iterations }) => forebay("train", folder, "--iterations", iterations, "--workers", 2);
  const small = trainOn(base, BASE);
  const simulate = ({ paths }) =>
    forebay("simulate", base, "--policy", small.out, "--simulations", paths, "--workers", 2);
  for (const [size, value] of Object.entries(BASE)) {
    const sizes = { ...BASE, [size]: 10 * value };
    const runs =
      size === "paths" ? [BASE, sizes].map(simulate) : [small, trainOn(await writeSystem(size, sizes), sizes)];
    row(
      size,
      value,
      sizes[size],
      ...runs.map((run) => rounded(run.wholeSeconds)),
      ...runs.map((run) => Math.round(run.peakMib)),
    );
  }
}

/** Cuts are kept, in the log and in each worker's copy, so memory is shown beside them. */
async function leak() {
  const { program } = await loadInput(await writeSystem("leak", BASE));
  const row = table("One long training", "Minutes", "Iterations", "Solves", "Cut log, MiB", "Resident, MiB");
  const mib = (bytes) => Math.round(bytes / 2 ** 20);
  let minutes = 1;
  const onIteration = ({ seconds, iteration, solves, cutLogLength }) => {
    if (seconds >= 60 * minutes)
      row(minutes++, iteration, solves, mib(8 * cutLogLength), mib(process.memoryUsage.rss()));
  };
  const stopWhen = () => minutes > LEAK_MINUTES;
  await withSession(program, { workers: 2 }, (session) =>
    train(session, { onIteration, stopWhen, timeLimitSeconds: 120 * LEAK_MINUTES }),
  );
}

await (process.argv[2] === "leak" ? leak() : scale());
