import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { DISTRIBUTIONS } from "../../../dist/src/formats/smps/distributions.js";
import { optimumOf, readFiles } from "../../support/problem-files.js";

// Demand in period 3 is met by X (period 1, at 1), Y (period 2, at 1.2) or Z (period 3, at 3).
const coreWith = (sections = "") => `NAME BUY
ROWS
 N COST
 L CAP1
 L CAP2
 G DEMAND
COLUMNS
 X COST 1 CAP1 1
 X DEMAND 1
 Y COST 1.2 CAP2 1
 Y DEMAND 1
 Z COST 3 DEMAND 1
RHS
 B CAP1 100 CAP2 100
 B DEMAND 10
${sections}
ENDATA`;
const TIME = "TIME\nPERIODS\n X CAP1 P1\n Y CAP2 P2\n Z DEMAND P3\nENDATA";
const demand = (period) => `INDEP DISCRETE\n B DEMAND 10 ${period} .5\n B DEMAND 20 ${period} .5`;

const read = (stoch, core = coreWith(), time = TIME) =>
  readFiles({ "a.cor": core, "a.tim": time, "a.sto": `STOCH\n${stoch}\nENDATA` });
const solve = async (...files) => optimumOf(await read(...files));

// Unknown until period 3, the second ten units cost 1 as X against 1.5 as Z. Known in period 2, they cost 0.6 as Y.
test.each([
  ["", 20],
  ["P3", 20],
  ["P2", 16],
  ["P1", 15],
])("a row reaches back two periods, with its demand known in period '%s'", async (period, optimum) => {
  expect(await solve(demand(period))).toBeCloseTo(optimum, 9);
});

// A newsvendor who buys at 1 or later at 3 orders the demand's 2/3 quantile. For the uniform on (10, 20), that costs
// 50/3 + 3 × (10/3)² / 20. For the normal it costs the mean + 3σφ(z), with z = 0.4307273 and φ(z) = 0.3635998.
test.each([
  ["INDEP UNIFORM\n B DEMAND 10 P3 20", 55 / 3],
  ["INDEP UNIFORM ADD\n B DEMAND 0 10", 55 / 3],
  ["INDEP NORMAL\n B DEMAND 15 P3 4", 15 + 6 * 0.3635998],
])("a continuous distribution is sampled, and says so: %j", async (stoch, optimum) => {
  const problem = await read(stoch);
  expect(problem.program.caveats).toEqual([expect.stringMatching(/Stage 3 has a continuous .* sample of 1,000/)]);
  expect(await optimumOf(problem)).toBeCloseTo(optimum, 2);
});

test("normal quantiles are those of the tables, far into the tails", () => {
  const quantile = DISTRIBUTIONS.get("NORMAL").quantileOf(0, 1);
  expect(quantile(0.975)).toBeCloseTo(1.959963985, 8);
  expect(quantile(0.5)).toBeCloseTo(0, 12);
  expect(quantile(1e-6)).toBeCloseTo(-4.753424309, 7);
  expect(quantile(0)).toBeCloseTo(-7.0345, 2);
});

test("a block that spans two periods is remembered", async () => {
  // With high demand Y costs 1.6, so the second ten units cost 0.8 each.
  const stoch = "BLOCKS DISCRETE\n BL V P2 .5\n Y COST 1.2\n B DEMAND 10\n BL V P2 .5\n Y COST 1.6\n B DEMAND 20";
  expect(await solve(stoch)).toBeCloseTo(18, 9);
});

test("a block's later outcomes keep what they omit from its first", async () => {
  // Z costs 1.5 in both outcomes, so the second ten units cost 0.75 each.
  expect(await solve("BLOCKS DISCRETE\n BL V P3 .5\n Z COST 1.5\n BL V P3 .5\n B DEMAND 20")).toBeCloseTo(17.5, 9);
});

