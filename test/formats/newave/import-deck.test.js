import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { readDeck } from "../../../dist/src/formats/newave/read-deck.js";
import { forebay, scratchFolder } from "../../support/command.js";
import { writeDeck } from "./synthetic-deck.js";
import { describeShared, sharedPath } from "../../support/shared.js";

const DECK = sharedPath("data/newave-deck");
const isBinary = (name) => /^(HIDR|VAZOES|POSTOS)/i.test(name);
const original = (name) => readFileSync(join(DECK, name), "latin1");
const readTable = (folder, name) =>
  parse(readFileSync(join(folder, `${name}.csv`)), { columns: true, cast: true, bom: true });
const rowsOf = ({ columns, rows }) =>
  rows.map((row) => Object.fromEntries(columns.map((column, at) => [column, row[at]])));

/** A copy of the deck; `edits` change its files, as Latin-1 text. */
function copyDeck(edits = {}, rename = (name) => name) {
  const folder = scratchFolder();
  for (const name of readdirSync(DECK)) {
    const content = (edits[name] ?? edits.all ?? ((text) => text))(original(name), name);
    if (content !== undefined) writeFileSync(join(folder, rename(name)), content, "latin1");
  }
  return folder;
}

/** Pads each record of a binary file with zeros. */
const widened = (from, to) => (text) =>
  text.replace(new RegExp(`.{${from}}`, "gs"), (record) => record.padEnd(to, "\0"));

test("the import can write a workbook", async () => {
  const { status, stdout } = await forebay(
    "import",
    "newave",
    writeDeck(),
    "--out",
    join(scratchFolder(), "case.xlsx"),
  );
  expect([status, stdout]).toEqual([0, expect.stringMatching(/2 reservoirs[^]*Not carried over/)]);
});

describeShared("the layouts that the release misread", () => {
  const tablesOf = (fault) => readDeck(sharedPath(`faults/newave-${fault}/deck`)).tables;

  test("surplus wind, a repeated link heading and the 832-byte register", () => {
    expect(rowsOf(tablesOf("surplus-dropped").renewables)).toMatchObject([{ area: "WINDY", max_mw: 80 }]);
    expect(rowsOf(tablesOf("repeated-link-header").links)).toMatchObject([{ max_mw: 100 }, { max_mw: 100 }]);
    expect(rowsOf(tablesOf("hidr-832").plants)).toMatchObject([{ max_mw: 10, productivity: 0.9 }]);
  });
});

