/** Both promises, on what release 802638e wrote with these settings. Never write those files again. */
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import * as library from "../../dist/src/index.js";
import { summaryOf } from "../jobs/result-support.js";
import { forebay, scratchFolder } from "../support/command.js";
import { flagsByCommand } from "../support/commands.js";

const stored = (name) => fileURLToPath(new URL(`../fixtures/release-802638e/${name}`, import.meta.url));
const released = JSON.parse(readFileSync(stored("interface.json"), "utf8"));
const SETTINGS = ["--set", "stages=3", "--workers", 1, "--json"];
const RUN = [...SETTINGS, "--method", "sddp", "--simulations", 20];

/** As `simulation.mean`, with the entries of lists merged. */
const keysOf = (value, path = "") =>
  value && typeof value === "object"
    ? Object.entries(value).flatMap(([key, inner]) => keysOf(inner, Array.isArray(value) ? path : `${path}.${key}`))
    : [path];

describe("a program written against the release", () => {
  test("finds every export, command and flag", () => {
    expect(Object.keys(library)).toEqual(expect.arrayContaining(released.exports.split(" ")));
    for (const [command, flags] of Object.entries(released.flags))
      expect(flagsByCommand.get(command), command).toEqual(expect.arrayContaining(flags.split(" ")));
  });

  test("finds every key of the summary, and every table with its columns in their places", async () => {
    const out = scratchFolder();
    await forebay("run", stored("example"), ...RUN, "--iterations", 12, "--out", out);
    const keys = new Set(keysOf(summaryOf(out)));
    expect(keysOf(summaryOf(stored("example-run"))).filter((key) => !keys.has(key))).toEqual([]);
    for (const [file, header] of Object.entries(released.tables))
      expect(readFileSync(join(out, file), "utf8").slice(0, header.length), file).toBe(header);
  });
});

describe("what the release stored", () => {
  async function reuse(name) {
    const [policy, before] = [scratchFolder(), summaryOf(stored(`${name}-run`))];
    cpSync(stored(`${name}-run`), policy, { recursive: true });
    const paths = ["--simulations", 20, "--out", scratchFolder()];
    const simulated = await forebay("simulate", stored(name), ...SETTINGS, "--policy", policy, ...paths);
    const resumed = await forebay("train", stored(name), ...SETTINGS, "--resume", "--iterations", 40, "--out", policy);
    return { before, simulated, resumed };
  }

  test("a case and its policy simulate to the same cost, and train on", async () => {
    const { before, simulated, resumed } = await reuse("starter");
    expect(simulated.json.simulation.mean / before.simulation.mean).toBeCloseTo(1, 9);
    expect(resumed.json.warmStart).toBeUndefined();
    expect(resumed.json.bound).toBeGreaterThanOrEqual(before.bound);
  });

  test("a policy whose production planes have since improved simulates, and resumes as a warm start", async () => {
    const { before, simulated, resumed } = await reuse("example");
    expect(simulated.json.simulation.mean / before.simulation.mean).toBeCloseTo(1, 1);
    expect(resumed.json.caveats.join()).toMatch(/warm start/);
    expect(resumed.json.bound / before.bound).toBeCloseTo(1, 1);
  });

  test("a summary makes a report", async () => {
    const folder = scratchFolder();
    const summary = { ...summaryOf(stored("starter-run")), files: [] };
    writeFileSync(join(folder, "summary.json"), JSON.stringify(summary));
    expect(await forebay("report", folder)).toMatchObject({ status: 0 });
    expect(readFileSync(join(folder, "report.html"), "utf8")).toContain(summary.name);
  });
});
