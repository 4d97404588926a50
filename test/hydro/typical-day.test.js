import { describe, expect, test } from "vitest";
import { faultsOf, studyOf } from "../formats/case/support.js";
import { dayCase, hourly, loadAt, sunAt } from "../support/day-case.js";
import { expectNear, operationOf, thermal } from "./studies.js";

describe("batteries", () => {
  // A night of 18 hours at 50 MW and a peak of 6 at 150. Gas gives 100 MW at 10, and oil the rest at 50.
  const day = (battery, more) => ({
    blocks: ["night", "peak"],
    blockShares: [[0.75, 0.25]],
    demand: [[[50], [150]]],
    thermals: [thermal("Gas", 100, 10), thermal("Oil", 100, 50)],
    batteries: [{ name: "Cell", area: "A", maxMw: 100, capacityMwh: 1000, efficiency: 0.8, ...battery }],
    ...more,
  });

  test.each([
    ["nothing", {}, 50, 10 / 0.8],
    ["its energy", { capacityMwh: 120 }, 20, 50],
    ["its power", { maxMw: 30 }, 30, 50],
    ["its losses", { efficiency: 0.19 }, 0, 50],
  ])("one that is held back by %s", async (_, battery, peakMw, peakPrice) => {
    const operation = await operationOf(day(battery));
    expectNear(operation.dischargeMw, [0, peakMw]);
    expectNear(operation.chargeMw, [(6 * peakMw) / 0.8 / 18, 0]);
    expect(operation.batteryMwh[0] - operation.batteryMwh[1]).toBeCloseTo(6 * peakMw);
    expectNear(operation.marginalCost, [10, peakPrice]);
  });

  test("two peaks apart are served twice, and side by side once", async () => {
    const blocks = { blocks: ["a", "b", "c", "d"], blockShares: [[0.25, 0.25, 0.25, 0.25]] };
    const oilMwh = async (...mw) => {
      const { thermalMw } = await operationOf(
        day({ capacityMwh: 120 }, { ...blocks, demand: [mw.map((one) => [one])] }),
      );
      return 6 * thermalMw.slice(4).reduce((total, one) => total + one);
    };
    expect(await oilMwh(150, 50, 150, 50)).toBeCloseTo(600 - 240);
    // Across midnight, too.
    expect(await oilMwh(150, 50, 50, 150)).toBeCloseTo(600 - 120);
  });

  test("at a negative price it charges and discharges by turns, which counts as burning", async () => {
    // c + d = 90 and d = 0.8 c, so it takes 10 MW.
    const parts = day({ maxMw: 90, capacityMwh: 0 }, { thermals: [thermal("Paid", 500, -5)] });
    const operation = await operationOf(parts);
    expectNear(operation.chargeMw, [50, 50]);
    expectNear(operation.burntMw, [10, 10]);
  });
});

describe("the day fitted to hourly rows", () => {
  const dayOf = async (files, set) => {
    const { blockShares, demand, renewables } = (await studyOf(dayCase(files), set)).system;
    const hours = blockShares[0].map((share) => Math.round(24 * share));
    const rounded = (values) => values.map((value) => Number(value.toFixed(9)));
    return { hours, mw: rounded(demand.mw[0].flat()), sun: rounded(renewables[0].profile.shares[0]) };
  };
  const FOUR = { hours: [8, 8, 4, 4], mw: [60, 60, 140, 60], sun: [0, 1, 0, 0] };

  test("breaks where the load less the sun does", async () => {
    expect(await dayOf()).toEqual(FOUR);
  });

  test("counts a solar plant that is built later", async () => {
    const files = {
      "renewables.csv": "name,area,max_mw\nSun,A,0\n",
      "changes.csv": "table,name,column,stage,value\nrenewables,Sun,max_mw,2,100\n",
    };
    expect(await dayOf(files)).toEqual(FOUR);
  });

  test.each([
    ["1 to 24", (hour) => [hour + 1]],
    ["half hours", (hour) => [`${hour}:00`, `${hour}:30`]],
    ["half hours by their ends", (hour) => [`${hour}:30`, `${hour + 1}:00`]],
    ["AM and PM", (hour) => [`${hour % 12 || 12}:00 ${hour < 12 ? "AM" : "PM"}`]],
    ["hours of the season", (hour) => [hour + 1, hour + 25]],
    ["some hours more often", (hour) => (hour < 3 ? [hour, hour] : [hour])],
  ])("reads %s", async (_, labelsOf) => {
    expect(await dayOf({ "load.csv": hourly("A", loadAt, labelsOf) })).toEqual(FOUR);
  });

  test("averages hourly profiles over a table's own blocks", async () => {
    const files = {
      "load.csv": null,
      "blocks.csv": "block,share\nmorning,0.4375\nrest,0.5625\n",
      "demand.csv": "season,A\n1,100\n2,100\n",
    };
    // The morning ends at 10:30.
    expectNear((await dayOf(files, { load_blocks: "" })).sun, [2.5 / 10.5, 5.5 / 13.5]);
  });

  test.each([
    [{ "load.csv": "season,A\n1,5\n2,5\n" }, {}, /^load.csv:1:hour .*needs this column/],
    [{ "load.csv": hourly("A", loadAt, (hour) => (hour === 7 ? [] : [hour])) }, {}, /season 1, 2.*7:00 to 8:00/],
    [
      { "profiles.csv": hourly("Sun", sunAt, (hour) => [hour || "dusk"]) },
      {},
      /^profiles.csv:2:hour "dusk" is no hour/,
    ],
    [{ "load.csv": "date,hour,A\n2030-01-01,48,5\n" }, {}, /^load.csv:2:hour "48" is no hour/],
    [{ "profiles.csv": "stage,hour,Sun\n1,1,1\n" }, {}, /^profiles.csv:1:stage /],
    [{ "batteries.csv": null }, { chronological: "false" }, /^profiles.csv:1:hour .*chronological: true/],
    [{ "profiles.csv": null }, { chronological: "false" }, /^batteries.csv.*chronological: true/],
    [{ "batteries.csv": "name,area,max_mw,capacity_mwh,efficiency\nCell,A,1,1,85\n" }, {}, /:2:efficiency /],
    [{ "lines.csv": "name,from,to,reactance,max_mw\nL,A,A,1,1\n" }, {}, /^lines.csv:2:to .*itself/],
  ])("names the one fault of %j", async (files, set, message) => {
    expect(await faultsOf(dayCase(files), set)).toEqual([expect.stringMatching(message)]);
  });
});
