/** Each of a deck's files, on a synthetic deck whose values follow on paper. Stage 1 is July 2030. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { randomStream } from "../../../dist/src/common/random.js";
import { readCase } from "../../../dist/src/formats/case/read-case.js";
import { importDeck } from "../../../dist/src/formats/newave/import-deck.js";
import { readDeck } from "../../../dist/src/formats/newave/read-deck.js";
import { periodsOf } from "../../../dist/src/hydro/calendar.js";
import { blockSharesIn, systemAt } from "../../../dist/src/hydro/changes.js";
import { readProblem, train } from "../../../dist/src/index.js";
import { scratchFolder } from "../../support/command.js";
import { mutateText, survives } from "../../support/problem-files.js";
import { at, confhd, dger, FILES, headed, hidr, sistema, vazoes, writeDeck, yearRow, years } from "./synthetic-deck.js";

async function imported(files, { year, set = {} } = {}) {
  const out = join(scratchFolder(), "case");
  const lists = await importDeck(writeDeck(files), out, year);
  const { study } = await readCase(out, set);
  const systems = periodsOf(study).map((period) => systemAt(study.system, period));
  const values = (table, name, field, stages) =>
    stages.map((stage) => systems[stage - 1][table].find((row) => row.name === name)[field]);
  const cost = async (stages) => {
    const set = { end: "", stages: String(stages), "inflows.model": "tree", "inflows.scenarios": "1" };
    return (await train(await readProblem(out, { set }), { workers: 1 })).bound;
  };
  return { study, values, cost, ...lists };
}

const near = (...values) => values.map((value) => expect.closeTo(value, 2));
const repeated = (text, width) => Array(12).fill(text.padEnd(width));
const byBlock = (label, values, start, width) =>
  values.map((value, block) => yearRow(block === 0 ? label : "", repeated(value.toFixed(4), width), start, width));
const factors = (values) => [2030, 2031].flatMap((year) => byBlock(`   ${year}`, values, 8, 7));

const PATAMAR = [
  ...headed(2, "  2"),
  ...headed(3, ...byBlock("2030", [0.5, 0.5], 6, 8), ...byBlock("2031", [0.25, 0.75], 6, 8)),
  ...headed(4, "   1", ...factors([1.2, 0.8]), "9999"),
  ...headed(5, "   2   1", ...factors([1.2, 0.8]), "9999"),
  ...headed(4, "   2   1", ...factors([0, 2]), "9999"),
];

const EVERYTHING = {
  DGER: dger({ 33: 1, 34: 2, 37: 1, 41: 1, 43: 1, 47: 1, 55: 1, 57: 1, 61: 2, 64: 1 }, [
    ["SAZ. VMAXT PER. EST.", 1],
    ["REST. TURBINAMENTO", 1],
    ["ESTACOES BOMBEAMENTO", 1],
  ]),
  PATAMAR,
  MODIF: headed(
    2,
    ...[" USINA 1", " VOLMAX 50 '%'", " TEIF 10", " IP 50", " VAZMIN 3", " VAZMINT 1 2031 6", " VAZMINT 1 POS 7"],
    ...[
      " VMAXT 3 2031 40 '%'",
      " VMAXT 5 2031 100 '%'",
      " VMINT 8 2030 120 'h'",
      " CFUGA 9 2030 25",
      " TURBMAXT 8 2030 4.5",
    ],
    ...[" TURBMINT 7 2030 2", " COTAREA 0.2D+01 0 0 0 0", " COEFEVAP 62 7", " CDESVIO 2 5"],
  ),
  DSVAGUA: headed(
    2,
    ...[
      [1, -1.5],
      [1, -0.5],
      [2, 0.5],
    ].map(([plant, flow]) => yearRow(`2031    ${plant}`, flow, 9, 7)),
    "9999",
  ),
  PENALID: headed(2, at({ 1: "VAZMIN", 15: "3600.00", 38: 1 }), at({ 1: "GHMIN", 15: "700.00" })),
  GHMIN: headed(2, "  1   8 2030  1     8.0", "  1   8 2030  2     4.0", "999"),
  RE: [...headed(2, "  5     1   2", "999"), ...headed(2, "  5  8 2030  9 2030 0      15.00", "999")],
  AGRINT: [...headed(3, "   1   2   1  2.0000", " 999"), ...headed(3, "   1   8 2030  8 2030     30.     -1.", " 999")],
  LOSS: [
    ...headed(2, " 9999"),
    "FAT. PERDA INTERLIGACAO",
    "HEADING",
    " 0002 0001",
    ...[2030, 2031].flatMap((year) =>
      [`      ${year}`, ""].map((label) => yearRow(label, repeated(".0200", 6), 14, 6)),
    ),
    " 9999",
  ],
  CURVA: [
    ...headed(1, "   1  11   1"),
    ...headed(2, "   1       1200.00", " 999"),
    ...headed(3, "   1", yearRow(2030, 10, 5, 6), yearRow(2031, 20, 5, 6), "9999"),
  ],
  CVAR: [
    ...headed(2, "  50.0   50.0"),
    ...[
      [25, 25],
      [10, 30],
    ].flatMap(([first, later]) => ["VALORES", "HEADING", yearRow(2030, first, 5, 7), yearRow(2031, later, 5, 7)]),
  ],
  MANUTT: headed(2, at({ 19: 7, 40: "25072030", 50: 14, 56: "155.00" })),
  EXPT: headed(2, at({ 3: 7, 5: "GTMIN", 14: "10.00", 20: " 3 2031", 28: " 4 2031" })),
  ADTERM: headed(2, at({ 4: 7, 7: "GAS", 21: 2 }), at({ 24: "20.00 20.00" }), at({ 24: "500.00 500.00" }), " 9999"),
  VAZPAST: headed(
    2,
    "MESPLAN = 7  ANOPLAN = 2030",
    ...[1, 2].map((gauge) =>
      yearRow(
        `    ${gauge}`,
        Array.from({ length: 12 }, (_, month) => gauge * (month + 1)),
        18,
        10,
      ),
    ),
  ),
};

test("a surplus of small plants is exported, up to the link's limit", async () => {
  // July: TOWN's 100 MW less 25 from COAST, 18 from the lake and 1.8 from the weir, at 100 a MWh.
  expect(await (await imported()).cost(1)).toBeCloseTo((100 - 25 - 18 - 1.8) * 744 * 100, 0);
});

test("a stage has its own year's block shares, and each block its own link limit", async () => {
  // Half of July each. First COAST takes 40 MW and lacks 10; then it sends 20 of the 30 MW that the link carries at most.
  const gasMw = 120 + 40 - 19.8 + (80 - 20 - 19.8);
  expect(await (await imported({ PATAMAR })).cost(1)).toBeCloseTo(372 * (100 * gasMw + 5000 * 10), 0);
});

test("the years follow the deck into the post-study, and a frozen year repeats", async () => {
  const { study, values } = await imported();
  expect(study).toMatchObject({ start: "2030-07-01", lastDay: "2032-12-31", stages: 30 });
  expect([0, 17, 18].map((stage) => study.system.demand.mw[stage][0])).toEqual([
    [100, 50],
    [100, 50],
    [110, 50],
  ]);
  expect(values("thermals", "GAS", "cost", [6, 7, 30])).toEqual([100, 120, 120]);
  const frozen = await imported(EVERYTHING, { year: 2031 });
  expect(frozen.study).toMatchObject({ start: "2031-07-01", stages: 18 });
  expect(frozen.values("thermals", "GAS", "minMw", [1, 9, 10, 11])).toEqual([0, 10, 10, 0]);
  expect(frozen.values("thermals", "GAS", "cost", [1, 18])).toEqual([120, 120]);
});

test("a repeated link heading and the 832-byte register give the same case", () => {
  const SISTEMA = sistema({ links: ["   1   2", ...years(40), at({ 3: 1, 7: 2, 23: 1 }), ...years(25)] });
  expect(readDeck(writeDeck({ SISTEMA, HIDR: hidr(832) })).tables).toEqual(readDeck(writeDeck()).tables);
});

test("a minimum exchange is a priced constraint", async () => {
  const links = ["   1   2", ...years(40), "", ...years(25), at({ 3: 1, 7: 2, 23: 1 }), ...years(5), "", ...years(0)];
  const { study } = await imported({ SISTEMA: sistema({ links }) });
  expect(study.system.constraints).toMatchObject([{ min: 5, cost: 5000, terms: [{ of: "TOWN to COAST" }] }]);
});

test("seasonal blocks may stand by month or by block", () => {
  const byMonth = Array.from({ length: 12 }, () => "  JAN  0.3000  0.7000");
  const seasonal = [
    ...headed(2, "  2"),
    ...headed(3, ...byMonth),
    ...headed(4, "   1", ...byBlock("", [1.7, 0.7], 1, 7), "9999"),
  ];
  const { tables } = readDeck(writeDeck({ PATAMAR: seasonal }));
  expect([tables.blocks.rows[0], tables.demand.rows[0]]).toEqual([
    [1, "block 1", 0.3],
    ["2030-07-01", "block 1", 170, 50],
  ]);
});

test("every dated file reaches its month", async () => {
  const { study, values, notCarriedOver, adjustments } = await imported(EVERYTHING);
  const { system } = study;
  expect([0, 12, 24].map((stage) => blockSharesIn(system, periodsOf(study)[stage])[0])).toEqual([0.5, 0.25, 0.25]);
  expect(system.renewables[0]).toMatchObject({ maxMw: 180, profile: { shares: expect.arrayContaining([[0, 1]]) } });
  expect(system.links[1]).toMatchObject({ maxMw: 30, loss: 0.02 });
  expect(values("linkLimits", "COAST to TOWN (block 2)", "maxMw", [1])).toEqual([20]);
  expect([1, 2].flatMap((block) => values("linkLimits", `group 1 (block ${block})`, "maxMw", [1, 2]))).toEqual([
    60, 30, 60, 60,
  ]);

  // Seven days of the maintenance fall in each of July and August; from 2031 the planned rate holds.
  expect(values("thermals", "GAS", "maxMw", [1, 2, 3, 7])).toEqual(near(0.9 * 165, 0.9 * 165, 180, 144));
  expect(values("thermals", "GAS", "committedMw", [1, 2])).toEqual(near(20, 0.9 * 165));
  expect(study.risk).toMatchObject({ alpha: 0.25, lambda: [...Array(6).fill(0.1), ...Array(24).fill(0.3)] });

  // VOLMAX halves the useful volume, to 100..200 hm³, whose mean level is 115 m.
  expect(values("plants", "LAKE", "productivity", [2, 3, 30])).toEqual(near(0.009 * 95, 0.009 * 90, 0.009 * 90));
  expect(system.plants).toMatchObject([{ outageRate: 0.55, production: "constant" }, { name: "WEIR" }]);
  expect(values("plants", "LAKE", "maxFlow", [1, 2])).toEqual([20, 4.5 / 0.45]);
  const lake = (field, stages) => values("reservoirs", "LAKE", field, stages);
  expect(lake("max", [8, 9, 11, 21, 23])).toEqual([200, 140, 200, 140, 200]);
  expect(lake("ruleMin", [1, 2])).toEqual([100, 120]);
  expect(lake("minRelease", [6, 7, 19])).toEqual([3, 6, 7]);
  expect([...lake("withdrawal", [6, 7, 30]), ...values("reservoirs", "WEIR", "withdrawal", [7])]).toEqual([
    0, 2, 2, -0.5,
  ]);
  expect([...lake("evaporation", [1, 2, 13]), ...lake("surface", [1])]).toEqual([2, 0, 2, 2]);
  expect(lake("minReleaseCost", [1])).toEqual([(1e6 * (0.855 + 0.09)) / 2]);

  expect(values("constraints", "minimum generation of LAKE", "min", [1, 2, 7])).toEqual([0, 6, 5]);
  expect(values("constraints", "minimum generation of LAKE", "cost", [1])).toEqual([700]);
  expect(values("constraints", "minimum turbined flow of LAKE", "min", [1])).toEqual([2]);
  expect(values("constraints", "electrical limit 5", "max", [1, 2, 4])).toEqual([22, 15, 22]);
  const curve = "security curve of TOWN in GWh";
  const [[{ factor }]] = values("constraints", curve, "terms", [1]);
  expect(factor).toBeCloseTo((0.009 * (90 + 10 / 18) + 0.09) / 3.6, 5);
  expect(values("constraints", curve, "min", [1, 7])).toEqual(
    [110, 120].map((volume) => expect.closeTo(volume * factor, 1)),
  );
  expect(values("constraints", curve, "cost", [4, 5])).toEqual([1e5, 1.2e6]);

  expect(notCarriedOver.join("\n")).toMatch(
    /Pumping stations, bearing on 22 MW[^]*CDESVIO in MODIF.DAT, bearing on 20 MW: LAKE/,
  );
  expect(adjustments.join("\n")).toMatch(
    /minimum generation of LAKE is the same in all blocks, which moves it by up to 3 MW/,
  );
});

test("recent inflows are local, and end with the month before the study", () => {
  const { columns, rows } = readDeck(writeDeck(EVERYTHING)).tables.recent_inflows;
  expect([columns, rows[0], rows[11]]).toEqual([
    ["year", "season", "LAKE", "WEIR"],
    [2029, 7, 7, 7],
    [2030, 6, 6, 6],
  ]);
});

test("stage 1 has the inflow that the month before leads one to expect", () => {
  // Julys of 10 and 20 follow Junes of 10 and 15, and the last June had 6.
  const VAZOES = vazoes();
  [15, 20].forEach((flow, month) => VAZOES.writeInt32LE(flow, 4 * 320 * (17 + month)));
  const firstOf = (files) => {
    const { columns, rows } = readDeck(writeDeck(files)).tables.reservoirs;
    return rows[0][columns.indexOf("first_inflow")];
  };
  expect([firstOf({ ...EVERYTHING, VAZOES }), firstOf({ VAZOES })]).toEqual([2, 15]);
});

test("an empty lake with no inflow, and more LNG on order than the load, leave the case feasible", async () => {
  const CONFHD = confhd().map((line) => line.replace("50.00", " 0.00"));
  const { cost } = await imported({ ...EVERYTHING, CONFHD, VAZOES: vazoes(0) });
  expect(await cost(14)).toBeGreaterThan(0);
});

test("a new lake fills, and then its units enter", async () => {
  const EXPH = headed(
    3,
    at({ 3: 1, 5: "LAKE", 18: "09/2030", 32: 2, 38: "48.2" }),
    ...["01", "03"].map((month) => at({ 44: `${month}/2031`, 53: "10.0", 64: 1 })),
    "9999",
  );
  const { values } = await imported({ CONFHD: confhd("NE"), EXPH });
  // Half of the 51.8 hm³ that are missing, over September's 30 days and then October's 31.
  expect(values("reservoirs", "LAKE", "withdrawal", [2, 3, 4, 5])).toEqual(near(0, 25.9 / 2.592, 25.9 / 2.6784, 0));
  expect(values("reservoirs", "LAKE", "max", [1, 4, 5])).toEqual([100, 100, 300]);
  expect(values("plants", "LAKE", "maxMw", [6, 7, 9, 30])).toEqual([0, 10, 20, 20]);
  expect(readDeck(writeDeck({ CONFHD: confhd("NE") })).notCarriedOver.join()).toMatch(/never builds, 20 MW: LAKE/);
});

test("a moved start keeps each value on its date", async () => {
  const { values } = await imported(EVERYTHING, { set: { start: "2031-02-01" } });
  expect(values("thermals", "GAS", "minMw", [1, 2, 3, 4])).toEqual([0, 10, 10, 0]);
});

test("spoilt decks give a case or a located error", async () => {
  const [folder, random, verdicts] = [writeDeck(EVERYTHING), randomStream(1), new Set()];
  const names = Object.keys({ ...FILES, ...EVERYTHING }).filter((name) => name !== "ARQUIVOS");
  for (let trial = 0; trial < Number(process.env.MUTATIONS ?? 100); trial++) {
    const path = join(folder, `${names[trial % names.length]}.DAT`);
    const original = readFileSync(path, "latin1");
    writeFileSync(path, mutateText(original, random), "latin1");
    verdicts.add(await survives(() => readDeck(folder)));
    writeFileSync(path, original, "latin1");
  }
  expect(verdicts.size).toBe(2);
});
