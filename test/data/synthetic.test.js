import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { exampleCase } from "../../data/make-example.js";
import { weeklyCase } from "../../data/make-weekly.js";
import { randomStream } from "../../dist/src/common/random.js";
import { readCase } from "../../dist/src/formats/case/read-case.js";
import { writeCase } from "../../dist/src/formats/case/write-case.js";
import { pathOfSeries } from "../../dist/src/hydro/paths.js";
import { translateStudy } from "../../dist/src/hydro/translate.js";
import { runMyopically, worstImbalance } from "../hydro/studies.js";
import { scratchFolder } from "../support/command.js";

const example = fileURLToPath(new URL("../../data/example", import.meta.url));

const filesIn = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]));

async function expectBalanced(folder, stages) {
  const { study } = await readCase(folder);
  const model = await translateStudy(study, { seed: 1 });
  const path = pathOfSeries(model, model.process.sample(randomStream(1), stages));
  for (const operation of runMyopically(model, path)) expect(worstImbalance(study, operation)).toBeLessThan(1e-5);
  return model;
}

test("the committed example is what its script writes", async () => {
  const folder = scratchFolder();
  await writeCase(folder, exampleCase());
  expect(filesIn(folder)).toEqual(filesIn(example));
});

test("the example uses piecewise production, values its final water, and balances", async () => {
  const { program, notices } = await expectBalanced(example, 24);
  expect(program.caveats.join()).toMatch(/3 plants is a piecewise/);
  expect(notices).toEqual([expect.stringMatching(/regional model starts from the record/)]);
});

test("the weekly system has the published size, and balances", async () => {
  const folder = scratchFolder();
  await writeCase(folder, weeklyCase());
  const { study, program } = await expectBalanced(folder, 8);
  const { thermals, reservoirs, plants, pumps, blocks } = study.system;
  expect([thermals, reservoirs, plants, pumps, blocks].map((rows) => rows.length)).toEqual([118, 49, 56, 2, 2]);
  expect(reservoirs.filter((reservoir) => !reservoir.spillsTo)).toHaveLength(5);
  expect(program.nodes.filter((node) => node.stage === 104)).toHaveLength(8);
});
