/**
 * Writes a synthetic system of the size of the one in Ramos et al., "A Decision Support Model for Weekly Operation of
 * Hydrothermal Systems by Stochastic Nonlinear Optimization": `node data/make-weekly.js FOLDER [SEED]`.
 * It has 118 thermals, 49 reservoirs in 5 basins, 56 plants, 2 pumps, 104 weeks, 2 blocks and a tree of 8 scenarios.
 */
import { randomStream } from "../dist/src/common/random.js";
import { requireVacant, writeCase } from "../dist/src/formats/case/write-case.js";
import { count, inflowRecord, isMain, round, tablesOf, wave } from "./synthetic.js";

const AREA = "System";
const WEEKS = 52;
const FIRST_WEEK = 40;
const BASIN_SIZES = [12, 11, 10, 9, 7];
const SECOND_PLANTS = 7;
const HM3_PER_FLOW_YEAR = 31.536;
const MWH_PER_HM3_METRE = 0.00981 / 0.0036;
const WATER_PRICE_PER_MWH = 90;

const FLEET = [
  { kind: "Nuclear", units: 8, mw: [900, 1050], cost: [8, 12], mustRun: 0.8, outage: 0.08 },
  { kind: "Coal", units: 36, mw: [150, 480], cost: [26, 42], outage: 0.1 },
  { kind: "Combined cycle", units: 54, mw: [340, 440], cost: [52, 96], outage: 0.06 },
  { kind: "Oil", units: 20, mw: [100, 300], cost: [95, 190], outage: 0.12 },
];

const BLOCKS = [
  { block: "peak", share: 0.5, load: 1.28 },
  { block: "off-peak", share: 0.5, load: 0.72 },
];

function thermals(between) {
  return FLEET.flatMap(({ kind, units, mw, cost, mustRun, outage }) =>
    count(units).map((number) => {
      const maxMw = round(between(...mw), 3);
      const row = { name: `${kind} ${number}`, area: AREA, min_mw: mustRun && round(mustRun * maxMw), max_mw: maxMw };
      // A few units have gas that they must take, or an allowance to keep to.
      const floor = kind === "Combined cycle" && number <= 2 ? { min_hours: 6000, min_hours_cost: 20 * maxMw } : {};
      const cap = kind === "Coal" && number <= 2 ? { max_hours: 5000, max_hours_cost: 25 * maxMw } : {};
      return { ...row, cost: round(between(...cost)), outage_rate: outage, ...floor, ...cap };
    }),
  );
}

/** One river from its source to the sea; every third dam stores months of flow, and the others a few days. */
function basin(size, number, between) {
  const heads = count(size).map(() => between(35, 150));
  const peak = between(4, 18);
  let [flow, fall] = [0, heads.reduce((sum, head) => sum + head, 0)];
  return heads.map((head, index) => {
    const mean = index === 0 ? between(25, 50) : between(4, 18);
    flow += mean;
    const isLarge = index % 3 === 0;
    const max = round(Math.min(2433, flow * HM3_PER_FLOW_YEAR * (isLarge ? between(0.3, 0.8) : between(0.005, 0.04))));
    const name = (position) => `Basin ${number} dam ${position + 1}`;
    const below = index + 1 < size ? name(index + 1) : undefined;
    const dam = { name: name(index), below, basin: number, mean, peak, swing: 0.7, flow, head, fall, isLarge, max };
    fall -= head;
    return dam;
  });
}

const drawdownOf = ({ head, isLarge }) => head * (isLarge ? 0.4 : 0.08);

function reservoirRow(dam, firstInflow) {
  const { name, below, flow, fall, isLarge, max } = dam;
  const [drawdown, initial] = [drawdownOf(dam), round(0.55 * max)];
  const price = round(WATER_PRICE_PER_MWH * 0.9 * MWH_PER_HM3_METRE * fall);
  const row = { name, unit: "hm3", min: round(0.15 * max), max, initial, spills_to: below, first_inflow: firstInflow };
  const level = {
    level_0: round(fall - drawdown, 6),
    level_1: round((1.6 * drawdown) / max),
    level_2: round((-0.6 * drawdown) / max ** 2),
  };
  const target = { final: initial, final_cost: price, artificial_inflow_cost: 50 * price };
  const rules = isLarge && {
    rule_min: round(0.3 * max),
    rule_min_cost: round(price / 20),
    rule_max: round(0.95 * max),
    rule_max_cost: round(price / 20),
    min_release: round(0.1 * flow),
    min_release_cost: 2 * price,
  };
  return { ...row, ...level, ...target, ...rules };
}

