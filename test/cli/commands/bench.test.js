import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { forebay, scratchFolder } from "../../support/command.js";
import { longTest } from "../../support/long.js";

const small = ["data/example", "--set", "stages=6", "--set", "production=constant", "--method", "sddp", "--workers", 1];

longTest("crosses settings with seeds, and writes each run's convergence and time split", async () => {
  const out = scratchFolder();
  const settings = ["--vary", "solver=auto,highs", "--vary", "groups=on,off", "--seeds", 2, "--simulations", 10];
  const { json } = await forebay("bench", ...small, "--iterations", 3, ...settings, "--out", out, "--json");
  const labels = ["auto", "highs"].flatMap((solver) =>
    ["on", "off"].map((groups) => `solver=${solver} groups=${groups}`),
  );
  expect(json.runs.map(({ setting, seed }) => [setting, seed])).toEqual(
    [1, 2].flatMap((seed) => labels.map((label) => [label, seed])),
  );
  // The first sweep is one path: 6 solves forwards, 5 × 2 groups backwards and 1 for the bound. The second ends both of its own.
  expect(json.runs[0].log.slice(0, 2).map(({ solves }) => solves)).toEqual([17, 17]);
  expect(json.runs[1].solves).toBeGreaterThan(json.runs[0].solves);
  for (const run of json.runs) {
    expect(run.solvingSeconds + run.cutSeconds + run.messageSeconds + run.waitingSeconds).toBeCloseTo(run.seconds, 6);
    expect(run.simulatedMean).toBeGreaterThan(0);
  }
  const rows = parse(readFileSync(join(out, "bench_iterations.csv")), { columns: true });
  expect(rows.map(({ bound }) => Number(bound))).toEqual(json.runs.flatMap(({ log }) => log.map(({ bound }) => bound)));
  expect(JSON.parse(readFileSync(join(out, "bench.json"), "utf8"))).toEqual(json);
});

longTest("turns accelerators off, alone or together", async () => {
  const vary = "without=none,stored-bases,stored-bases+outcome-order";
  const { json } = await forebay("bench", ...small, "--iterations", 3, "--vary", vary, "--json");
  const [usual, cold, unordered] = json.runs.map(({ pivots }) => pivots);
  expect(usual).toBeLessThan(cold);
  expect(cold).toBeLessThan(unordered);
  const alone = await forebay("bench", ...small, "--iterations", 3, "--without", "stored-bases", "--json");
  expect(alone.json.runs[0].pivots).toBe(cold);
});

test.each(["colour=red", "solver=clp", "groups=maybe", "workers=0", "without=luck"])(
  "refuses --vary %s",
  async (vary) => {
    expect((await forebay("bench", ...small, "--vary", vary)).status).toBe(2);
  },
);
