/**
 * What policies trained on each inflow model cost over the real record:
 * `node bench/inflow-policies.js [CASE] [--iterations N] [--set KEY=VALUE]...`.
 */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { simulateInput } from "../dist/src/jobs/simulation/simulate.js";
import { trainInput } from "../dist/src/jobs/training/train.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { iterations: { type: "string", default: "1000" }, set: { type: "string", multiple: true, default: [] } },
});
const input = positionals[0] ?? fileURLToPath(new URL("../../shared/data/brazil-regions", import.meta.url));
const overrides = Object.fromEntries(values.set.map((setting) => setting.split("=")));

const millions = (value) => Math.round(value / 1e6).toLocaleString("en");

async function rowOf(model, folder) {
  const set = { ...overrides, "inflows.model": model };
  const policy = join(folder, model);
  const { bound, iterations } = await trainInput(input, { set, out: policy, iterations: Number(values.iterations) });
  const simulate = async (options) =>
    (await simulateInput(input, { set, policy, out: join(folder, "results"), detail: 0, ...options })).simulation;
  const own = await simulate();
  const { mean, cvar95, costByKind, deficit } = await simulate({ record: true });
  return [
    `\`${model}\``,
    iterations,
    millions(bound),
    `${millions(own.mean)} ± ${millions(own.interval[1] - own.mean)}`,
    ...[mean, costByKind.deficit ?? 0, cvar95].map(millions),
    `${Math.round(100 * deficit.probability)}%`,
  ];
}

const folder = mkdtempSync(join(tmpdir(), "forebay-"));
try {
  console.log("Present values in millions. Every policy meets the same paths of the record, to which it was fitted.\n");
  console.log(
    "| Trained on | Iterations | Bound | Mean on its own model | Mean on the record | Of which deficit | " +
      "Worst 5% of the record | Record paths with a deficit |",
  );
  console.log(`| --- |${" ---: |".repeat(7)}`);
  for (const model of ["historical", "par", "lattice"]) console.log(`| ${(await rowOf(model, folder)).join(" | ")} |`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