function plantRow(dam, name, flowShare, between) {
  const [efficiency, maxFlow] = [round(between(0.87, 0.93), 3), round(flowShare * dam.flow)];
  const [headLoss, tailrace] = [round(0.015 * dam.head), round(Math.max(0, dam.fall - dam.head) + 0.5, 6)];
  const productivityAt = (head) => 0.00981 * efficiency * (head - headLoss);
  return {
    name,
    area: AREA,
    reservoir: dam.name,
    discharges_to: dam.below,
    max_mw: round(productivityAt(dam.head) * maxFlow),
    max_flow: maxFlow,
    productivity: round(productivityAt(dam.head - 0.3 * drawdownOf(dam))),
    efficiency,
    head_loss: headLoss,
    tailrace_0: tailrace,
  };
}

export function weeklyCase(seed = 1) {
  const random = randomStream(seed, "weekly system");
  const between = (low, high) => low + (high - low) * random();
  const dams = BASIN_SIZES.flatMap((size, index) => basin(size, index + 1, between));
  const large = dams.filter((dam) => dam.isLarge && dam.below);
  const record = { sites: dams, seasons: WEEKS, years: 40, firstYear: 1985, persistence: 0.96, spread: 0.55 };
  const inflows = inflowRecord(record, randomStream(seed, "weekly inflows"));
  const firstWeeks = inflows.filter((row) => row.season === FIRST_WEEK);
  const firstInflow = ({ name }) => round(firstWeeks.reduce((sum, row) => sum + row[name], 0) / firstWeeks.length);
  const demandMw = (week) => 24_000 * (1 + 0.06 * wave(week, 3, WEEKS) + 0.05 * wave(week, 3, WEEKS / 2));
  return {
    settings: {
      format: 1,
      name: "Five basins (synthetic)",
      currency: "EUR",
      start: "2025-10-01",
      step: "week",
      stages: 2 * WEEKS,
      production: "constant",
      // As in the paper, the tree branches at the end of the first month.
      inflows: { model: "tree", branching: [1, 1, 1, 1, 8] },
    },
    comments: { "": `A synthetic case, written by data/make-weekly.js with seed ${seed}.` },
    tables: tablesOf({
      blocks: BLOCKS.map(({ block, share }) => ({ block, share })),
      demand: count(WEEKS).flatMap((season) =>
        BLOCKS.map(({ block, load }) => ({ season, block, [AREA]: round(load * demandMw(season)) })),
      ),
      deficit: [{ depth: 1, cost: 1500 }],
      thermals: thermals(between),
      reservoirs: dams.map((dam) => reservoirRow(dam, firstInflow(dam))),
      plants: [
        ...dams.map((dam) => plantRow(dam, `${dam.name} plant`, between(1.8, 3), between)),
        ...large.slice(0, SECOND_PLANTS).map((dam) => plantRow(dam, `${dam.name} extension`, 1.2, between)),
      ],
      pumps: large.slice(1, 3).map((dam) => {
        const ends = { from: dam.below, to: dam.name };
        return { name: `${dam.name} pump`, area: AREA, ...ends, max_mw: 200, efficiency: 0.88 };
      }),
      inflows,
    }),
  };
}

if (isMain(import.meta.url)) {
  const [folder, seed = "1"] = process.argv.slice(2);
  if (!folder || !/^\d+$/.test(seed)) {
    console.error("Usage: node data/make-weekly.js FOLDER [SEED]");
    process.exit(2);
  }
  requireVacant(folder);
  await writeCase(folder, weeklyCase(Number(seed)));
}
