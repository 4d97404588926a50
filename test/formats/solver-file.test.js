import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { writeLpFile } from "../../dist/src/formats/lp-file.js";
import { writeMpsFile } from "../../dist/src/formats/mps-file.js";
import { createHighsModel, loadHighs, runToVerdict } from "../../dist/src/lp/highs.js";
import { LinearProgramBuilder } from "../../dist/src/lp/linear-program.js";
import { scratchFolder } from "../support/command.js";

beforeAll(loadHighs);

/** Each column has a limit of another kind and a name that a reader could trip on; the last is its optimal value. */
const COLUMNS = [
  ["inflow São Simão [m³/s]", { upper: 4, cost: -2 }, 4],
  ["inflow São Simão (m³/s)", { lower: -2, cost: 1 }, -2],
  ["1st", { lower: -Infinity, upper: -3, cost: -1 }, -3],
  ["e1", { lower: 1e-7, upper: 1e-7, cost: 1e7 }, 1e-7],
  ["free", { lower: -Infinity, cost: 1 }, -7],
  ["End", { integer: true, cost: -1 }, 5],
  ["", { cost: -1 }, 9],
  ["水".repeat(300), { cost: 1 }, 6],
  ["objective", { lower: -5, upper: -1, integer: true, cost: 2 }, -5],
];

function awkwardProgram(sign) {
  const builder = new LinearProgramBuilder();
  for (const [name, options] of COLUMNS) builder.addColumn(name, { ...options, cost: sign * options.cost });
  builder.constant = sign * 100;
  builder.addRow("st", [[4, 1]], { lower: -7, upper: 3 });
  builder.addRow("st", [[5, 2]], { upper: 11 });
  builder.addRow("RHS", [[6, 1]], { lower: 2, upper: 9 });
  builder.addRow(
    "a: b <= c",
    [
      [7, 1],
      [0, -1],
      [1, 0],
    ],
    { equals: 2 },
  );
  builder.addRow("no limit", [[0, 1]], {});
  builder.addRow("no terms", [], { lower: -1 });
  return builder;
}

describe.each([
  ["lp", writeLpFile],
  ["mps", writeMpsFile],
])("an %s file, read by HiGHS", (format, write) => {
  function solve(builder, sense) {
    const path = join(scratchFolder(), `stage 1.${format}`);
    write(path, builder.build(), sense);
    const model = createHighsModel();
    model.readModel({ format, data: readFileSync(path) });
    const result = {
      status: runToVerdict(model),
      objective: model.getObjectiveValue(),
      values: [...model.getSolution().colValue],
    };
    model.dispose();
    return result;
  }

  test.each([
    ["minimize", 1],
    ["maximize", -1],
  ])("has the same solution when it is to %s", (sense, sign) => {
    const { objective, values } = solve(awkwardProgram(sign), sense);
    expect(values).toEqual(COLUMNS.map(([, , value]) => expect.closeTo(value, 9)));
    expect(objective).toBeCloseTo(sign * (100 - 8 - 2 + 3 + 1 - 7 - 5 - 9 + 6 - 10), 9);
  });

  test("keeps a row whose limits conflict infeasible", () => {
    const builder = awkwardProgram(1);
    builder.addRow("conflict", [[0, 1]], { lower: 2, upper: 1 });
    expect(solve(builder).status).toBe("infeasible");
  });
});
