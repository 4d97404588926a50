import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { readCase } from "../../../dist/src/formats/case/read-case.js";
import { readTableFile, recordOf } from "../../../dist/src/formats/case/record.js";
import { readSeriesFile } from "../../../dist/src/formats/case/series-files.js";
import { recordSpec } from "../../../dist/src/formats/case/table-specs.js";
import { Findings } from "../../../dist/src/formats/tables/findings.js";
import { describeShared, sharedPath } from "../../support/shared.js";
import { editedCase, example, faultsOf, fixture, studyOf } from "./support.js";

const series = (...values) => Float64Array.from(values);

describe.each([fixture, `${fixture}.xlsx`])("format 1, from %s", (path) => {
  it("gives the settings as written", async () => {
    const { system, record, ...settings } = await studyOf(path);
    const unknown = series(NaN, NaN, NaN, NaN);
    const drought = [series(80, 5, 60, 0.9), series(20, 1, 15, 0.5), series(10, 1, 12, 0.5)];
    expect(settings).toEqual({
      ...{ name: "Every table", currency: "EUR", start: "2030-11-01", step: "month", stages: 3, hours: 730 },
      ...{ discount: 0.99, production: "piecewise", risk: { measure: "cvar", lambda: [0.2, 0.4], alpha: 0.25 } },
      inflows: {
        ...{ model: "tree", source: "par", samples: 40, maxOrder: 1, branching: [1, 2, 2] },
        recent: [unknown.with(0, 55), unknown, unknown.with(0, 70)],
        extremes: [{ name: "Drought", probability: 0.02, values: drought }],
      },
    });
    expect(system.fit).toEqual({ tolerance: 0.01 });
    expect(record).toMatchObject({
      names: ["Upper", "Middle", "Pooled", "Breeze"],
      years: [2001, 2002, 2003, 2004, 2005],
    });
    expect(record.values[0][0][0]).toBe(53.4);
    expect(record.values[2][3][1]).toBeNaN();
  });

  it("gives the power system as written", async () => {
    const { system } = await studyOf(path);
    expect(system).toMatchObject({ areas: ["North", "South"], blocks: ["peak", "base"], blockShares: [[0.25, 0.75]] });
    expect(system.demand.mw[10]).toEqual([
      [1200.5, 300],
      [900, 200],
    ]);
    expect(system.demand.mw[0]).toEqual([
      [1000, 250],
      [1000, 250],
    ]);
    expect(system.deficit).toEqual([
      { depth: 1, cost: 2500.5 },
      { depth: 0.05, cost: 800, area: "South" },
    ]);
    expect(system.links).toEqual([
      { name: "North to South", from: "North", to: "South", maxMw: 400, cost: 0.5 },
      { name: "Cable", from: "South", to: "North", maxMw: 350, cost: 0 },
    ]);
    const terms = [
      { link: "North to South", factor: 1 },
      { link: "Cable", factor: 0.5 },
    ];
    expect(system.linkLimits).toEqual([{ name: "Corridor", maxMw: 380, terms }]);
    expect(system.thermals).toEqual([
      { name: "São João", area: "North", minMw: 100, maxMw: 1100, cost: 42.5, outageRate: 0.05 },
      { name: "<b>=1+1</b>", area: "South", minMw: 0, maxMw: 300, cost: -3, maxHours: 4000, maxHoursCost: 150 },
    ]);
    const profile = { by: "stage", shares: [0.3, 0.45, 0.5].map((share) => [share, share]) };
    expect(system.renewables).toEqual([{ name: "Wind", area: "South", maxMw: 120, profile }]);
    expect(system.drivers).toEqual([{ series: "Breeze", table: "renewables", name: "Wind", first: 0.9 }]);
    expect(system.changes).toEqual([
      { table: "reservoirs", name: "Upper", field: "ruleMin", seasons: { first: 12, last: 2 }, value: 600 },
      { table: "thermals", name: "São João", field: "cost", stages: { first: 2, last: Infinity }, value: 47 },
    ]);
  });

  it("gives the rivers as written", async () => {
    const { reservoirs, plants, pumps, canals, terminalValues } = (await studyOf(path)).system;
    expect(reservoirs[0]).toEqual({
      ...{ name: "Upper", unit: "hm3", min: 100, max: 1500, initial: 900, spillsTo: "Middle", firstInflow: 80 },
      ...{ final: 800, finalCost: 30000, ruleMinCost: 1000, evaporation: 2.5, surface: 40 },
      level: { kind: "level", coefficients: [500, 0.02] },
    });
    expect(reservoirs.slice(1).map(({ level }) => level)).toEqual([
      { kind: "points", volumes: [10, 60], levels: [400, 405] },
      { kind: "volume", coefficients: [0, 2], referenceLevel: 290 },
      undefined,
    ]);
    const unit = { count: 2, maxMw: 100, minFlow: 20, maxFlow: 105, lossFactor: 1e-4, forbidden: { from: 40, to: 55 } };
    const head = { efficiency: 0.9, headLoss: 1.5, tailrace: [401, 0.002], tailwaterFrom: "Middle", units: [unit] };
    expect(plants).toEqual([
      { name: "Upper Dam", area: "North", reservoir: "Upper", dischargesTo: "Middle", maxMw: 200, maxFlow: 210, head },
      { name: "Middle Dam", area: "North", reservoir: "Middle", dischargesTo: "Lower", maxMw: 150, productivity: 0.85 },
      { name: "Pooled hydro", area: "South", reservoir: "Pooled", maxMw: 110, productivity: 1 },
    ]);
    expect(pumps).toEqual([
      { name: "Lift", area: "North", from: "Lower", to: "Middle", maxMw: 50, head: { efficiency: 0.88, headLoss: 0 } },
    ]);
    expect(canals).toEqual([{ name: "Bypass", from: "Upper", to: "Lower", maxFlow: 15, cost: 2 }]);
    expect(terminalValues[1]).toEqual({ reservoir: "Pooled", upTo: 400, value: 20000 });
  });
});

