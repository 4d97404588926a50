import { cpSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { writeReport } from "../../dist/src/jobs/simulation/report.js";
import { describeShared, sharedPath } from "../support/shared.js";
import {
  describeInChromium,
  figureOf,
  MARKUP_NAME,
  SCRIPT_NAME,
  succeed,
  suiteFolder,
  TINY_CASE,
  tooltipAt,
  writeFiles,
} from "./support.js";

const bundled = (name) => fileURLToPath(new URL(`../../data/${name}`, import.meta.url));
const headingsOf = (page) => page.locator("nav a").allTextContents();

describeInChromium("the report page", (open) => {
  const root = suiteFolder();
  const reportOf = (name) => join(root, name, "report.html");
  const run = (input, name, ...flags) =>
    succeed("run", input, "--out", join(root, name), "--simulations", 5, "--workers", 1, ...flags);

  beforeAll(() => run(writeFiles(join(root, "case"), TINY_CASE), "tiny"));

  test("opens with the answer, and its tooltips give the figures derived on paper", async () => {
    const page = await open(reportOf("tiny"));
    const lead = await page.locator(".lead").textContent();
    expect(lead).toContain("1.74 million EUR");
    expect(lead).toContain("In stage 1 (Jan 2030), run 50 MW of hydro and 40 MW of thermal power");
    expect(lead).toContain("unserved on 100%");
    expect(await tooltipAt(figureOf(page, "Mean generation"), 0.5)).toEqual([
      "Feb 2030",
      "Hydro: 50 MW",
      "Thermal: 40 MW",
      "Deficit: 10 MW",
      "Demand: 100 MW",
    ]);
    expect((await tooltipAt(figureOf(page, "Storage in"), 0.68)).slice(0, 2)).toEqual([
      "End of Feb 2030",
      "Mean: 25% (5 GWh)",
    ]);
    expect(await tooltipAt(figureOf(page, "Marginal cost in"), 0.5)).toContain("Mean: 500 EUR/MWh");
    expect(await figureOf(page, "Storage in").textContent()).toContain("Rule curve");
    expect(await headingsOf(page)).not.toContain("Production");
  });

  test("shows names as text", async () => {
    const page = await open(reportOf("tiny"));
    expect(await page.title()).toBe(`${SCRIPT_NAME} & Co · Forebay`);
    expect(await page.locator("td").allTextContents()).toEqual(expect.arrayContaining([MARKUP_NAME, SCRIPT_NAME]));
    expect(await page.locator("figcaption").allTextContents()).toContain(`Storage in ${MARKUP_NAME} lake`);
    expect(await page.locator("#rivers svg text").allTextContents()).toContain(`${MARKUP_NAME} lake`);
    expect(await page.locator("b").count()).toBe(0);
  });

  test("finds a reservoir without its accents, and every picker follows", async () => {
    const page = await open(reportOf("tiny"));
    const search = page.locator("#storage").getByRole("combobox");
    await search.fill("sao j");
    expect(await page.getByRole("option").allTextContents()).toEqual(["São João"]);
    await search.press("Enter");
    expect(await figureOf(page, "Storage in São João").count()).toBe(1);
    expect(await page.locator("#water-values").getByRole("combobox").inputValue()).toBe("São João");
    await search.fill("no such lake");
    await search.press("Enter");
    expect(await search.inputValue()).toBe("São João");
    await page.locator("#rivers svg text", { hasText: "lake" }).click();
    expect(await search.inputValue()).toBe(`${MARKUP_NAME} lake`);
  });

  test("prints without its controls, and fits a phone", async () => {
    const page = await open(reportOf("tiny"), { width: 390, height: 800 });
    expect(await page.locator("html").evaluate((html) => html.scrollWidth)).toBe(390);
    await page.emulateMedia({ media: "print" });
    expect(await page.locator("nav:visible, .picker:visible").count()).toBe(0);
    expect(await page.locator("figure:visible").count()).toBe(await page.locator("figure").count());
  });

  test("sets two runs side by side on the same scales", async () => {
    // At 200 hours a month, the lake gives 25 MW on average, and 35 MW go unserved: 600 × (800 + 17,500) = 10.98 million.
    await run(join(root, "case"), "long", "--set", "hours=200");
    const { json } = await succeed("report", join(root, "tiny"), join(root, "long"), "--json");
    const page = await open(json.report);
    expect(await page.locator(".lead").first().textContent()).toContain("9.24 million EUR higher in long than in tiny");
    const charts = await figureOf(page, "Mean cost of each stage").all();
    const [left, right] = await Promise.all(charts.map((chart) => chart.boundingBox()));
    expect([right.y - left.y, right.x > left.x]).toEqual([0, true]);
    const ticks = await Promise.all(
      charts.map((chart) => chart.locator("[aria-label='y-axis tick label']").textContent()),
    );
    expect(ticks[0]).toBe(ticks[1]);
  });

  test("draws every section of a tree study, with a unit on each axis of amounts", async () => {
    const settings = ["inflows.model=tree", "inflows.scenarios=3", "stages=4"].flatMap((setting) => ["--set", setting]);
    await run(bundled("example"), "tree", ...settings);
    const frontier =
      "lambda,alpha,mean_cost,mean_cost_std_error,cvar,tail,efficient\n0,,10,1,30,0.1,1\n0.5,0.1,12,1,20,0.1,1\n";
    const page = await open(await writeReport(writeFiles(join(root, "tree"), { "frontier.csv": frontier })));
    const sections = [
      "Convergence",
      "Storage",
      "On the record",
      "Generation",
      "Marginal costs",
      "Water values",
      "Costs",
      "Rivers",
      "Scenario tree",
      "Production",
      "EVPI and VSS",
      "Risk frontier",
    ];
    expect(await headingsOf(page)).toEqual(expect.arrayContaining(sections));
    const labels = await page.locator("[aria-label$='-axis label']").allTextContents();
    expect(new Set(labels.filter((label) => !/\(.+\)$/.test(label)))).toEqual(
      new Set(["Iteration", "Date", "Scenarios", "Starting year", ...labels.filter((label) => label === "Year")]),
    );
    expect(await page.locator("main").innerHTML()).not.toMatch(/NaN|undefined|Infinity/);
  });

  test("draws fuel stocks, emissions and the duration curve", async () => {
    // Outages leave the plan 36 MW of the unit: 3,600 MWh a month, which burn 7,200 t and emit 1,800 t.
    const input = writeFiles(join(root, "fuel-case"), {
      ...TINY_CASE,
      "thermals.csv": `name,area,max_mw,cost,outage_rate\nSteam,${MARKUP_NAME} area,40,20,0.1\n`,
      "fuels.csv": "name,unit,price,max_delivery,max_stock,initial_stock\nCoal,t,1,0,30000,30000\n",
      "unit_fuels.csv": "thermal,fuel,fuel_per_mwh\nSteam,Coal,2\n",
      "emissions.csv": "pollutant,thermal,rate\nCO2,Steam,0.5\n",
    });
    await run(input, "fuel", "--no-measures");
    const page = await open(reportOf("fuel"));
    expect((await tooltipAt(figureOf(page, "Stock of Coal"), 0.5)).slice(0, 2)).toEqual([
      "End of Feb 2030",
      "Mean: 15,600 t",
    ]);
    expect(await tooltipAt(figureOf(page, "Emissions of CO2"), 0.5)).toContain("Mean: 1,800 t");
    expect(await tooltipAt(figureOf(page, "Load duration curve, Jan 2030"), 0.9)).toContain(
      "Left for thermal units: 50 MW",
    );
    // The 50 MW that hydro leaves are more than the unit has, so load is lost in all 300 hours.
    expect(await page.locator(".card", { hasText: "Loss of load" }).textContent()).toContain("300 hours");
  });

  test("draws a day-ahead schedule with its frontier", async () => {
    // 10 MWh of water and a 10 MW plant: it runs in hour 2, whose mean price of 50 is the best, and earns 200 or 800.
    const input = writeFiles(join(root, "day-case"), {
      "study.yaml":
        "format: 1\nname: A day\ncurrency: EUR\nstart: 2030-01-01\nstep: hour\nstages: 2\nfrontier:\n  points: 2\n",
      "reservoirs.csv": "name,unit,min,max,initial\nPond,GWh,0,1,0.01\n",
      "plants.csv": `name,reservoir,max_mw\n${MARKUP_NAME},Pond,10\n`,
      "prices.csv": "stage,low,high\n1,40,40\n2,20,80\n",
    });
    await succeed("schedule", input, "--out", join(root, "day"));
    const page = await open(await writeReport(join(root, "day")));
    expect(await page.locator(".lead").textContent()).toContain("500 EUR on average, and 200 EUR in the worst");
    expect(await tooltipAt(figureOf(page, "Output of each plant"), 0.75)).toEqual(["Hour 2", `${MARKUP_NAME}: 10 MW`]);
    // With all of the water in hour 1, both scenarios earn 400.
    expect(await tooltipAt(figureOf(page, "Efficient frontier"), 0.8, 0.8)).toContain("Expected: 400 EUR");
  });

  describeShared("of the plant-by-plant case", () => {
    test("is under 15 MB, names a plant as text, and draws 147 sites whose names do not collide", async () => {
      const input = join(root, "plants-case");
      cpSync(sharedPath("data/brazil-plants"), input, { recursive: true });
      for (const file of ["plants.csv", "units.csv"].map((name) => join(input, name))) {
        writeFileSync(file, readFileSync(file, "utf8").replace(/^ITAIPU,/gm, `${MARKUP_NAME},`));
      }
      const flags = ["--set", "production=constant", "--workers", 1];
      await succeed("train", input, "--out", join(root, "policy"), "--iterations", 1, "--groups", ...flags);
      await succeed(
        "simulate",
        input,
        "--policy",
        join(root, "policy"),
        "--out",
        join(root, "plants"),
        "--simulations",
        4,
        ...flags,
      );
      expect(statSync(reportOf("plants")).size).toBeLessThan(15e6);

      const page = await open(reportOf("plants"));
      expect(await page.locator("td").allTextContents()).toContain(MARKUP_NAME);
      const boxes = await page
        .locator("#rivers [aria-label=text] text")
        .evaluateAll((names) => names.map((name) => name.getBoundingClientRect().toJSON()));
      const collide = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
      expect(boxes).toHaveLength(147);
      expect(boxes.filter((a) => boxes.some((b) => collide(a, b)))).toEqual([]);
    });
  });
});
