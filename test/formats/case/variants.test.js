import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { gzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { InputError } from "../../../dist/src/common/errors.js";
import { randomStream } from "../../../dist/src/common/random.js";
import { scratchFolder } from "../../support/command.js";
import { editedCase, example, faultsOf, fixture, studyOf } from "./support.js";
import { longTest } from "../../support/long.js";

const isNumber = (cell) => /^-?\d+(\.\d+)?$/.test(cell);
const quote = (cell) => `"${cell.replaceAll('"', '""')}"`;
const csv = (rows, separator = ",", end = "\n") =>
  rows.map((row) => row.map((cell) => (cell.includes(separator) ? quote(cell) : cell)).join(separator) + end).join("");
const mapBody = ([header, ...rows], change) => [
  header,
  ...rows.map((row) => row.map((cell, at) => change(cell, header[at]))),
];
const mapNumbers = (rows, change) =>
  mapBody(rows, (cell, column) => (isNumber(cell) && column !== "year" ? change(cell) : cell));
const inLocale = (locale) => (cell) => Number(cell).toLocaleString(locale, { maximumFractionDigits: 20 });
const monthName = (locale, month) => (cell, column) =>
  column === "season" && isNumber(cell) ? new Date(2001, cell - 1, 15).toLocaleString(locale, { month }) : cell;
const dated = (format) => (rows) =>
  csv(
    rows[0][0] === "year"
      ? rows.map(([year, month, ...rest], index) => [index ? format(year, month) : "Date", ...rest])
      : rows,
  );
const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
const gaps = (spelling) => (rows) =>
  csv(mapBody(rows, (cell, column) => (["NA", ""].includes(cell) && !/name|block/.test(column) ? spelling : cell)));

/** Each takes a table's rows and gives the file, with the setting that may be needed to decide it. */
const VARIANTS = {
  "a byte-order mark": [(rows) => `\ufeff${csv(rows)}`],
  "UTF-16 with tabs": [(rows) => utf16(csv(rows, "\t", "\r\n")), { "files.decimal": "point" }],
  "big-endian UTF-16": [(rows) => utf16(csv(rows)).swap16()],
  "UTF-16 without a mark": [(rows) => Buffer.from(csv(rows), "utf16le")],
  "Windows-1252": [(rows) => Buffer.from(csv(rows), "latin1")],
  "accents apart": [(rows) => csv(rows).normalize("NFD")],
  "old Mac line ends": [(rows) => csv(rows, ",", "\r")],
  gzip: [(rows) => gzipSync(csv(rows))],
  "semicolons and decimal commas": [
    (rows) =>
      csv(
        mapNumbers(rows, (cell) => cell.replace(".", ",")),
        ";",
      ),
    { "files.decimal": "comma" },
  ],
  "a sep= line": [(rows) => `sep=;\n${csv(rows, ";")}`, { "files.decimal": "point" }],
  "thousands commas": [(rows) => csv(mapNumbers(rows, inLocale("en"))), { "files.decimal": "point" }],
  "thousands points": [(rows) => csv(mapNumbers(rows, inLocale("de")), ";"), { "files.decimal": "comma" }],
  "thousands spaces": [(rows) => csv(mapNumbers(rows, inLocale("fr")), ";"), { "files.decimal": "comma" }],
  "thousands apostrophes": [(rows) => csv(mapNumbers(rows, inLocale("de-CH")))],
  "quotes and stray spaces": [
    (rows) =>
      csv(
        rows.map((row) => row.map((cell) => ` ${quote(cell)} `)),
        ",",
      ),
  ],
  "no-break spaces": [(rows) => csv(rows).replaceAll(" ", "\u00a0")],
  "keywords in capitals": [
    ([header, ...rows]) =>
      csv([header.map((name) => (/^[a-z_\d]+$/.test(name) ? name.toUpperCase().replaceAll("_", " ") : name)), ...rows]),
  ],
  "references in capitals": [
    (rows) =>
      csv(
        mapBody(rows, (cell, column) =>
          /^(area|reservoir|plant|unit|from|.*to)$/.test(column) ? cell.toUpperCase() : cell,
        ),
      ),
  ],
  "empty rows and columns": [(rows) => csv(rows.flatMap((row) => [["", ...row, ""], [" "], ["", "", ""]]))],
  "a title": [(rows) => `System data, revised; final\nExported,2030-01-05\n\n${csv(rows)}`],
  "notes and comments": [
    ([header, ...rows]) => csv([[...header, "Notes"], ["# checked"], ...rows.map((row) => [...row, "ok"])]),
  ],
  "English month names": [(rows) => csv(mapBody(rows, monthName("en", "long")))],
  "Portuguese month names": [(rows) => csv(mapBody(rows, monthName("pt", "short")))],
  "French month names": [(rows) => csv(mapBody(rows, monthName("fr", "short")))],
  "ISO dates": [dated((year, month) => `${year}-${month.padStart(2, "0")}-15 00:00:00`)],
  "day-first dates": [dated((year, month) => `01/${month}/${year}`), { "files.date_order": "day-first" }],
  "month-first dates": [dated((year, month) => `${month}/1/${year}`), { "files.date_order": "month-first" }],
  "serial dates": [dated((year, month) => String(Date.UTC(year, month - 1) / 864e5 + 25569))],
  "n/a for a gap": [gaps("n/a")],
  "a dash for a gap": [gaps("-")],
};

describe.each([
  ["the example", example],
  ["the format 1 case", fixture],
])("each table of %s", (_, base) => {
  const files = readdirSync(base).filter((name) => name.endsWith(".csv"));
  it.each(Object.entries(VARIANTS))(
    "is read the same with %s, or names the deciding setting",
    async (_, [write, decider]) => {
      const clean = await studyOf(base);
      const folder = editedCase(Object.fromEntries(files.map((file) => [file, (text) => write(parse(text))])), base);
      const faults = await faultsOf(folder);
      for (const fault of faults)
        expect(fault).toMatch(new RegExp(`${Object.keys(decider ?? { none: "" })}|more faults follow`));
      const study = await studyOf(folder, faults.length > 0 ? decider : {});
      if (!isDeepStrictEqual(study, clean)) expect(study).toEqual(clean);
      expect(study.system.thermals).toEqual(clean.system.thermals);
    },
  );
});

describe("an ambiguous file", () => {
  const deficit = async (text, overrides) =>
    (await studyOf(editedCase({ "deficit.csv": text }), overrides)).system.deficit;

  it("is never guessed at: 2.500 between semicolons waits for files.decimal", async () => {
    const text = "depth;cost\n1;2.500\n";
    await expect(deficit(text)).rejects.toThrow(/row 2, column "cost".*2.5 if.*2500 if.*files.decimal/);
    expect(await deficit(text, { "files.decimal": "comma" })).toEqual([{ depth: 1, cost: 2500 }]);
    expect(await deficit(text, { "files.decimal": "point" })).toEqual([{ depth: 1, cost: 2.5 }]);
  });

  it("is decided by its other numbers, and a clean file is untouched by the setting", async () => {
    expect(await deficit("depth;cost\n0,5;2.500\n")).toEqual([{ depth: 0.5, cost: 2500 }]);
    expect(await deficit("depth,cost\n1,2.500\n", { "files.decimal": "comma" })).toEqual([{ depth: 1, cost: 2.5 }]);
    await expect(deficit("depth;cost\n0.5;2.500\n", { "files.decimal": "comma" })).rejects.toThrow(/also has "0.5"/);
  });

  it("needs files.encoding for a code page that is not Western", async () => {
    const bytes = Buffer.concat([
      Buffer.from("name,from\n"),
      Buffer.from([0xc2, 0xee, 0xeb, 0xe3, 0xe0]),
      Buffer.from(",Upper\n"),
    ]);
    const folder = editedCase({ "canals.csv": bytes });
    expect(await faultsOf(folder)).toEqual([expect.stringMatching(/^canals.csv:2: .*files.encoding/)]);
    expect((await studyOf(folder, { "files.encoding": "cp1251" })).system.canals[0].name).toBe("Волга");
  });

  it("keeps the signs that Windows-1252 has and Latin-1 lacks", async () => {
    const folder = editedCase({ "canals.csv": Buffer.from("name,from\nC\x9cur d\x92eau,Upper\n", "latin1") });
    expect((await studyOf(folder)).system.canals[0].name).toBe("Cœur d’eau");
  });

  it("takes -999 for a gap or a value only when told", async () => {
    const folder = editedCase({ "inflows.csv": ["NA", "-999"] });
    const valueWith = async (gap) => (await studyOf(folder, { "files.gap": gap })).record.values[2][3][1];
    expect([await valueWith("-999"), await valueWith("none")]).toEqual([NaN, -999]);
  });

  it.each([
    ["a row of totals", "depth,cost\n1,5\nTotal,5\n", /row 3: .*totals/],
    ["a row of units", "depth,cost\nshare,$/MWh\n1,5\n", /row 2: .*units/],
    ["data above the header", "0.5,5\ndepth,cost\n1,9\n", /row 1: .*above the header/],
    ["decimal commas between commas", "depth,cost\n1,25,5\n", /row 2: It has 3 cells/],
    ["no header", "1,5\n", /No header/],
    ["nothing", "", /It is empty/],
  ])("names %s", (_, text, message) => expect(deficit(text)).rejects.toThrow(message));
});

describe("a damaged case gives a study or located faults", () => {
  const JUNK = [
    "",
    ",",
    ";",
    "\n",
    '"',
    "-",
    "0",
    "1e308",
    "NaN",
    "#",
    ": ",
    "[",
    "<",
    ">",
    "\0",
    "é",
    "99999999",
    "Upper",
    "__proto__",
    "*a",
  ];

  function mutate(text, random) {
    const pick = (count) => Math.floor(random() * count);
    const pieces = text.split(/(?<=[,\n>])/);
    const [at, other] = [pick(pieces.length), pick(pieces.length)];
    const kind = pick(5);
    if (kind === 0) return text.slice(0, pick(text.length));
    if (kind === 1) return pieces.toSpliced(at, 1 + pick(12)).join("");
    if (kind === 2) return pieces.with(at, pieces[other]).join("");
    return pieces.with(at, JUNK[pick(JUNK.length)] + (kind === 3 ? pieces[at] : pieces[at].slice(-1))).join("");
  }

  async function outcomeOf(path) {
    try {
      const { system, stages, discount } = await studyOf(path);
      // JSON shows NaN, and a hole in an array, as null. Only an open range of stages may be infinite.
      expect(JSON.stringify([system, stages, discount]).replaceAll('"last":null', "")).not.toContain("null");
      return "read";
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.problems.filter(({ file, message }) => !file || /\bundefined\b/.test(message))).toEqual([]);
      return "refused";
    }
  }

  const rounds = Number(process.env.MUTATIONS ?? 300);

  longTest("as a folder", async () => {
    const [folder, files, outcomes] = [editedCase({}), readdirSync(fixture), new Set()];
    for (let round = 0; round < rounds; round++) {
      const path = join(folder, files[round % files.length]);
      const text = readFileSync(path, "utf8");
      writeFileSync(path, mutate(text, randomStream(1, round)));
      outcomes.add(await outcomeOf(folder));
      writeFileSync(path, text);
    }
    expect([...outcomes].sort()).toEqual(["read", "refused"]);
  });

  it("as a workbook", async () => {
    const [bytes, path, outcomes] = [readFileSync(`${fixture}.xlsx`), join(scratchFolder(), "case.xlsx"), new Set()];
    const parts = unzipSync(bytes);
    for (let round = 0; round < rounds / 3; round++) {
      const random = randomStream(2, round);
      const name = Object.keys(parts)[round % Object.keys(parts).length];
      const inside = () => zipSync({ ...parts, [name]: strToU8(mutate(strFromU8(parts[name]), random)) }, { level: 0 });
      writeFileSync(path, round % 4 ? inside() : bytes.with(Math.floor(random() * bytes.length), 255));
      outcomes.add(await outcomeOf(path));
    }
    expect([...outcomes].sort()).toEqual(["read", "refused"]);
  });
});