describe("one fault gives one located message", () => {
  it.each([
    ["thermals.csv", ["outage_rate", "outage"], /^thermals.csv:1:outage There is no such column/],
    ["thermals.csv", ["min_mw", "mim_mw"], /^thermals.csv:1:mim_mw .*Did you mean "min_mw"/],
    ["thermals.csv", ["North", "Nort"], /^thermals.csv:2:area There is no area "Nort". Did you mean "North"/],
    ["thermals.csv", [",100,", ",1200,"], /^thermals.csv:2:min_mw min_mw \(1200\) is above max_mw \(1100\)/],
    ["thermals.csv", [",100,", ",NaN,"], /^thermals.csv:2:min_mw "NaN" is not a number/],
    ["thermals.csv", ["42.5", "1e999"], /^thermals.csv:2:cost .*not a number/],
    ["thermals.csv", ["42.5", "0x10"], /^thermals.csv:2:cost .*not a number/],
    ["thermals.csv", ["42.5,0.05", "42,05,"], /^thermals.csv:2: It has 9 cells/],
    ["thermals.csv", ["0.05", "5"], /^thermals.csv:2:outage_rate .*write 5%/],
    ["thermals.csv", ["<b>=1+1</b>", "São João"], /^thermals.csv:3:name .*also in row 2/],
    ["thermals.csv", [",4000,", ",,"], /^thermals.csv:3:max_hours_cost .*no effect without max_hours/],
    ["thermal.csv", "name\n", /^thermal.csv:: .*Did you mean "thermals"/],
    ["demand.csv", null, /^demand.csv:: This table is missing/],
    ["demand.csv", [/^1,.*\n/m, ""], /^demand.csv::season .*season 1\./],
    ["demand.csv", [/^12,base.*\n/m, ""], /^demand.csv::season .*12 \(base\)/],
    ["demand.csv", (text) => `${text}1,peak,1,1\n`, /^demand.csv:7:season Row 6 already/],
    ["demand.csv", ["1000,250", "1000"], /^demand.csv:6: It has 3 cells/],
    ["demand.csv", ["12,base", "12,bass"], /^demand.csv:5:block .*Did you mean "base"/],
    ["blocks.csv", ["0.75", "0.65"], /^blocks.csv:2:share The shares sum to 0.9/],
    ["blocks.csv", null, /^demand.csv:1:block .*no blocks table/],
    ["blocks.csv", "season,block,share\n11,peak,0.5\n11,base,0.5\n", /^blocks.csv::season .*season 12, 1/],
    ["links.csv", ["South,North", "North,North"], /^links.csv:3:to .*itself/],
    ["link_limits.csv", [",380", ","], /^link_limits.csv:2:max_mw/],
    [
      "reservoirs.csv",
      ["20,20,20,,", "20,20,20,Middle,"],
      /cycle: Lower -> Middle -> Lower|cycle: Middle -> Lower -> Middle/,
      2,
    ],
    ["reservoirs.csv", ["20,20,20,,", "20,20,20,Pooled,"], /^reservoirs.csv:4:spills_to .*one unit/],
    ["reservoirs.csv", ["100,1500", "1600,1500"], /^reservoirs.csv:2:min .*above max/],
    ["reservoirs.csv", [",900,", ",9000,"], /^reservoirs.csv:2:initial .*above max/],
    ["reservoirs.csv", ["800,30000", "1800,"], /^reservoirs.csv:2:final .*final_cost/],
    ["reservoirs.csv", ["Lower,5,", "Lower,,"], /^reservoirs.csv:3:first_inflow .*or for none/],
    ["reservoirs.csv", ["500,0.02", ","], /^plants.csv:2:reservoir Head data needs the level of "Upper"/],
    ["levels.csv", ["60,405", "60,395"], /^levels.csv:2:level/],
    ["plants.csv", ["0.85", ""], /^plants.csv:3:productivity/],
    ["plants.csv", [",0.9,", ",,"], /^plants.csv:2:efficiency/],
    ["units.csv", ["40,55", "55,40"], /^units.csv:2:forbidden_from/],
    ["terminal_values.csv", ["20000", "70000"], /^terminal_values.csv:3:value/],
    [
      "changes.csv",
      ["cost,,2-,47", "max_mw,,2-,47"],
      /^changes.csv:3:value In stage 2, for "São João", min_mw \(100\)/,
    ],
    ["changes.csv", (text) => `${text}plants,,productivity,,,2\n`, /^changes.csv:4:name .*always 1/],
    ["changes.csv", ["cost", "area"], /^changes.csv:3:column "area" is not one of/],
    ["changes.csv", ["12-2", "2030-12-02"], /^changes.csv:2:season A spreadsheet has turned/],
    ["changes.csv", [/^reservoirs.*\n/m, ""], /^reservoirs.csv:2:rule_min_cost .*no effect without rule_min/],
    ["inflows.csv", ["Middle", "Midle"], /^inflows.csv:1:Midle .*Did you mean "Middle"/],
    ["inflows.csv", ["2001,2,", "2001,1,"], /^inflows.csv:3:year Row 2 already gives season 1 of 2001/],
    ["inflows.csv", ["2001,2,", "2001,13,"], /^inflows.csv:3:season .*at most 12/],
    ["inflows.csv", ["NA", "-999"], /^inflows.csv:29:Middle .*files.gap/],
    ["inflows.csv", [/^\d+,7,.*\n/gm, ""], /^inflows.csv:: No year is without a gap. 2001 lacks season 7/],
    ["recent_inflows.csv", ["2030,10", "2030,11"], /^recent_inflows.csv:2:year .*not before/],
    ["extremes.csv", [/^Drought,3.*\n/m, ""], /^extremes.csv:2:stage .*no stage 3/],
    ["study.yaml", ["discount", "discont"], /^study.yaml:9: .*Did you mean "discount"/],
    ["study.yaml", ["step: month", "step: montly"], /^study.yaml:6: step: .*Did you mean "month"/],
    ["study.yaml", ["format: 1", "format: 2"], /^study.yaml:2: format: .*newer Forebay/],
    ["study.yaml", ["stages: 3", "stages: 1e9"], /^study.yaml:7: stages: .*at most 10000/],
    ["study.yaml", ["2030-11-01", "2030-02-30"], /^study.yaml:5: start: .*not a date/],
    ["study.yaml", ["2030-11-01", "01/11/2030"], /^study.yaml:5: start: .*files.date_order/],
    ["study.yaml", ["  samples", "  nodes: 3\n  samples"], /^study.yaml:15: inflows.nodes would have no effect/],
    ["study.yaml", [/ +alpha.*\n/, ""], /risk.alpha: It is missing/],
    ["study.yaml", (text) => `${text}hours: 1\n`, /^study.yaml:21: hours: It is also set in row 8/],
    ["study.yaml", ["name: Every table", "name: a: b"], /^study.yaml:3: This is not valid YAML/],
  ])("%s: %s", async (file, edit, message, count = 1) => {
    const faults = await faultsOf(editedCase({ [file]: edit }));
    expect(faults.at(-1)).toMatch(message);
    expect(faults).toHaveLength(count);
  });
});

