import { spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { writeFileAtomic } from "../../dist/src/formats/files.js";
import { withResultFolder } from "../../dist/src/formats/results/claim.js";
import { scratchFolder } from "../support/command.js";

/** Each file holds the name of its study. */
const write = (folder, kind, digest, files, inputs = []) =>
  withResultFolder({ folder, kind, digest, inputs }, () => {
    for (const file of files) writeFileAtomic(join(folder, file), digest);
  });

function contentsOf(folder) {
  const visible = readdirSync(folder).filter((file) => !file.startsWith("."));
  return Object.fromEntries(visible.map((file) => [file, readFileSync(join(folder, file), "utf8")]));
}

it("keeps the other results of the same study, and the user's own files", async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "notes.csv"), "mine");
  await write(folder, "frontier", "a", ["frontier.csv"]);
  await write(folder, "operation", "a", ["storage.csv"]);
  await write(folder, "training", "a", ["convergence.csv"]);
  expect(contentsOf(folder)).toEqual({ "notes.csv": "mine", "frontier.csv": "a", "convergence.csv": "a" });
  await write(folder, "training", "b", ["future_cost.csv"]);
  expect(contentsOf(folder)).toEqual({ "notes.csv": "mine", "future_cost.csv": "b" });
});

it("lets only training replace another job's results for another study", async () => {
  const folder = scratchFolder();
  await write(folder, "inflows", "a", ["synthetic.csv", "autoregression.csv"]);
  await expect(write(folder, "frontier", "b", ["frontier.csv"])).rejects.toThrow(/of another study/);
  await write(folder, "inflows", "b", ["synthetic.csv"]);
  expect(contentsOf(folder)).toEqual({ "synthetic.csv": "b" });
});

it("clears a folder that has no ledger by its summary and by the names of results, but never an input", async () => {
  const folder = scratchFolder();
  const summary = JSON.stringify({ command: "simulate", files: ["cost.csv", "paths.csv"] });
  writeFileSync(join(folder, "summary.json"), summary);
  for (const file of ["cost.csv", "paths.csv", "frontier.csv", "report.html"]) writeFileSync(join(folder, file), "a");
  await write(folder, "training", "b", ["convergence.csv"], [join(folder, "paths.csv")]);
  expect(contentsOf(folder)).toEqual({ "convergence.csv": "b", "paths.csv": "a" });
});

it("loses nothing to a job that fails before it writes", async () => {
  const folder = scratchFolder();
  await write(folder, "training", "a", ["convergence.csv"]);
  const failing = withResultFolder({ folder, kind: "training", digest: "b", inputs: [] }, () =>
    Promise.reject(new Error("no")),
  );
  await expect(failing).rejects.toThrow("no");
  expect(contentsOf(folder)).toEqual({ "convergence.csv": "a" });
});

it("holds one study after a kill at any step, and the next job clears what is left", async () => {
  const first = scratchFolder();
  await write(first, "training", "a", ["policy.forebay", "cost.csv", "storage.csv"]);
  const moduleOf = (name) => new URL(`../../dist/src/formats/${name}.js`, import.meta.url).href;
  const studies = [];
  for (let step = 0, isKilled = true; isKilled; step++) {
    const folder = scratchFolder();
    cpSync(first, folder, { recursive: true });
    const script = `
      import fs from "node:fs";
      import { syncBuiltinESMExports } from "node:module";
      import { writeFileAtomic } from "${moduleOf("files")}";
      import { withResultFolder } from "${moduleOf("results/claim")}";
      let left = ${step};
      for (const name of ["renameSync", "rmSync", "appendFileSync"]) {
        const real = fs[name];
        fs[name] = (...given) => (left-- === 0 ? process.kill(process.pid, "SIGKILL") : real(...given));
      }
      syncBuiltinESMExports();
      const folder = ${JSON.stringify(folder)};
      await withResultFolder({ folder, kind: "training", digest: "b", inputs: [] }, () => {
        for (const file of ["policy.forebay", "cost.csv", "spill.csv"]) writeFileAtomic(folder + "/" + file, "b");
      });`;
    isKilled = spawnSync(process.execPath, ["--input-type=module", "-e", script]).signal === "SIGKILL";
    studies.push([...new Set(Object.values(contentsOf(folder)))].join(" and "));
    await write(folder, "training", "c", ["policy.forebay"]);
    expect(contentsOf(folder)).toEqual({ "policy.forebay": "c" });
  }
  expect([...new Set(studies)]).toEqual(["a", "b"]);
});