test.each([
  ["ADD", 0, 20],
  ["MULTIPLY", 1, 3],
])("%s combines with the core's value", async (mode, low, high) => {
  expect(await solve(`INDEP DISCRETE ${mode}\n B DEMAND ${low} P1 .5\n B DEMAND ${high} P1 .5`)).toBeCloseTo(20, 9);
});

test("a number that never varies is no target", async () => {
  const { program } = await read(`${demand("P3")}\n Z COST 4 .5\n Z COST 4 .5`);
  expect(program.noises[2]).toMatchObject({ targets: [{ kind: "rowLower" }] });
  expect(program.noises[2].probabilities).toHaveLength(2);
  expect(program.templates[2].cost[0]).toBe(4);
});

test("scenarios that are stagewise independent become one node a stage", async () => {
  const stoch = `SCENARIOS
 SC A ROOT .06 P1
 SC B A .14 P3
  B DEMAND 20
 SC C A .24 P2
  Y COST .1
 SC D C .56 P3
  B DEMAND 20`;
  const problem = await read(stoch);
  expect(problem.program.nodes.map((node) => node.name)).toEqual(["P1", "P2", "P3"]);
  // Y costs 0.2 × 1.2 + 0.8 × 0.1 = 0.32 on average, and at either price all 20 units are bought, as Z costs 2.1.
  expect(await optimumOf(problem)).toBeCloseTo(6.4, 9);
});

const single = (type, cost, sections) =>
  `ROWS\n N COST\n ${type} R\nCOLUMNS\n X COST ${cost} R 1\n Y COST ${cost} R 1\nRHS\n B R 10\n${sections}`;
const ONE_PERIOD = "PERIODS\n X R P1";

test.each([
  ["G", -4, 10, 14],
  ["L", 4, 6, 10],
  ["E", 4, 10, 14],
  ["E", -4, 6, 10],
])("a range on a %s row of %d gives [%d, %d]", async (type, range, least, most) => {
  const solveWith = (cost, stoch) => solve(stoch, single(type, cost, `RANGES\n RG R ${range}`), ONE_PERIOD);
  expect([await solveWith(1, ""), await solveWith(-1, "")]).toEqual([least, -most]);
  // A right side of 10 or 20 moves both ends by 5 on average.
  const stoch = "INDEP DISCRETE\n B R 10 .5\n B R 20 .5";
  expect([await solveWith(1, stoch), await solveWith(-1, stoch)]).toEqual([least + 5, -most - 5]);
});

test("a range, a bound and the objective's constant may be random", async () => {
  const core = single("G", -1, "RANGES\n RG R 4");
  expect(await solve("INDEP DISCRETE\n RG R 2 .5\n RG R 10 .5", core, ONE_PERIOD)).toBe(-16);
  expect(await solve("INDEP DISCRETE\n B COST 2 .5\n B COST 4 .5", core, ONE_PERIOD)).toBe(-17);
  // X is held to 2 or 4, and Y at 1.2 makes up the rest of 10.
  expect(await solve("INDEP DISCRETE\n UP BD X 2 P1 .5\n UP BD X 4 P1 .5")).toBeCloseTo(3 + 7 * 1.2, 9);
});

test.each([
  [" UP BD X 4", 0, 4, 0],
  [" UP X -4", -Infinity, -4, 0],
  [" LO BD X -2\n UP BD X 1e30", -2, Infinity, 0],
  [" LO BD X -1e20\n UP BD X 1e20", -Infinity, Infinity, 0],
  [" FX BD X 3", 3, 3, 0],
  [" FR BD X", -Infinity, Infinity, 0],
  [" UP BD X 4\n MI BD X", -Infinity, 4, 0],
  [" UP BD X 4\n PL BD X", 0, Infinity, 0],
  [" BV BD X", 0, 1, 1],
  [" LI BD X 2\n UI BD X 5", 2, 5, 1],
])("the bounds %j", async (lines, ...expected) => {
  const [{ lower, upper, integer }] = (await read("", single("G", 1, `BOUNDS\n${lines}`), ONE_PERIOD)).program
    .templates;
  expect([lower[0], upper[0], integer[0]]).toEqual(expected);
});

