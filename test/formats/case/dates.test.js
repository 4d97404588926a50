import { describe, expect, test } from "vitest";
import { readCase } from "../../../dist/src/formats/case/read-case.js";
import { datedCase, HOURLY_COST, lines, optimumOf } from "../../support/dated-case.js";
import { faultsOf, studyOf } from "./support.js";

const DAY = 24 * HOURLY_COST;
const changes = (...rows) => ({
  "changes.csv": `table,name,column,from,to,value,factor,variant\n${rows.join("\n")}\n`,
});
const expectCost = async (files, set, cost) => expect(await optimumOf(files, set)).toBeCloseTo(cost, 2);

describe("the study's ends", () => {
  test("a start or an end in mid-month costs only its own days", async () => {
    await expectCost({}, {}, 90 * DAY);
    await expectCost({}, { start: "2030-01-31" }, 60 * DAY);
    await expectCost({}, { start: "2030-01-22", end: "2030-02-05" }, 15 * DAY);
    await expectCost({}, { stages: "2" }, 59 * DAY);
  });

  test("a yearly rate discounts by the month, and a short first stage by its share of one", async () => {
    const month = 1.08 ** (-1 / 12);
    await expectCost({}, { discount_rate: "8%" }, DAY * (31 + 28 * month + 31 * month ** 2));
    await expectCost({}, { discount_rate: "0.08", start: "2030-02-22" }, DAY * (7 + 31 * month ** (7 / 28)));
    expect(
      (
        await studyOf(
          datedCase({
            "demand.csv": "stage,A\n1,1\n",
            "inflows.csv": lines("year,week,Lake", 52, (week) => `2000,${week + 1},0`),
          }),
          { step: "week", stages: "1", discount_rate: "0.08" },
        )
      ).discount,
    ).toBeCloseTo(1.08 ** (-1 / 52), 12);
  });

  test("a rate given as the factor is named", async () => {
    expect((await readCase(datedCase(), { discount: "0.08" })).notices.join()).toContain("discount_rate: 0.08");
  });

  test.each([
    [{ end: "2029-12-31" }, /end: 2029-12-31 is before the start/],
    [{ end: "2030-05-31", stages: "3" }, /takes the place of stages/],
    [{ discount: "0.99", discount_rate: "0.1" }, /takes the place of discount/],
    [{ end: "" }, /stages: It is missing/],
  ])("%o is refused", async (set, message) => expect((await faultsOf(datedCase(), set)).join()).toMatch(message));
});

describe("changes", () => {
  test("a stage that is partly covered takes the mean over its days, wherever the study starts", async () => {
    // Without coal, a day costs 24 × 60 × 40 more.
    const outage = changes("thermals,Coal,max_mw,2030-01-25,2030-02-07,0,,");
    await expectCost(outage, {}, 90 * DAY + 14 * 57_600);
    await expectCost(outage, { start: "2030-01-30" }, 61 * DAY + 9 * 57_600);
  });

  test("a factor multiplies what would otherwise hold, and later rows win", async () => {
    const rows = changes(
      "thermals,Gas,cost,2030-02-01,,60,,",
      "thermals,,cost,,2030-02-28,,2,",
      "thermals,Coal,cost,2030-02-01,2030-02-28,10,,",
    );
    await expectCost(rows, {}, 24 * (31 * (1200 + 40 * 100) + 28 * (600 + 40 * 120) + 31 * (600 + 40 * 60)));
  });

  test("a factor reaches each deficit tier at its own price", async () => {
    const files = {
      ...changes("deficit,,cost,,,,2,"),
      "thermals.csv": null,
      "deficit.csv": "depth,cost\n0.25,100\n0.75,300\n",
    };
    await expectCost(files, { stages: "1" }, 744 * (25 * 200 + 75 * 600));
  });

  test("a variant's rows hold only in it, and can move demand, storage and inflow", async () => {
    const rows = changes("demand,A,,,,,110%,high", "reservoirs,Lake,initial,,,10,,Full", "inflows,Lake,,,,,0.5,dry");
    const files = { ...rows, "inflows.csv": lines("year,season,Lake", 12, (month) => `2000,${month + 1},20`) };
    const base = 90 * 24 * (600 + 20 * 50);
    await expectCost(files, {}, base);
    await expectCost(files, { variant: "high" }, base + 90 * 24 * 10 * 50);
    await expectCost(files, { variant: "full" }, base - 10_000 * 50);
    await expectCost(files, { variant: "dry" }, base + 90 * 24 * 10 * 50);
    expect((await faultsOf(datedCase(files), { variant: "hihg" })).join()).toMatch(/Did you mean "high"/);
  });

  test.each([
    ["thermals,Coal,cost,,,5,2,", /:2:value Give a value or a factor/],
    ["thermals,Coal,cost,2030-02-01,2030-01-01,5,,", /:2:to It is before from/],
    ["plants,Dam,max_flow,2030-01-10,2030-01-12,0,,", /:2:from It covers a part of stage 1/],
    ["plants,Dam,max_flow,,,,0.5,", /:2:factor "Dam" has no max_flow/],
    ["thermals,Coal,cost,,,5,,../up", /:2:variant/],
    ["thermals,Coal,min_mw,2030-02-01,,70,,", /In stage 2.*min_mw \(70\) is above max_mw/],
    ["thermals,Cole,cost,,,5,,other", /:2:name There is no thermal/],
  ])("%s is refused", async (row, message) =>
    expect((await faultsOf(datedCase(changes(row)))).join()).toMatch(message),
  );

  test("dates read the same in other spellings and separators", async () => {
    const files = {
      "changes.csv": "table;name;column;from;to;factor\nthermals;Coal;max_mw;25.01.2030;7 Feb 2030;0,5\n",
    };
    await expectCost(files, {}, 90 * DAY + 14 * 28_800);
  });
});

