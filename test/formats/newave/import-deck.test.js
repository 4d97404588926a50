import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { randomStream } from "../../../dist/src/common/random.js";
import { readCase } from "../../../dist/src/formats/case/read-case.js";
import { readDeck } from "../../../dist/src/formats/newave/read-deck.js";
import { forebay, scratchFolder } from "../../support/command.js";
import { mutateText, survives } from "../../support/problem-files.js";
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

describeShared("importing the January 2018 deck", () => {
  test("gives brazil-plants, but for its demand factor of 1.13 and the last digit", async () => {
    const out = join(scratchFolder(), "case");
    const { json } = await forebay("import", "newave", DECK, "--out", out, "--json");
    const reference = sharedPath("data/brazil-plants");
    for (const table of ["reservoirs", "plants", "units", "thermals", "inflows", "blocks", "deficit"]) {
      expect(readTable(out, table), table).toEqual(readTable(reference, table));
    }
    const near = (value, slack) =>
      typeof value === "number" ? expect.toSatisfy((found) => Math.abs(found - value) <= slack) : value;
    const links = readTable(reference, "links").map((link) => ({ ...link, max_mw: near(link.max_mw, 0.1001) }));
    expect(readTable(out, "links")).toEqual(links);
    const demand = readTable(reference, "demand").map(({ season, block, ...areas }) => ({
      season,
      block,
      ...Object.fromEntries(Object.entries(areas).map(([area, load]) => [area, near(load / 1.13, 0.1)])),
    }));
    expect(readTable(out, "demand")).toEqual(demand);
    expect(readFileSync(join(out, "study.yaml"), "utf8")).toMatch(
      /start: 2022-01-01\nstep: month\nstages: 60\ndiscount: 0.9906\n/,
    );
    await readCase(out, {});

    const report = readFileSync(join(out, "not-carried-over.txt"), "utf8");
    for (const item of [...json.notCarriedOver, ...json.adjustments]) expect(report).toContain(item);
    expect(report).toMatch(/--set risk.lambda=0.4 --set risk.alpha=0.5/);
    expect(report).toMatch(/11 fictitious[^]*4 hydro plants that are not built[^]*36 thermal plants/);
    const converted = /^(CASO|ARQUIVOS|SISTEMA|C_ADIC|CONFHD|REE|VAZOES|CONFT|TERM|EXPT|CLAST)\./;
    for (const name of readdirSync(DECK).filter((name) => !converted.test(name))) expect(report).toContain(name);

    expect(await forebay("import", "newave", DECK, "--out", out)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/already exists/),
    });
  });

  test("can write a workbook", async () => {
    const { status, stdout } = await forebay("import", "newave", DECK, "--out", join(scratchFolder(), "case.xlsx"));
    expect([status, stdout]).toEqual([0, expect.stringMatching(/147 reservoirs[^]*Not carried over/)]);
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

  test("spoilt decks give a case or a located error", async () => {
    const [folder, random, verdicts] = [copyDeck(), randomStream(1), new Set()];
    const names = "CASO ARQUIVOS DGER SISTEMA C_ADIC PATAMAR CONFHD REE CONFT TERM EXPT CLAST CVAR HIDR VAZOES".split(
      " ",
    );
    for (let trial = 0; trial < Number(process.env.MUTATIONS ?? 45); trial++) {
      const name = `${names[trial % names.length]}.DAT`;
      writeFileSync(join(folder, name), mutateText(original(name), random), "latin1");
      verdicts.add(await survives(() => readDeck(folder)));
      writeFileSync(join(folder, name), original(name), "latin1");
    }
    expect(verdicts.size).toBe(2);
  });
});