test("OBJSENSE, a constant, explicit periods, CR and gzip are understood", async () => {
  const core = `OBJSENSE\n MAX\n${single("L", 2, " B COST -5")}`.replaceAll("\n", "\r\n");
  const time = "PERIODS EXPLICIT\n ONE\n TWO\nROWS\n R TWO\nCOLUMNS\n X TWO\n Y ONE";
  const problem = await readFiles({ "a.cor": core, "a.tim.gz": gzipSync(time), "a.sto": "STOCH" });
  expect(problem.program.templates[0].stateNames).toEqual(["Y"]);
  expect(await optimumOf(problem)).toBe(25);
});

test.each([
  ["INDEP GAMMA\n B DEMAND 10 P3 2", /a.sto, row 2: INDEP GAMMA is not supported/],
  ["INDEP NORMAL\n B DEMAND 10 P3 -2", /row 3: The variance -2 is below 0/],
  ["INDEP UNIFORM\n B DEMAND 10 P2 20", /known before its own period is not supported/],
  ["INDEP UNIFORM\n B DEMAND 10 20\n B DEMAND 10 30", /row 4: .* already has a distribution/],
  ["CHANCE\n G DEMAND .9", /row 2: The section CHANCE is not supported/],
  ["INDEP DISCRETE\n B DEMAND 10 .5\n B DEMAND 20 .4", /row 3: the probabilities of "B DEMAND" sum to 0.9/],
  ["INDEP DISCRETE\n B DEMAN 10 1", /row 3: The core has no row "DEMAN". Did you mean "DEMAND"/],
  ["INDEP DISCRETE\n X COST 2 P2 1", /row 3: This number is needed in period P1, but known only in P2/],
  ["INDEP DISCRETE\n Z CAP1 2 1", /row 3: The row "CAP1" of period P1 uses the column "Z" of the later period P3/],
  [`${demand("P3")}\nBLOCKS DISCRETE\n BL V P3 1\n B DEMAND 5`, /row 7: This number is already made random/],
  [`${demand("P3")}\nSCENARIOS\n SC A ROOT 1 P1`, /SCENARIOS together with INDEP/],
  ["SCENARIOS\n SC A ROOT 1 P3\n Y COST 7", /row 4: This changes period P2, but its scenario starts in P3/],
  ["SCENARIOS\n SC A ROOT .5 P1\n SC B ROOT .5 P1\n X COST 7", /row 4: Its first period differs/],
])("the stoch file %j is refused with its place", async (stoch, message) => {
  await expect(read(stoch)).rejects.toThrow(message);
});

test("a core beyond the engine, or without its companions, is refused", async () => {
  await expect(read("", coreWith("QUADOBJ\n X X 1"))).rejects.toThrow(/a.cor, row 16: The section QUADOBJ/);
  await expect(read("", coreWith("BOUNDS\n SC BD X 1"))).rejects.toThrow(/row 17: Semi-continuous/);
  await expect(readFiles({ "a.cor": coreWith() })).rejects.toThrow(/needs .*a.tim beside it/);
});

/** The optimum, and the notices as one text. */
async function outcome(...files) {
  const problem = await read(...files);
  return [Number((await optimumOf(problem)).toFixed(9)), problem.notices.join("\n")];
}