describe("demand by date", () => {
  test.each([
    ["months", "date,A\n2029-12-01,0\n2030-01-01,10\n2030-02-01,20\n2030-03-01,30\n"],
    ["a year and a month", "Year,Month,A\n2029,Dec,0\n2030,Jan,10\n2030,Feb,20\n2030,Mar,30\n"],
    [
      "days",
      lines(
        "date,A",
        90,
        (day) =>
          `${new Date(Date.UTC(2030, 0, day + 1)).toISOString().slice(0, 10)},${day < 31 ? (day === 0 ? 40 : 9) : day < 59 ? 20 : 30}`,
      ),
    ],
  ])("in %s", (_, table) => expectCost({ "demand.csv": table }, {}, 240 * (310 + 560 + 930)));

  test("a missing month is named", async () => {
    const files = { "demand.csv": "date,A\n2029-12-01,0\n2030-01-01,10\n2030-03-01,30\n" };
    expect((await faultsOf(datedCase(files))).join()).toContain("needs rows for 2030-02-01 to 2030-02-28");
  });

  test("hours and years are no areas", async () => {
    const load = lines("date,hour,A", 9, (at) => `2030-0${1 + (at % 3)}-01,${1 + at},100`);
    expect((await studyOf(datedCase({ "demand.csv": null, "load.csv": load }))).system.areas).toEqual(["A"]);
  });
});

describe("years and windows on the calendar", () => {
  test("a yearly limit starts afresh in January, and each part of a year has its share", async () => {
    // Coal may run 1,200 hours a year: 100 in December, and 200 in January and February. Demand is only in December.
    const files = {
      "thermals.csv": "name,area,max_mw,cost,max_hours\nCoal,A,60,10,1200\nGas,A,200,50,\n",
      "demand.csv": lines("season,A", 12, (month) => `${month + 1},${month === 11 ? 100 : 0}`),
    };
    const winter = { start: "2029-12-01", end: "2030-02-28" };
    await expectCost(files, { ...winter, year_start: "January" }, 744 * 5000 - 100 * 60 * 40);
    await expectCost(files, winter, 744 * 5000 - 300 * 60 * 40);
  });

  test("a window that began before the study keeps the share that is left", async () => {
    const files = {
      "emissions.csv": "pollutant,thermal,rate\nCO2,Coal,1\n",
      "emission_caps.csv": "name,pollutant,max,from,to\nCap,CO2,40000,2029-11-01,2030-02-28\n",
    };
    await expectCost(files, {}, 90 * 24 * 5000 - 40 * (20_000 + 60 * 744));
  });
});

test("recent inflows are set aside, with a notice, by a model without memory", async () => {
  const { notices } = await readCase(datedCase({ "recent_inflows.csv": "date,Lake\n2029-12-01,5\n" }));
  expect(notices.join()).toMatch(/recent_inflows.csv.*set aside/);
});
