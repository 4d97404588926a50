import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it, onTestFinished } from "vitest";
import { guardInputs, lockFolder, readBytes, safeFileName, writeFileAtomic } from "../../dist/src/formats/files.js";
import { checkJsonNesting, checkLimit, LIMITS } from "../../dist/src/formats/limits.js";
import { scratchFolder } from "../support/command.js";
import { editedCase, faultsOf } from "./case/support.js";

const moduleUrl = new URL("../../dist/src/formats/files.js", import.meta.url).href;
const scriptWords = (script, path) => [
  "--input-type=module",
  "-e",
  `import * as files from "${moduleUrl}"; const path = ${JSON.stringify(path)}; ${script}`,
];

it("leaves the old file alone when the disk takes no more", () => {
  const folder = scratchFolder();
  const path = join(folder, "policy");
  writeFileAtomic(path, "good");
  const script = "try { files.writeFileAtomic(path, 'x'.repeat(1e6)) } catch (error) { console.log(error.message) }";
  // A limit on file size makes a write fail part-way, as a full disk does.
  const { stdout } = spawnSync("sh", [
    "-c",
    'ulimit -f 8; exec "$@"',
    "sh",
    process.execPath,
    ...scriptWords(script, path),
  ]);
  expect(String(stdout)).toMatch(/Cannot write .*policy: the disk is full/);
  expect([readdirSync(folder), readFileSync(path, "utf8")]).toEqual([["policy"], "good"]);
});

it.each([
  ["EPERM", 3, "new"],
  ["EBUSY", 3, "new"],
  ["EBUSY", Infinity, "old"],
  ["EROFS", 1, "old"],
])("a rename that fails with %s %d times leaves the %s file", (code, failures, expected) => {
  const folder = scratchFolder();
  const path = join(folder, "policy");
  writeFileAtomic(path, "old");
  const script = `
    import fs from "node:fs";
    import { syncBuiltinESMExports } from "node:module";
    let [rename, left] = [fs.renameSync, ${failures}];
    fs.renameSync = (...paths) => { if (left-- > 0) throw { code: "${code}" }; rename(...paths); };
    syncBuiltinESMExports();
    Atomics.wait = () => {};
    files.writeFileAtomic(path, "new");`;
  const { status } = spawnSync(process.execPath, scriptWords(script, path));
  expect([status === 0, readdirSync(folder), readFileSync(path, "utf8")]).toEqual([
    expected === "new",
    ["policy"],
    expected,
  ]);
});

describe("the lock on an output folder", () => {
  it("refuses a second run, and passes to the successor of a killed one", async () => {
    const folder = scratchFolder();
    const script =
      "files.lockFolder(path); new files.AtomicFile(path + '/half'); console.log('locked'); setInterval(() => {}, 1e3)";
    const holder = spawn(process.execPath, scriptWords(script, folder));
    onTestFinished(() => holder.kill("SIGKILL"));
    await once(holder.stdout, "data");
    expect(() => lockFolder(folder)).toThrow(`Another run (process ${holder.pid}`);
    holder.kill("SIGKILL");
    await once(holder, "exit");
    lockFolder(folder)();
    expect(readdirSync(folder)).toEqual([]);
  });

  it("refuses a second run in the same process until the first lets go", () => {
    const folder = scratchFolder();
    const release = lockFolder(folder);
    expect(() => lockFolder(folder)).toThrow(/Another run/);
    release();
    expect(() => lockFolder(folder)()).not.toThrow();
  });
});

describe("the guard on inputs", () => {
  it("refuses the input by any path, and any other case's folder, but not a folder within", () => {
    const input = editedCase({});
    const link = join(scratchFolder(), "link");
    symlinkSync(input, link);
    for (const output of [input, `${input}/results/..`, link])
      expect(() => guardInputs(output, [input])).toThrow(/overwrite/);
    expect(() => guardInputs(editedCase({}), [input])).toThrow(/holds a case/);
    expect(() => guardInputs(join(input, "results"), [input])).not.toThrow();
  });

  it("stops a result from replacing an input that shares its name", () => {
    const folder = scratchFolder();
    const input = join(folder, "results.xlsx");
    writeFileSync(input, "mine");
    guardInputs(folder, [input]);
    expect(() => writeFileAtomic(input, "results")).toThrow(/would overwrite an input/);
    expect(readFileSync(input, "utf8")).toBe("mine");
  });
});

describe("limits", () => {
  it("hold for a file's size, packed and unpacked, even if the trailer lies", () => {
    const path = join(scratchFolder(), "file");
    const packed = gzipSync("x".repeat(5000));
    writeFileSync(path, packed);
    expect(readBytes(path)).toHaveLength(5000);
    expect(() => readBytes(path, 4096)).toThrow(/unpacks to more than the limit of 4 KiB/);
    writeFileSync(path, Buffer.concat([packed, gzipSync("x")]));
    expect(() => readBytes(path, 4096)).toThrow(/unpacks to more/);
    writeFileSync(path, packed.subarray(0, -9));
    expect(() => readBytes(path)).toThrow(/damaged or cut short/);
    truncateSync(path, LIMITS.fileBytes + 1);
    expect(() => readBytes(path)).toThrow(/257 MiB is past the limit of 256 MiB/);
  });

  it("refuse what is not an ordinary file", () => {
    const path = join(scratchFolder(), "demand.csv");
    mkdirSync(path);
    expect(() => readBytes(path)).toThrow(/not an ordinary file/);
  });

  it("hold for nesting and counts", async () => {
    expect(() => checkJsonNesting("[".repeat(65), "file")).toThrow(/64 levels/);
    expect(() => checkJsonNesting(`["\\"${"[".repeat(65)}"]`, "file")).not.toThrow();
    expect(() => checkLimit("nodes", 1e12)).toThrow("1,000,000,000,000 nodes are past the limit of 1,000,000.");
    for (const text of [`a: ${"[".repeat(1e5)}`, "- ".repeat(1e5)]) {
      expect(await faultsOf(editedCase({ "study.yaml": text }))).toEqual([expect.stringMatching(/64 levels/)]);
    }
  });
});

it("makes safe and distinct file names", () => {
  const names = ["../x", "..", "a/b", "a b", "a_b", "CON", "-rf", "<b>=1+1</b>", "", "é".repeat(300), "水".repeat(300)];
  const safe = names.map(safeFileName);
  expect(new Set(safe).size).toBe(names.length);
  for (const name of safe) expect(name).toMatch(/^(?!con$|-)[\p{L}\d_~-]{1,60}$/iu);
  expect(safeFileName("Itá_2")).toBe("Itá_2");
});