// Each optimum follows from the prices above: with X held to 4, say, Y makes up 16 at 1.2.
test.each([
  ["a core cut short", coreWith().replace("ENDATA", ""), 20, /^a.cor ends without ENDATA, at line 15 in RHS/],
  ["bound sets of their own", coreWith("BOUNDS\n UP ZMAX Z 50\n UP XMAX X 4"), 23.2, /all of them are used/],
  ["rival bound sets", coreWith("BOUNDS\n UP ONE X 4\n UP TWO Y 1\n UP TWO X 9"), 23.2, /"ONE" is used and "TWO"/],
  ["right sides in two sets", coreWith().replace("B CAP1 100 CAP2", "C CAP1 4 CAP2"), 23.2, /RHS sets, such as/],
  ["a right side given twice", coreWith(" B CAP1 4"), 23.2, /row "CAP1" two values/],
  ["a right side on the objective", coreWith(" B COST 3"), 17, /constant of -3/],
  ["MI alone", coreWith("BOUNDS\n MI BD X"), 20, /"X" has no lower bound.*at most 0/],
  [
    "an integer column without bounds",
    coreWith().replace(" X COST", " M 'MARKER' 'INTORG'\n X COST").replace(" Y COST", " M 'MARKER' 'INTEND'\n Y COST"),
    20,
    /"X" is integer with no bounds.*0 to 1/,
  ],
  [
    "dollar comments and a dollar name",
    `$ title\n${coreWith("BOUNDS\n UP BD X 4 $at most")}`.replaceAll("CAP2 ", "$Y ").replace("L CAP2", "L $Y $ row"),
    23.2,
    /^$/,
  ],
  ["a sense in the margin", `OBJSENSE\nMIN\n${coreWith()}`, 20, /^$/],
])("%s is read, with a notice where readers differ", async (_, core, optimum, notice) => {
  const time = core.includes("$Y") ? TIME.replace("CAP2", "$Y") : TIME;
  expect(await outcome(demand("P3"), core, time)).toEqual([optimum, expect.stringMatching(notice)]);
});

test.each([
  [
    "BLOCKS DISCRETE\n BL V STAGE3 .5\n B DEMAND 10\n BL V STAGE3 .5\n B DEMAND 20",
    20,
    /"STAGE3", so it is read as P3/,
  ],
  ["BLOCKS DISCRETE\n BL V .5\n B DEMAND 10\n BL V .5\n B DEMAND 20", 20, /^$/],
  [demand("p2"), 16, /^$/],
  ["SCENARIOS\n SC A ROOT .5 P2 0.0\n B DEMAND 10\n SC C ROOT .5 P2 -7\n B DEMAND 20", 16, /^$/],
  ["SCENARIOS\n SC A ROOT .5 P2\n B DEMAND 20\n SC C A .5 P2", 20, /"C" omits .*"DEMAND", and takes 20 .*core's 10/],
  ["SCENARIOS\n SC A ROOT .5 P2\n B DEMAND 10\n SC C A .5 P2", 10, /^$/],
  ["BLOCKS DISCRETE\n BL V P3 .5\n Z COST 1.5\n BL V P3 .5\n B DEMAND 20", 17.5, /line 5 .*"Z COST", and takes 1.5/],
])("the stoch file %j is read, with a notice where readers differ", async (stoch, optimum, notice) => {
  expect(await outcome(stoch)).toEqual([optimum, expect.stringMatching(notice)]);
});

test("an unknown period that may mean an earlier one is refused", async () => {
  await expect(read(demand("STAGE2"))).rejects.toThrow(/row 3: The time file has no period "STAGE2"/);
});

test("an index names the three files, in any order", async () => {
  const files = { "m.cor": coreWith(), "m.tim": TIME, "early.sto": `STOCH\n${demand("P2")}\nENDATA` };
  const problem = await readFiles({ "a.smps": "early.sto\r\nm.cor\r\nm.tim\r\n", ...files });
  expect(await optimumOf(problem)).toBeCloseTo(16, 9);
  expect(problem.files).toHaveLength(4);
  await expect(readFiles({ "a.smps": "m.cor\nm.tim\nm.sto", ...files })).rejects.toThrow(/row 3: The stoch file/);
  await expect(readFiles({ "a.smps": "m.cor", ...files })).rejects.toThrow(/It lists 1 files/);
});