it("reports the faults of all files at once", async () => {
  const folder = editedCase({
    "study.yaml": ["discount", "discont"],
    "thermals.csv": ["North,100,1100,42.5", "Nort,1200,1100,NaN"],
    "plants.csv": ["Middle,Lower", "Middle,Middle"],
    "deficit.csv": '"depth',
  });
  const places = (await faultsOf(folder)).map((fault) => fault.split(" ")[0]);
  expect(places.toSorted()).toEqual([
    "deficit.csv:1:",
    "plants.csv:3:discharges_to",
    "study.yaml:9:",
    "thermals.csv:2:area",
    "thermals.csv:2:cost",
    "thermals.csv:2:min_mw",
  ]);
});

it("scales shares that were rounded, and says so", async () => {
  const { study, notices } = await readCase(editedCase({ "blocks.csv": "block,share\npeak,0.333\nbase,0.666\n" }));
  expect(study.system.blockShares[0][0]).toBeCloseTo(1 / 3, 14);
  expect(notices.join()).toMatch(/sum to 0.999, so they were scaled/);
});

describe("a weekly record by date", () => {
  const weeks = Array.from({ length: 105 }, (_, week) => new Date(Date.UTC(2001, 0, 1 + 7 * week)).toISOString());
  it("counts weeks in sevens from 1 January, and leaves out a 53rd", () => {
    const folder = editedCase({
      "weekly.csv": `date,Lake\n${weeks.map((date, week) => `${date},${week}\n`).join("")}`,
    });
    const findings = new Findings();
    const table = readTableFile(join(folder, "weekly.csv"), recordSpec(52), {}, findings);
    const record = recordOf(table, table.others, 52, findings);
    findings.throwProblems();
    // Row 52, counted from 0, is 31 December 2001; the next, 7 January 2002, is in week 1.
    expect([record.values[0][51][0], record.values[1][0][0], record.values[1][51][0]]).toEqual([51, 53, 104]);
    expect(findings.notices.join()).toMatch(/53rd week/);
  });
});

