import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import Ajv from "ajv";
import fc from "fast-check";
import { format } from "prettier";
import { describe, expect, it } from "vitest";
import { parse } from "yaml";
import { readCase } from "../../../dist/src/formats/case/read-case.js";
import { plainYamlEntries } from "../../../dist/src/formats/case/setting-entries.js";
import { SETTINGS, studySchema } from "../../../dist/src/formats/case/setting-specs.js";
import { parseYamlEntries } from "../../../dist/src/formats/case/setting-yaml.js";
import { riskFromOverrides } from "../../../dist/src/formats/case/settings.js";
import { caseTables } from "../../../dist/src/formats/case/table-specs.js";
import { editedCase, example, faultsOf, fixture, studyOf } from "./support.js";

const docs = (name) => readFileSync(new URL(`../../../docs/${name}`, import.meta.url), "utf8");

describe("--set", () => {
  it("replaces a key, and removes one or a group when empty", async () => {
    const study = await studyOf(fixture, { Stages: "2", hours: "", risk: "", "inflows.branching": "1,3" });
    expect(study).toMatchObject({ stages: 2, hours: undefined, risk: undefined, inflows: { branching: [1, 3] } });
  });

  it("sets aside, aloud, what the case has for another model", async () => {
    const { study, notices } = await readCase(fixture, { "inflows.model": "historical", "risk.measure": "mean" });
    expect([study.inflows, study.risk]).toEqual([{ model: "historical" }, { measure: "mean" }]);
    expect(notices.filter((notice) => notice.includes("set aside"))).toHaveLength(8);
  });

  it("lets a number of scenarios replace the case's branching", async () => {
    const { inflows } = await studyOf(fixture, { "inflows.scenarios": "auto" });
    expect([inflows.scenarios, inflows.branching]).toEqual(["auto", undefined]);
  });

  it.each([
    [{ "inflows.nodes": "3" }, /^--set:: inflows.nodes would have no effect/],
    [{ stage: "3" }, /^--set:: .*Did you mean "stages"/],
    [{ lambda: "0.5" }, /Did you mean "risk.lambda"/],
    [{ inflows: "par" }, /is a group of settings/],
    [{ constructor: "1" }, /no setting "constructor"/],
    [{ "terminal.stage": "3" }, /no terminal.policy/],
    [{ cyclic: "true" }, /whole year/],
  ])("refuses %o", async (overrides, message) => {
    expect(await faultsOf(fixture, overrides)).toEqual([expect.stringMatching(message)]);
  });

  it("takes a path from the working folder, while the case's own start from the case", async () => {
    const folder = editedCase({ "study.yaml": (text) => `${text}terminal:\n  policy: ../long\n` });
    expect((await studyOf(folder)).terminalPolicy).toBe(join(folder, "../long"));
    expect((await studyOf(folder, { "terminal.policy": "long" })).terminalPolicy).toBe(resolve("long"));
  });

  it("gives other inputs a risk measure and nothing else", () => {
    expect(riskFromOverrides({})).toBeUndefined();
    expect(riskFromOverrides({ "risk.lambda": "0,1", "risk.alpha": "5%" })).toEqual({
      measure: "cvar",
      lambda: 0.1,
      alpha: 0.05,
    });
    expect(riskFromOverrides({ "risk.gamma": "1e-6" })).toEqual({ measure: "entropic", gamma: 1e-6 });
    expect(() => riskFromOverrides({ stages: "3" })).toThrow(/only to a case/);
  });
});

it("reads plain YAML as the full parser does, or leaves it to that", () => {
  const pieces = [
    ["", " ", "  ", "  ", "", "    "],
    ["a", "risk", "b_c"],
    [":", ": ", ": ", ":  "],
    ["", "1", "x y", "é, (z)", "null", "a: b", "[1]", "1 "],
    ["", "", " # note", "# glued", " #"],
  ];
  const line = fc.tuple(...pieces.map((choices) => fc.constantFrom(...choices))).map((parts) => parts.join(""));
  const withoutNotes = (entries) => entries.map(({ key, value, place }) => ({ key, value, place }));
  let plainCount = 0;
  const agrees = (lines) => {
    const plain = plainYamlEntries(lines.join("\n"), "study.yaml");
    if (!plain) return;
    plainCount++;
    expect(withoutNotes(plain)).toEqual(withoutNotes(parseYamlEntries(lines.join("\n"), "study.yaml")));
  };
  fc.assert(fc.property(fc.array(line, { minLength: 1, maxLength: 3 }), agrees), { seed: 1, numRuns: 20_000 });
  expect(plainCount).toBeGreaterThan(500);
});

describe("the JSON Schema", () => {
  const isValid = new Ajv().compile(studySchema());
  const settingsOf = (folder) => parse(readFileSync(join(folder, "study.yaml"), "utf8"));

  it("is the published one (`npx vitest run -u` renews it)", async () => {
    const text = await format(JSON.stringify(studySchema(), null, 2), { parser: "json", printWidth: 120 });
    await expect(text).toMatchFileSnapshot("../../../docs/study.schema.json");
  });

  it("accepts what the reader accepts", () => {
    expect([fixture, example].map((folder) => isValid(settingsOf(folder)))).toEqual([true, true]);
  });

  it.each([{ stages: 0 }, { stages: 1.5 }, { discont: 1 }, { step: "year" }, { risk: { lambda: [2] } }, { format: 2 }])(
    "refuses %o",
    (fault) => {
      expect(isValid({ ...settingsOf(fixture), ...fault })).toBe(false);
    },
  );
});

it("has every setting, table and column in the reference", () => {
  const reference = docs("reference/case-format.md");
  const settings = reference + docs("guides/day-ahead.md");
  const missing = Object.keys(SETTINGS).filter((key) => !settings.includes(`\`${key}\``));
  for (const [table, { columns }] of Object.entries(caseTables(12))) {
    const section = reference.split(`### \`${table}\``)[1]?.split("\n#")[0] ?? "";
    // A polynomial's coefficients are listed as a range.
    const listed = Object.keys(columns).filter((column) => !/_[1-5]$/.test(column));
    missing.push(
      ...listed.filter((column) => !section.includes(`\`${column}\``)).map((column) => `${table}.${column}`),
    );
  }
  expect(missing).toEqual([]);
});
