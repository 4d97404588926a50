import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { randomStream } from "../../dist/src/common/random.js";
import { solveExtensive } from "../../dist/src/engine/extensive/extensive.js";
import { readBytes } from "../../dist/src/formats/files.js";
import { isStandardFormat, readStandard } from "../../dist/src/formats/standard.js";
import { meanValues } from "../../dist/src/program/program.js";
import { scratchFolder } from "../support/command.js";
import { mutateJson, mutateText, optimumOf, survives, writeFiles } from "../support/problem-files.js";
import { describeShared, sharedPath } from "../support/shared.js";

const read = (file, options) => readStandard(sharedPath(`data/formats/${file}`), options);

test("a standard format is known by its name", async () => {
  expect(["a.sof.json", "a.sof.json.gz", "A.COR", "a.cor.gz", "a.problem.json"].every(isStandardFormat)).toBe(true);
  expect(["case", "case.xlsx", "a.json", "a.lattice.json"].some(isStandardFormat)).toBe(false);
  await expect(readStandard("a.json")).rejects.toThrow(/Give a StochOptFormat file/);
});

describeShared("the reference problems", () => {
  const rows = parse(readFileSync(sharedPath("data/formats/expected.csv")), { columns: true });

  // These take longest as one program. The engine's tests meet the first two by decomposition.
  const isSlow = ({ file }) => /fxm3-16|stormg2-125|sslp/.test(file);
  test.each(rows.filter((row) => Number(row.scenarios) <= 1200 && !isSlow(row)))(
    "$file has its published optimum",
    async (row) => {
      const error = (await optimumOf(await read(row.file))) / Number(row.optimum) - 1;
      expect(Math.abs(error)).toBeLessThan(Number(row.tolerance));
    },
  );

  test.each(rows.filter((row) => Number(row.scenarios) > 1200))("$file has its stages and sense", async (row) => {
    const { program } = await read(row.file);
    expect(program.nodes.at(-1).stage).toBe(Number(row.stages));
    expect(program.sense.slice(0, 3)).toBe(row.sense);
    expect(program.templates.some((template) => template.integer.includes(1))).toBe(row.integer === "yes");
    // Only the gas storage problem is truly Markovian: one node at first, and then 100 in each of 23 stages.
    expect(program.nodes).toHaveLength(row.file.includes("msplib17") ? 2301 : Number(row.stages));
    expect(program.templates.length).toBeLessThanOrEqual(Number(row.stages));
  });

  // Its integer extensive form takes too long for a test.
  test("sslp has its published relaxation, and 130 whole variables", async () => {
    const { program } = await read("smps/sslp_5_25-50.cor");
    expect((await solveExtensive(program, { relaxIntegers: true })).objective).toBeCloseTo(-160.0633597, 6);
    expect(program.templates.map((template) => template.integer.filter(Boolean).length)).toEqual([5, 5 * 25]);
  });

  test("646,425 outcomes are listed", async () => {
    const { program, sample } = await read("smps/gbd.cor");
    expect(program.noises[1].probabilities).toHaveLength(646425);
    expect([sample, program.caveats]).toEqual([undefined, []]);
  });

  test("2^40 outcomes are sampled, stratified and by the seed, and the result says so", async () => {
    const { program, sample } = await read("smps/20term.cor.gz", { seed: 7, sampleSize: 200 });
    expect(sample).toMatchObject({ size: 200, stages: [{ stage: 2, outcomes: 2 ** 40 }] });
    expect(program.caveats[0]).toMatch(/1.10e12 outcomes.*sample of 200/);
    // The first variable is 15 or 25, equally likely: a Latin hypercube takes each exactly 100 times.
    expect(meanValues(program.noises[1])[0]).toBeCloseTo(20, 9);
    expect(sample.draw(0).noises).toEqual(program.noises);
    expect(sample.draw(1).noises[1].values).not.toEqual(program.noises[1].values);
    expect(sample.draw(1, 50).noises[1].probabilities).toHaveLength(50);
    expect(sample.draw(1).templates[1]).toBe(program.templates[1]);
    const other = await read("smps/20term.cor.gz", { seed: 8, sampleSize: 200 });
    expect(other.program.noises[1].values).not.toEqual(program.noises[1].values);
  });

  const stems = ["smps/lands3-dep", "smps/assets-small", "smps/env-1200", "sof/news_vendor", "sof/sldp_example_two_2"];
  test.each([...stems, "msp/hydro_thermal", "msp/msplib07_0_D"])(
    "spoilt copies of %s give a result or a located error",
    async (stem) => {
      const [format, prefix] = stem.split("/");
      const source = sharedPath(`data/formats/${format}`);
      const names = readdirSync(source).filter((name) => name.startsWith(`${prefix}.`));
      names.sort((a, b) => isStandardFormat(b) - isStandardFormat(a));
      const files = Object.fromEntries(names.map((name) => [name, readBytes(join(source, name)).toString()]));
      const [folder, random] = [scratchFolder(), randomStream(1, stem)];
      const verdicts = new Set();
      for (let trial = 0; trial < Number(process.env.MUTATIONS ?? 150); trial++) {
        const name = names[trial % names.length];
        const mutate = format !== "smps" && random() < 0.8 ? mutateJson : mutateText;
        const path = writeFiles({ ...files, [name]: mutate(files[name], random) }, folder);
        verdicts.add(await survives(() => readStandard(path)));
      }
      expect(verdicts).toEqual(new Set([true, false]));
    },
  );
});
