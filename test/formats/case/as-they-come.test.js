import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { convertCase } from "../../../dist/src/formats/case/convert.js";
import { readCase } from "../../../dist/src/formats/case/read-case.js";
import { overviewOf } from "../../../dist/src/hydro/overview.js";
import { scratchFolder } from "../../support/command.js";
import { datedCase, lines } from "../../support/dated-case.js";
import { faultsOf, studyOf } from "./support.js";

const MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec";
const counting = (count, from = 1) => Array.from({ length: count }, (_, at) => from + at);
const dayIn2001 = (day) => new Date(Date.UTC(2001, 0, day + 1));
const firstYear = async (files, set) => (await studyOf(datedCase(files), set)).record.values[0].map(([flow]) => flow);

/** A lake of 900 hm³ above a weir: 1.5 and 0.5 MW per m³/s, and 40 m³/s of inflow. */
const RIVER = {
  "reservoirs.csv": "name,unit,min,max,initial,spills_to\nLake,hm3,0,900,450,Weir\nWeir,hm3,0,0,0,\n",
  "plants.csv": "name,area,reservoir,discharges_to,max_mw,productivity\nDam,A,Lake,Weir,120,1.5\nMill,A,Weir,,40,0.5\n",
  "inflows.csv": lines("year,season,Lake", 12, (month) => `2001,${month + 1},40`),
};

describe("records", () => {
  test("days are averaged to months, and a month with too few is a gap", async () => {
    const daily = lines(
      "date,Lake",
      370,
      (day) => `${dayIn2001(day).toISOString().slice(0, 10)},${day === 40 ? "" : dayIn2001(day).getUTCDate()}`,
    );
    const { record } = await studyOf(datedCase({ "inflows.csv": daily }));
    // 10 February is missing: (406 − 10) / 27.
    expect(record.values[0].slice(0, 4).map(([flow]) => flow)).toEqual([16, 396 / 27, 16, 15.5]);
    expect(record.years).toEqual([2001]);
  });

  test("week 53 is left out", async () => {
    const files = {
      "inflows.csv": lines("year,week,Lake", 53, (week) => `2004,${week + 1},${week + 1}`),
      "demand.csv": lines("week,A", 53, (week) => `${week + 1},100`),
    };
    expect(await firstYear(files, { step: "week" })).toEqual(counting(52));
  });

  test("a table of years by months is read, for one reservoir or several", async () => {
    expect(await firstYear({ "inflows.csv": `Year,${MONTHS},Total\n2001,${counting(12)},78\n` })).toEqual(counting(12));
    const two = `year,site,${MONTHS}\n2001,Weir,${counting(12, 101)}\n2001,Lake,${counting(12)}\n`;
    const { record } = await studyOf(datedCase({ ...RIVER, "inflows.csv": two }));
    expect([record.names, [...record.values[0][11]]]).toEqual([
      ["Lake", "Weir"],
      [12, 112],
    ]);
    expect((await faultsOf(datedCase({ "inflows.csv": `Year,${MONTHS}\n2001,x,${counting(11)}\n` }))).join()).toMatch(
      /inflows.csv:2:Jan/,
    );
  });
});

describe("units in headings", () => {
  const files = {
    ...RIVER,
    "demand.csv": lines("season,A (GW)", 12, (month) => `${month + 1},0.1`),
    "thermals.csv": "name,area,Max MW [kW],Cost [EUR/kWh],outage_rate (%)\nCoal,A,60000,0.01,5\nGas,A,200000,0.05,\n",
    "reservoirs.csv":
      "name,unit,min (m3),max (m³),initial [km3],spills_to\nLake,hm3,0,900000000,0.45,Weir\nWeir,hm3,0,0,0,\n",
    "inflows.csv": lines("year,season,Lake (hm3)", 12, (month) => `2001,${month + 1},${month === 1 ? 96.768 : 0}`),
  };

  test("are converted, and survive convert", async () => {
    const copy = join(scratchFolder(), "copy.xlsx");
    await convertCase(datedCase(files), copy);
    for (const path of [datedCase(files), copy]) {
      const { system, record } = await studyOf(path);
      expect([system.areas, system.demand.mw[0]]).toEqual([["A"], [[100]]]);
      expect(system.thermals[0]).toMatchObject({ maxMw: 60, cost: 10, outageRate: 0.05 });
      expect(system.reservoirs[0]).toMatchObject({ max: 900, initial: 450 });
      expect(record.values[0][1][0]).toBeCloseTo(40, 10);
    }
  });

  test.each([
    ["name,area,max_mw (GWh),cost", /:1:max_mw "GWh" is another kind of quantity/],
    ["name,area,max_mw,cost (USD/MWh)", /:1:cost USD is not the case's currency, EUR/],
    ["name,area,max_mw,cost (kEUR/MWh)", /:1:cost KEUR is not/],
    ["name,area,max_mw (horses),cost", /:1:max_mw "horses" is no unit/],
  ])("%s is refused", async (header, message) => {
    expect((await faultsOf(datedCase({ "thermals.csv": `${header}\nCoal,A,60,10\n` }))).join()).toMatch(message);
  });

  test("brackets that are a part of a name stay", async () => {
    const named = Object.fromEntries(
      Object.entries(RIVER).map(([file, text]) => [file, text.replaceAll("Lake", "Lake (m3)")]),
    );
    expect((await studyOf(datedCase(named))).record.names).toEqual(["Lake (m3)"]);
  });
});

describe("check", () => {
  const noticesOf = async (files) => (await readCase(datedCase({ ...RIVER, ...files }))).notices;
  const swapped = (file, from, to) => ({ [file]: RIVER[file].replaceAll(from, to) });

  test("describes a river as worked out on paper, and finds no slip in it", async () => {
    expect(overviewOf(await studyOf(datedCase(RIVER)))).toMatchObject({
      peakMw: 100,
      capacityMw: { hydro: 160, thermal: 260, renewable: 0 },
      meanInflowMw: expect.closeTo(80),
      storageGwh: expect.closeTo((900 * 2) / 3.6),
      rivers: [{ reservoirs: ["Lake", "Weir"], capacityMw: 160 }],
    });
    expect(await noticesOf({})).toEqual([]);
  });

  test.each([
    [swapped("reservoirs.csv", "900,450", "9e8,4.5e8"), /units of "Lake"/],
    [swapped("inflows.csv", ",40", ",105"), /units of the inflows/],
    [swapped("plants.csv", "Lake,Weir", "Lake,"), /river ends early at "Dam"/],
    [swapped("inflows.csv", "Lake", "Weir"), /No inflow reaches "Lake"/],
    [{ "thermals.csv": "name,area,max_mw,cost\nSão Gás 1,A,60,10\nsao-gas 1,A,60,10\n" }, /count as two/],
    [{ "demand.csv": lines("season,A,Total", 12, (month) => `${month + 1},100,100`) }, /no supply in "Total"/],
    [
      { "changes.csv": "table,name,column,stage,value\nthermals,Coal,max_mw,2030,0\n" },
      /outside the study.*from and to/,
    ],
  ])("names slip %#", async (files, message) =>
    expect(await noticesOf(files)).toEqual([expect.stringMatching(message)]),
  );
});