describeShared("importing the January 2018 deck", () => {
  test("frozen at 2022, it has the load, thermals and inflows of brazil-plants", async () => {
    const out = join(scratchFolder(), "case");
    const { json } = await forebay("import", "newave", DECK, "--out", out, "--year", "2022", "--json");
    const reference = sharedPath("data/brazil-plants");
    const near = (value, slack) => expect.toSatisfy((found) => Math.abs(found - value) <= slack);
    for (const table of ["blocks", "deficit"]) expect(readTable(out, table)).toEqual(readTable(reference, table));
    expect(readTable(out, "thermals")).toMatchObject(
      readTable(reference, "thermals").map(({ name, max_mw, cost }) => ({ name, max_mw: near(max_mw, 0.011), cost })),
    );
    // That case leaves out four new plants, whose inflow it gives to those below, and its demand is net and 13% higher.
    const [inflows, theirs] = [out, reference].map((folder) => readTable(folder, "inflows"));
    const same = Object.keys(theirs[0]).filter((name) =>
      theirs.every((row, month) => row[name] === inflows[month][name]),
    );
    expect(Object.keys(theirs[0]).filter((name) => !same.includes(name))).toEqual(["TELES PIRES", "MAUA"]);
    const [small, profiles] = ["renewables", "profiles"].map((table) => readTable(out, table));
    const net = readTable(out, "demand").map((row, index) =>
      small.map(({ name, area, max_mw }) => row[area] - max_mw * profiles[index][name]),
    );
    expect(net).toEqual(
      readTable(reference, "demand").map((row) => small.map(({ area }) => near(row[area] / 1.13, 0.1))),
    );
    expect(readFileSync(join(out, "study.yaml"), "utf8")).toMatch(/start: 2022-01-01\nstages: 60\n/);

    const report = readFileSync(join(out, "not-carried-over.txt"), "utf8");
    for (const item of [...json.notCarriedOver, ...json.adjustments]) expect(report).toContain(item);
    for (const item of json.notCarriedOver.slice(0, -1)) expect(item).toMatch(/\d (MW|GWh)/);
    expect(await forebay("import", "newave", DECK, "--out", out)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/already exists/),
    });
  });

  test("units enter on the dates of EXPH", () => {
    const changes = rowsOf(readDeck(DECK).tables.changes);
    const steps = changes.filter(({ name, column }) => name === "BELO MONTE" && column === "max_mw");
    expect(steps.map(({ value }) => Math.round(value / 611.1))).toEqual([7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17]);
    expect([steps[0].to, steps[10].to]).toEqual(["2018-02-28", "2020-07-31"]);
  });

  test("lower-case names, CRLF and 600 gauges give the same case", () => {
    const all = (text, name) => (isBinary(name) ? text : text.replaceAll("\n", "\r\n"));
    const edits = { all, "VAZOES.DAT": widened(4 * 320, 4 * 600), "HIDR.DAT": (text) => text.padEnd(792 * 600, "\0") };
    expect(readDeck(copyDeck(edits, (name) => name.toLowerCase())).tables).toEqual(readDeck(DECK).tables);
  });

  test("another year has its own demand, minimums and dated costs", () => {
    const { settings, tables } = readDeck(DECK, 2018);
    expect(settings.start).toBe("2018-01-01");
    const thermal = (name) => rowsOf(tables.thermals).find((row) => row.name === name);
    expect(thermal("BAIXADA FLU").cost).toBeCloseTo((2 * 114.59 + 10 * 88.32) / 12, 2);
    expect(thermal("ANGRA 1").min_mw).toBeCloseTo((10 * 520 + 177.83 + 326.69) / 12, 2);
    expect(tables.blocks.rows[0]).toEqual([1, "heavy", 0.1048]);
    expect(() => readDeck(DECK, 2030)).toThrow(/covers 2018 to 2022/);
  });

  test("a study that starts in May is shorter, and starts on May's inflow", () => {
    const folder = copyDeck({
      "DGER.DAT": (text) => text.replace("MES INICIO DO ESTUDO    1", "MES INICIO DO ESTUDO    5"),
    });
    const { settings, tables } = readDeck(folder, 2018);
    expect(settings).toMatchObject({ start: "2018-05-01", stages: 56 });
    const mays = rowsOf(tables.inflows).filter((row) => row.season === 5);
    expect(rowsOf(tables.reservoirs)[1].first_inflow).toBeCloseTo(
      mays.reduce((total, row) => total + row.BATALHA, 0) / 86,
      1,
    );
    // February 2018 is before the study, so that season has the share of 2019.
    expect(tables.blocks.rows[3]).toEqual([2, "heavy", 0.107]);
  });

  test("a diversion on other gauges is not mended blindly", () => {
    const folder = copyDeck({ "CONFHD.DAT": (text) => text.replace("JORDAO         70", "JORDAO         73") });
    const { tables, adjustments } = readDeck(folder);
    expect(rowsOf(tables.reservoirs).find((row) => row.name === "JORDAO").spills_to).toBe("SLT.SANTIAGO");
    expect(adjustments.join()).not.toMatch(/Iguaçu/);
  });

  test.each([
    [{ "TERM.DAT": () => undefined }, /It has no TERM.DAT/],
    [
      { "TERM.DAT": (text) => text.replace("640.", "6x0.") },
      /TERM.DAT, row 3: Characters 20 to 24 should hold the capacity/,
    ],
    [{ "HIDR.DAT": (text) => text.slice(1) }, /HIDR.DAT: .* not whole records/],
    [{ "VAZOES.DAT": (text) => text.slice(0, 128000) }, /VAZOES.DAT: It does not hold the record of 1931 to 2016/],
    [
      { "CONFHD.DAT": (text) => text.replace("211     6", "211     4") },
      /CONFHD.DAT, row 3: The river below FUNIL-GRANDE comes back/,
    ],
  ])("fault %# is refused with its place", (edits, message) => {
    expect(() => readDeck(copyDeck(edits))).toThrow(message);
  });
});
