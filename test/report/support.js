import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { forebay } from "../support/command.js";
import { describeNeeding } from "../support/shared.js";

const chromiumPath = process.env.PATH.split(delimiter)
  .map((folder) => join(folder, "chromium"))
  .find(existsSync);

/** A folder that lasts for the enclosing suite. */
export function suiteFolder() {
  const folder = join(tmpdir(), `forebay-report-${randomUUID()}`);
  beforeAll(() => void mkdirSync(folder));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function writeFiles(folder, files) {
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

export async function succeed(...words) {
  const result = await forebay(...words);
  expect(result.status, result.stderr).toBe(0);
  return result;
}

/** The suite is given `open(file)`. Any console message, page error or request fails the test that opened the page. */
export function describeInChromium(name, suite) {
  describeNeeding("chromium on the PATH", chromiumPath !== undefined, name, () => {
    let browser;
    beforeAll(async () => {
      const { chromium } = await import("playwright-core");
      browser = await chromium.launch({ executablePath: chromiumPath });
    });
    afterAll(() => browser?.close());
    suite(async (file, viewport = { width: 1200, height: 900 }) => {
      const page = await browser.newPage({ viewport });
      const url = pathToFileURL(file).href;
      const complaints = [];
      page.on("console", (message) => complaints.push(message.text()));
      page.on("pageerror", (error) => complaints.push(error.message));
      page.on(
        "request",
        (request) => request.url() === url || request.url().startsWith("data:") || complaints.push(request.url()),
      );
      onTestFinished(async () => {
        await page.close();
        expect(complaints).toEqual([]);
      });
      await page.goto(url);
      return page;
    });
  });
}

export const figureOf = (page, title) =>
  page.locator("figure", { has: page.locator("figcaption", { hasText: title }) });

/** The lines of the tooltip that shows when the pointer is at a share of the chart's width and height. */
export async function tooltipAt(figure, across, down = 0.5) {
  const chart = figure.locator("svg");
  const { width, height } = await chart.boundingBox();
  await chart.hover({ position: { x: across * width, y: down * height } });
  const lines = chart.locator("[aria-label=tip] text > tspan");
  await lines.first().waitFor();
  return (await lines.allTextContents()).map((line) => line.replaceAll("\u200b", ""));
}

export const MARKUP_NAME = "<b>=1+1</b>";
export const SCRIPT_NAME = "</script><!--";

/**
 * Three months of 100 hours and no inflow. 100 MW is wanted: 10 GWh a month. The lake holds 15 GWh and its plant gives
 * at most 50 MW, so it runs flat out and ends at 10, 5 and 0 GWh. Gas gives 40 MW at 20, and 10 MW go unserved at 500:
 * 100 × (800 + 5,000) = 580,000 a month, and 1.74 million in all.
 */
export const TINY_CASE = {
  "study.yaml": `format: 1\nname: "${SCRIPT_NAME} & Co"\ncurrency: EUR\nstart: 2030-01-01\nstep: month\nstages: 3\nhours: 100\ninflows:\n  model: historical\n`,
  "demand.csv": `stage,${MARKUP_NAME} area\n1,100\n2,100\n3,100\n`,
  "deficit.csv": "depth,cost\n1,500\n",
  "thermals.csv": `name,area,max_mw,cost\n${SCRIPT_NAME},${MARKUP_NAME} area,40,20\n`,
  "reservoirs.csv": `name,unit,min,max,initial,rule_max,rule_max_cost\n${MARKUP_NAME} lake,GWh,0,20,15,18,1\nSão João,GWh,0,2,0,,\n`,
  "plants.csv": `name,area,reservoir,max_mw\n${MARKUP_NAME},${MARKUP_NAME} area,${MARKUP_NAME} lake,50\n`,
  "inflows.csv": `year,season,${MARKUP_NAME} lake\n${Array.from({ length: 24 }, (_, month) => `${2000 + Math.floor(month / 12)},${(month % 12) + 1},0\n`).join("")}`,
};