describe("files of series", () => {
  it("puts scenarios' columns in the record's order, and cuts them to the horizon", () => {
    const path = join(editedCase({ "s.csv": "scenario,stage,b,A\ndry,2,4,3\ndry,1,2,1\ndry,3,9,9\n" }), "s.csv");
    expect(readSeriesFile(path, ["A", "B"], { stages: 2 }).paths).toEqual([
      { name: "dry", values: [series(1, 2), series(3, 4)] },
    ]);
    expect(() => readSeriesFile(path, ["A", "B"], { stages: 4 })).toThrow(/row 2.*no stage 4/);
    expect(() => readSeriesFile(path, ["A", "B", "C"], { stages: 2 })).toThrow(/Add a column for the series "C"/);
  });

  it("reads a tree that lies in the case's folder", async () => {
    const tree = "node,parent,probability,Breeze,Upper,Middle,Pooled\nroot,,1,1,80,5,60\nwet,root,1,1.1,90,6,70\n";
    const settings = [/ {2}source[^]*\]\nrisk/, "  file: my tree.csv\nrisk"];
    const folder = editedCase({ "my tree.csv": tree, "study.yaml": settings, "recent_inflows.csv": null });
    const { given } = (await studyOf(folder)).inflows;
    expect(given[1]).toMatchObject({
      name: "wet",
      parent: "root",
      probability: 1,
      values: series(90, 6, 70, 1.1),
      row: 3,
    });
  });
});

describeShared("the real cases", () => {
  it.each([
    ["brazil-regions", [5, 95, 4, 4, 4, 83]],
    ["new-zealand", [3, 10, 35, 26, 27, 40]],
    ["brazil-plants", [5, 96, 147, 142, 141, 86]],
  ])("%s has the sizes that its source states", async (name, sizes) => {
    const { system, record } = await studyOf(sharedPath(`data/${name}`));
    const lists = [system.areas, system.thermals, system.reservoirs, system.plants, record.names, record.years];
    expect(lists.map((list) => list.length)).toEqual(sizes);
  });
});

it("takes a percentage in a change only where the changed column is a share", async () => {
  const changing = (column) => editedCase({ "changes.csv": `table,column,value\nthermals,${column},12.5%\n` }, example);
  expect((await studyOf(changing("outage_rate"))).system.changes[0].value).toBe(0.125);
  expect(await faultsOf(changing("cost"))).toEqual([expect.stringMatching(/:2:value "12.5%" is a percentage/)]);
});
