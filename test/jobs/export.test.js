import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import Ajv from "ajv";
import loadHighs from "highs";
import { expect, test } from "vitest";
import { loadPolicy, readProblem, train } from "../../dist/src/index.js";
import { exportInput } from "../../dist/src/jobs/export/export.js";
import { loadInput } from "../../dist/src/jobs/input/input.js";
import { forebay, scratchFolder } from "../support/command.js";
import { optimumOf, writeFiles } from "../support/problem-files.js";
import { describeShared, sharedPath } from "../support/shared.js";

const EXAMPLE = fileURLToPath(new URL("../../data/example", import.meta.url));
const SLOW = { timeout: 120_000 };
const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));

/** Buy X at 1, then sell at 3 up to a demand of 10 or 20. Buying 20 earns 45 − 20 = 25. */
const vendor = () =>
  writeFiles({
    "a.cor": `NAME A\nOBJSENSE\n MAX\nROWS\n N GAIN\n L CAP\n L STOCK\n L DEMAND\nCOLUMNS\n X GAIN -1 CAP 1\n X STOCK -1
 Y GAIN 3 STOCK 1\n Y DEMAND 1\nRHS\n B CAP 100 DEMAND 10\nENDATA`,
    "a.tim": "TIME\nPERIODS\n X CAP P1\n Y STOCK P2\nENDATA",
    "a.sto": "STOCH\nINDEP DISCRETE\n B DEMAND 10 .5\n B DEMAND 20 .5\nENDATA",
  });

async function exported(input, name, options) {
  return exportInput(input, { out: join(scratchFolder(), name), ...options });
}

/** By HiGHS's own reader of LP files. */
async function solveLp(input, options) {
  const { file } = await exported(input, "out.lp", options);
  return (await loadHighs()).solve(readFileSync(file, "utf8")).ObjectiveValue;
}

async function savedPolicy(problem, options) {
  const [folder, { policy }] = [scratchFolder(), await train(problem, { workers: 1, ...options })];
  await policy.save(folder);
  return folder;
}

test("the extensive form and each stage keep the input's sense and optimum", SLOW, async () => {
  const input = vendor();
  const problem = await readProblem(input);
  expect(await solveLp(input)).toBeCloseTo(25, 6);
  expect(await solveLp(input, { stage: 1, policy: await savedPolicy(problem) })).toBeCloseTo(25, 6);
  const state = { [problem.nodes[0].states[0]]: 15 };
  expect(await solveLp(input, { stage: 2, state })).toBeCloseTo(30, 6);
  expect(await solveLp(input, { node: "P2", state, outcome: 2 })).toBeCloseTo(45, 6);
  expect((await exported(input, "out.mps", { stage: 2 })).caveats.join()).toMatch(/fixed at their initial values/);
});

test("the command writes a policy's cuts, which decide as the policy does", SLOW, async () => {
  const [input, out] = [vendor(), join(scratchFolder(), "cuts.json")];
  const problem = await readProblem(input);
  const policy = await savedPolicy(problem, { cuts: "single" });
  const { json } = await forebay("export", input, "--policy", policy, "--out", out, "--json");
  expect(json).toMatchObject({ file: out, format: "cuts", caveats: [] });
  expect((await (await loadPolicy(problem, out)).decide()).values.X).toBeCloseTo(20, 6);
});

test.each([
  ["out.txt", {}, /End .* in .sof.json/],
  ["out.json", {}, /need --policy/],
  ["out.sof.json", { stage: 1 }, /written as .lp or .mps/],
  ["out.lp", { outcome: 2 }, /Add --stage/],
  ["out.lp", { policy: "any" }, /leave out --policy/],
  ["out.lp", { stage: 3 }, /has 2 stages/],
  ["out.lp", { stage: 2, outcome: 3 }, /has 2 outcomes/],
  ["out.lp", { stage: 2, state: { nothing: 1 } }, /has no "nothing"/],
])("%s with %j is refused", async (name, options, message) => {
  await expect(exported(vendor(), name, options)).rejects.toThrow(message);
});

test("an export never replaces its input", async () => {
  const { file } = await exported(vendor(), "out.sof.json");
  await expect(exportInput(file, { out: file })).rejects.toThrow(/would overwrite the input/);
});

describeShared("real inputs", () => {
  // The schema refers to MathOptFormat's by its address; this stands in for the members which that one requires.
  const ajv = new Ajv({ strict: false, validateSchema: false });
  const required = ["version", "variables", "objective", "constraints"];
  ajv.addSchema({ $id: "https://jump.dev/MathOptFormat/schemas/mof.1.schema.json", type: "object", required });
  const isProblem = ajv.compile(readJson(sharedPath("data/formats/schemas/sof-1.schema.json")));

  test.each([
    ["the example", EXAMPLE, { stages: "2" }],
    ["the example on a tree", EXAMPLE, { stages: "6", "inflows.model": "tree", "inflows.scenarios": "5" }],
    ["the example with lagged inflows", EXAMPLE, { stages: "2", "inflows.model": "par" }],
    ["brazil-regions", sharedPath("data/brazil-regions"), { stages: "2" }],
  ])("%s, as StochOptFormat, is valid and has the same optimum", SLOW, async (_, input, set) => {
    const { file } = await exported(input, "case.sof.json", { set });
    expect(isProblem(readJson(file)), ajv.errorsText(isProblem.errors)).toBe(true);
    const optimum = await optimumOf(await loadInput(input, { set, workers: 1 }));
    const { bound } = await train(await readProblem(file), { workers: 1 });
    expect(Math.abs(bound / optimum - 1)).toBeLessThan(1e-6);
  });

  test("the imported NEWAVE deck trains to its extensive form's optimum", SLOW, async () => {
    const folder = join(scratchFolder(), "case");
    expect((await forebay("import", "newave", sharedPath("data/newave-deck"), "--out", folder)).status).toBe(0);
    const set = { stages: "3", production: "constant", "inflows.model": "tree", "inflows.scenarios": "2" };
    const { bound, status } = await train(await readProblem(folder, { set }), { workers: 1 });
    expect(status).toBe("converged");
    expect(Math.abs(bound / (await optimumOf(await loadInput(folder, { set }))) - 1)).toBeLessThan(1e-6);
  });
});
