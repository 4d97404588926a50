import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { parseAddress } from "../../../dist/src/parallel/cluster/options.js";
import { freePort, launchForebay } from "../../support/cluster.js";
import { forebay, scratchFolder } from "../../support/command.js";
import { longTest } from "../../support/long.js";

test("the URL's password comes before the environment's, and neither is in the label", () => {
  const environment = { FOREBAY_CLUSTER_PASSWORD: "other" };
  expect(parseAddress("rediss://ana:p%23ss@[::1]:7000/2", environment)).toEqual({
    label: "rediss://[::1]:7000/2",
    host: "::1",
    port: 7000,
    database: 2,
    usesTls: true,
    username: "ana",
    password: "p#ss",
  });
  expect(parseAddress("redis://head", environment)).toMatchObject({ label: "redis://head:6379", password: "other" });
});

test.each([
  "",
  "redis://",
  "head:6379",
  "http://:sesame@head",
  "redis://:sesame",
  "redis://:sesame#1@head",
  "redis://:sesame%@head",
  "redis://ana:12/sesame@head",
  "redis://head?password=sesame",
])("the URL %j is refused without being repeated", (url) => {
  expect(() => parseAddress(url)).toThrow(/^Write --cluster as (?!.*sesame)/);
});

test.each([
  [["worker"], /required option '--cluster/],
  [["worker", "--cluster", "redis://:sesame#1@head"], /Write --cluster as/],
  [["measures", "data/example", "--clustre=redis://:sesame@head"], /unknown option/],
  [["measures", "data/example", "--workers", "redis://:sesame@head"], /is invalid/],
])("%j is a usage error that shows no password", async (words, message) => {
  const { status, stdout, stderr } = await forebay(...words);
  expect(stderr).toMatch(message);
  expect(stdout + stderr).not.toContain("sesame");
  expect(status).toBe(2);
});

longTest("only --cluster needs BullMQ and ioredis, and it says how to get them", async () => {
  const folder = scratchFolder();
  const hooks = `export const resolve = (name, context, next) =>
    next(name, /^(bullmq|ioredis)/.test(name) ? { ...context, parentURL: import.meta.url } : context);`;
  writeFileSync(join(folder, "hooks.mjs"), hooks);
  writeFileSync(join(folder, "hide.mjs"), `(await import("node:module")).register("./hooks.mjs", import.meta.url);`);
  const environment = { NODE_OPTIONS: `--import=${pathToFileURL(join(folder, "hide.mjs"))}` };
  const train = ["train", "data/example", "--out", join(folder, "out"), "--iterations", 1, "--workers", 1];
  expect(await launchForebay(train, { environment }).ended).toBe(0);
  expect(await launchForebay(["--help"], { environment }).ended).toBe(0);
  const clustered = launchForebay([...train, "--cluster", `redis://127.0.0.1:${await freePort()}`], { environment });
  expect(await clustered.ended).toBe(2);
  expect(clustered.output).toContain("npm install bullmq ioredis");
});
