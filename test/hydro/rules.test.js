/**
 * Constraints, lead times, travel time and markets. Unless a test says otherwise, two stages of 1,000 hours each need
 * 100 MW, so 1 MW is 1 GWh and costs are in thousands. A lake holds 100 GWh and gets nothing; 50 MW cost 10, and more 100.
 */
import { describe, expect, test } from "vitest";
import { simulate } from "../../dist/src/engine/simulation/simulate.js";
import { train } from "../../dist/src/engine/train.js";
import { readCase } from "../../dist/src/formats/case/read-case.js";
import { operationReader } from "../../dist/src/hydro/operation.js";
import { translateStudy } from "../../dist/src/hydro/translate.js";
import { withSession } from "../../dist/src/parallel/session.js";
import { editedCase, example, faultsOf } from "../formats/case/support.js";
import { smallCase } from "../jobs/small-case.js";
import { lines } from "../support/dated-case.js";
import { expectNear, optimumOf } from "./studies.js";

function caseOf({ demand = [100, 100], inflows, discount, ...rest }) {
  const files = Object.fromEntries(Object.entries(rest).filter(([name]) => name !== "set"));
  return smallCase({ demand, inflows, discount, files });
}

async function modelOf(parts, options) {
  const { study } = await readCase(caseOf(parts), parts.set);
  return translateStudy(study, { seed: 1, ...options });
}

const thousandsOf = async (parts, options) => (await optimumOf((await modelOf(parts, options)).program)) / 1000;
const expectOptimum = async (_, parts, thousands) => expect(await thousandsOf(parts)).toBeCloseTo(thousands, 5);

/** Along one path of the optimal policy. */
async function operationsOf(parts) {
  const model = await modelOf(parts);
  return withSession(model.program, { workers: 1 }, async (session) => {
    const { policy } = await train(session, { method: "benders", gap: 1e-9 });
    let operations;
    await simulate(session, policy, {
      count: 1,
      onPath: ({ stages }) => (operations = stages.map(operationReader(model))),
    });
    return operations;
  });
}

const constraints = (rows) => ({ "constraints.csv": `name,quantity,of,factor,min,max,cost\n${rows}\n` });
const changes = (rows) => ({ "changes.csv": `table,name,column,stage,value,factor,variant\n${rows}\n` });
/** 40 MW for half of the time, and 160 MW for the rest. */
const twoBlocks = {
  "blocks.csv": "block,share\nnight,0.5\nday,0.5\n",
  "demand.csv": "stage,block,A\n1,night,40\n1,day,160\n2,night,40\n2,day,160\n",
};
/** Top holds 100 GWh and has no plant, and all that it spills passes Dam, which stores nothing. */
const river = (travel, more = "") => ({
  "reservoirs.csv": `name,unit,min,max,initial,spills_to,travel_hours,initial_release\nTop,GWh,0,200,100,Lake,${travel},${more}\nLake,GWh,0,0,0,,,\n`,
});

describe("constraints", () => {
  test.each([
    // 30 GWh stay, so 30 more come at 100: 1,000 + 3,000.
    ["a least stored energy", constraints("Safe,stored_energy,A,,30,,"), 4000],
    // Each GWh that is drawn below 30 at the end costs 60 and saves 100: 1,000 + 30 × 60.
    ["the same at a price", constraints("Safe,stored_energy,a,,30,,60000"), 2800],
    [
      "stored energy counts from min",
      {
        ...constraints("Safe,stored_energy,Lake,,30,,"),
        "reservoirs.csv": "name,unit,min,max,initial\nLake,GWh,20,200,120\n",
      },
      4000,
    ],
    // 80 GWh must outlast stage 1, which buys 50 + 30; stage 2 then buys 20: 3,500 + 200.
    [
      "a limit in one stage",
      { ...constraints("Safe,storage,Lake,,,,"), ...changes("constraints,Safe,min,1,80,,") },
      3700,
    ],
    [
      "a limit of another variant",
      { ...constraints("Safe,storage,Lake,,,,"), ...changes("constraints,Safe,min,1,80,,dry") },
      1000,
    ],
    [
      "a factor on all prices leaves a hard limit hard",
      { ...constraints("Safe,storage,Lake,,30,,"), ...changes("constraints,,cost,,,2,") },
      4000,
    ],
    // Dam + 2 × Cheap ≤ 120 leaves Cheap 35 beside Dam's 50, and Dear 15: 2 × (350 + 1,500).
    ["a weighted sum", constraints("Joint,output,Dam,,,,\nJoint,output,Cheap,2,,120,"), 3700],
    // By day Dear gives 160 − 50 − 80; the 20 GWh left serve half of the nights: 500 + 3,000 + 200.
    ["power in each block", { ...twoBlocks, ...constraints("Cap,output,plant: Dam,,,80,") }, 3700],
    // A mean of 80 does not bind: the days take 100 GWh of water, 50 at 10 and 10 at 100, and the nights 40 at 10.
    ["water on the stage's mean", { ...twoBlocks, ...constraints("Cap,turbined,Dam,,,80,") }, 1900],
    // Missing a MWh costs 20, and making it 90 more: 1,000 + 2 × 10 × 20.
    ["power at a price", constraints("Must,output,Dear,,10,,20"), 1400],
    [
      // Equal reactances send two thirds of B's wind on the direct line, so 30 MW come: Cheap gives 40 GWh in all.
      "a line's flow",
      {
        "demand.csv": "stage,A,B,C\n1,100,0,0\n2,100,0,0\n",
        "lines.csv": "name,from,to,reactance,max_mw\nAB,A,B,1,99\nBC,B,C,1,99\nCA,C,A,1,99\n",
        "renewables.csv": "name,area,max_mw\nWind,B,100\n",
        ...constraints("Tie,flow,AB,,-20,,"),
      },
      400,
    ],
    [
      // The battery may charge at only 4 of the night's spare 10 MW, so Dear gives 6 GWh and Cheap 94.
      "a battery's charging",
      {
        ...twoBlocks,
        "batteries.csv": "name,area,max_mw,capacity_mwh,efficiency\nCell,A,50,600,1\n",
        ...constraints("Slow,output,Cell,,-4,,"),
        set: { chronological: "true" },
      },
      1540,
    ],
    ["a least spill", constraints("Fish,spill,Lake,,5,,"), 2000],
    // Dear − Cheap ≥ −30 makes them 10 and 40: 2 × 1,400.
    ["a limit below zero", constraints("Mix,output,Dear,,-30,,\nMix,output,Cheap,-1,,,"), 2800],
    [
      // 20 MW come from B for nothing, so Cheap gives 60 GWh in all.
      "a link's flow",
      {
        "demand.csv": "stage,A,B\n1,100,0\n2,100,0\n",
        "links.csv": "from,to,max_mw\nB,A,100\n",
        "renewables.csv": "name,area,max_mw\nWind,B,100\n",
        ...constraints("Tie,flow,B to A,,,20,"),
      },
      600,
    ],
  ])("%s", expectOptimum);

  test("a plant with head data cannot dodge a limit on spill by turbining water for nothing", async () => {
    const flood = (text) => text.replace("1400,Birch Weir,26,", "2100,Birch Weir,170,");
    const optimumWith = async (edits) => {
      const files = { "demand.csv": "stage,Highlands,Coast\n1,30,40\n", "reservoirs.csv": flood, ...edits };
      const set = { stages: "1", "inflows.model": "historical", "inflows.keep_extremes": "" };
      const { study } = await readCase(editedCase(files, example), set);
      return optimumOf((await translateStudy(study, { seed: 1 })).program);
    };
    // With nowhere to send power, nearly all of the 170 m³/s must spill, at 1 for each hm³ over the limit.
    const extra = (await optimumWith(constraints("Gorge,spill,Alder Lake,,,0,1"))) - (await optimumWith({}));
    expect(extra).toBeGreaterThan(100 * 744 * 0.0036);
  });

  test("a binding limit reports its sum, and what one more unit would cost", async () => {
    const [, last] = await operationsOf(constraints("Safe,stored_energy,A,,30,,"));
    expectNear([...last.constraintValue, ...last.constraintPrice], [30, 100_000], 4);
  });
});

describe("lead times", () => {
  const lng = (lead, committed = "", more = "") => ({
    "thermals.csv": `name,area,max_mw,cost,lead_stages,committed_mw,outage_rate\nLNG,A,100,30,${lead},${committed},${more}\nDear,A,1000,100,,,\n`,
    "reservoirs.csv": "name,unit,min,max,initial,first_inflow\nLake,GWh,0,0,0,0\n",
  });
  const three = { demand: [100, 100, 100] };

  test.each([
    // Stage 2 is dry or has all the water it needs. An order costs 30 and saves ½ × 100: 10,000 + 3,000.
    ["an order is made before the inflow is known", { ...lng(1), inflows: [0, 100] }, 13_000],
    // With one dry year in four it saves only 25, so nothing is ordered: 10,000 + 2,500.
    ["and not where it seldom pays", { ...lng(1), inflows: [0, 100, 100, 100] }, 12_500],
    // 40 × 30 + 60 × 100, twice, and then 3,000; each stage counts half as much as the one before.
    ["it is paid for on delivery", { ...lng(2, 40), ...three, discount: 0.5 }, 7200 + 3600 + 750],
    [
      "each first stage can have its own",
      { ...lng(2, 40), ...three, ...changes("thermals,LNG,committed_mw,2,100,,") },
      13_200,
    ],
    [
      "it keeps to the limits of its delivery",
      { ...lng(1, 100), ...three, ...changes("thermals,LNG,max_mw,2,0,,") },
      16_000,
    ],
    ["outages take their share", lng(1, 100, 0.5), 13_000],
    ["a lead longer than the study", lng(5, 100), 6000],
    // The nights hold it to 40 MW: 10,000 + 7,200.
    ["it is one level for all blocks", { ...lng(1), ...twoBlocks }, 17_200],
    [
      "a variant without it",
      { ...lng(1), ...changes("thermals,LNG,lead_stages,,0,,spot"), set: { variant: "spot" } },
      6000,
    ],
  ])("%s", expectOptimum);

  test("in a cycle, December orders for January", async () => {
    const year = { demand: Array(12).fill(100), discount: 0.9, set: { cyclic: "true" } };
    const { program } = await modelOf({ ...lng(1), ...year, ...changes("thermals,LNG,max_mw,2-12,0,,") });
    const { bound } = await withSession(program, { workers: 1 }, (session) => train(session, { iterations: 60 }));
    // 10,000 for ever, less 7,000 in every January but the first.
    expect(bound / 1000).toBeCloseTo(100_000 - 7000 / (0.9 ** -12 - 1), 0);
  });

  test("a terminal policy values the last orders, within the limits of their delivery", async () => {
    const stateNames = ['output of "LNG" fixed 1 month ahead (MW)'];
    const terminalCuts = { stateNames, cuts: [{ intercept: 1e7, slopes: [-70_000], state: [0] }] };
    const valued = (parts) => thousandsOf({ ...parts, set: { "terminal.policy": "." } }, { terminalCuts });
    expect(await valued(lng(1))).toBeCloseTo(16_000, 5);
    // Stage 1 orders for the month after the study.
    expect(await valued(lng(2))).toBeCloseTo(23_000, 5);
    const outage = { "changes.csv": "table,name,column,from,value\nthermals,LNG,max_mw,2030-03-01,50\n" };
    expect(await valued({ ...lng(1), ...outage })).toBeCloseTo(19_500, 5);
  });
});

describe("travel time", () => {
  const dear = { "thermals.csv": "name,area,max_mw,cost\nDear,A,1000,100\n" };
  const oneStage = { ...dear, demand: [100] };

  test.each([
    // Three quarters of the lake arrive in time.
    ["what is under way at the end is lost", { ...oneStage, ...river(250) }, 2500],
    ["and arrives in a next stage", { ...dear, ...river(250) }, 10_000],
    // 250 hours of 40 MW are 10 GWh.
    ["water is under way at the start", { ...oneStage, ...river(250, 40) }, 1500],
    // Stage 1's release arrives from hour 2,250 to 3,250, so the third stage gets three quarters, and the first two none.
    ["stages shorter than the journey", { ...dear, demand: [50, 50, 100], ...river(2250) }, 12_500],
    // 20 GWh reach each of the first two stages, and 5 the third.
    ["the same with water under way", { ...dear, demand: [50, 50, 100], ...river(2250, 20) }, 8000],
    // The 25 GWh under way are worth 40 each.
    [
      "a terminal value counts it",
      { ...oneStage, ...river(250), "terminal_values.csv": "up_to,value\n500,40\n" },
      1500,
    ],
    [
      // Each GWh gives 1 at Upper and ¾ at Dam, so 175 in all.
      "turbined water travels too",
      {
        ...dear,
        demand: [200],
        ...river(250),
        "plants.csv": "name,area,reservoir,discharges_to,max_mw\nUpper,A,Top,Lake,500\nDam,A,Lake,,500\n",
      },
      2500,
    ],
  ])("%s", expectOptimum);

  test("stages of unequal length get what falls within them", async () => {
    const { layouts } = await modelOf({ demand: [1, 1, 1], ...river(720), set: { hours: "" } });
    // January's 744 hours of release arrive in its last 24, February's 672 and the first 48 of March.
    expectNear(layouts[0].context.travel.lateShares[0], [672 / 744, 48 / 744]);
  });

  test("a terminal policy that knows no travel counts the water in the lake below", async () => {
    const lakes = "name,unit,min,max,initial,spills_to,travel_hours\nTop,GWh,0,200,100,Lake,250\nLake,GWh,0,50,0,,\n";
    const stateNames = ['volume of "Top" (GWh)', 'volume of "Lake" (GWh)'];
    const cuts = [{ intercept: 0, slopes: [0, -40_000], state: [0, 0] }];
    const thousands = await thousandsOf(
      { ...oneStage, "reservoirs.csv": lakes },
      { terminalCuts: { stateNames, cuts } },
    );
    expect(thousands).toBeCloseTo(1500, 5);
  });

  test("the water value and the offer price count what arrives late", async () => {
    const plants = "name,area,reservoir,discharges_to,max_mw\nUpper,A,Top,Lake,500\nDam,A,Lake,,500\n";
    const [first] = await operationsOf({ ...dear, demand: [500, 500], ...river(250), "plants.csv": plants });
    expectNear([first.inTransit[1], first.waterValuePerMwh[0], first.offerPrice[0]], [25, 100, 100], 4);
  });
});

describe("markets", () => {
  const markets = (rows) => ({ "markets.csv": `name,area,price,max_buy_mw,max_sell_mw,block\n${rows}\n` });
  const producer = { demand: [0, 0], "thermals.csv": "name,area,max_mw,cost\n" };

  test.each([
    // 100 GWh at 10 and 50 of water leave 150: 60 are bought at 40, and 40 made at 100.
    ["purchases up to a limit", { demand: [150, 150], ...markets("Spot,A,40,30,,") }, 1000 + 2400 + 4000],
    // 60 GWh sell at 70, and 40 at 40.
    [
      "sales wait for a better price",
      { ...producer, ...markets("Spot,A,40,,60,"), ...changes("markets,Spot,price,2,70,,") },
      -5800,
    ],
    [
      // Each day takes 30 GWh, at 80 and then at 160; the second night takes 30 at 40, and the first 10 at 20.
      "a factor moves each block's own price",
      {
        ...producer,
        "blocks.csv": twoBlocks["blocks.csv"],
        ...markets("Spot,A,20,,60,\nSpot,A,80,,60,day"),
        ...changes("markets,Spot,price,2,,2,"),
      },
      -8600,
    ],
    ["a price below zero pays for taking power", markets("Spot,A,-5,1000,,"), -1000],
    [
      // The price of stage 2 is 20 or 100. Waiting earns 60 for the 60 GWh that fit, and the other 40 sell now at 40.
      "a random price",
      {
        ...producer,
        ...markets("Spot,A,40,,60,"),
        "drivers.csv": "series,table,name\nPrice,markets,Spot\n",
        "inflows.csv": lines(
          "year,season,Lake,Price",
          24,
          (at) => `${2000 + (at % 2)},${1 + (at >> 1)},0,${at % 2 ? 2.5 : 0.5}`,
        ),
      },
      -5200,
    ],
  ])("%s", expectOptimum);
});

test.each([
  [constraints("C,output,Damm,,1,,"), /constraints.csv:2:of There is no plant, .* "Damm". Did you mean/],
  [constraints("C,storage,Lake,,,,"), /constraints.csv:2:min "C" limits nothing/],
  [constraints("C,storage,Lake,,5,,\nC,spill,Lake,,,4,"), /constraints.csv:2:min min \(5\) is above max \(4\)/],
  [constraints("C,storage,Lake,,5,,\nC,spill,Lake,,6,,"), /constraints.csv:3:min Row 2 gives it as 5/],
  [constraints("C,storage,Lake,,5,,\nC,storage,lake,,,,"), /constraints.csv:3:of Row 2 already/],
  [{ ...constraints("C,storage,Lake,,,9,"), ...changes("constraints,C,min,2,10,,") }, /changes.csv:2:value In stage 2/],
  [
    { ...constraints("C,output,Dam,,1,,"), "renewables.csv": "name,area,max_mw\nDam,A,1\n" },
    /"plant: Dam" or "renewable: Dam"/,
  ],
  [{ ...constraints("C,stored_energy,B,,1,,"), "demand.csv": "stage,A,B\n1,1,1\n2,1,1\n" }, /2:of No reservoir feeds/],
  [{ "thermals.csv": "name,area,max_mw,cost,committed_mw\nG,A,9,1,5\n" }, /2:committed_mw .* without lead_stages/],
  [{ "thermals.csv": "name,area,max_mw,cost,lead_stages,committed_mw\nG,A,9,1,1,10\n" }, /2:committed_mw .* 0 to 9 MW/],
  [
    { "thermals.csv": "name,area,max_mw,cost,lead_stages,commitment\nG,A,9,1,1,yes\n" },
    /2:lead_stages .* Clear commitment/,
  ],
  [
    { "reservoirs.csv": "name,unit,min,max,initial,travel_hours\nLake,GWh,0,9,0,5\n" },
    /2:travel_hours No site lies below/,
  ],
  [{ "markets.csv": "name,area,price,max_buy_mw\nM,A,1,1\nM,A,2,1\n" }, /markets.csv:3:name Row 2 already/],
  [{ "markets.csv": "name,area,price,block\nM,A,1,peak\n" }, /markets.csv:2:block There is no block "peak"/],
])("bad input is refused where it stands: %#", async (parts, fault) => {
  expect(await faultsOf(caseOf(parts))).toEqual([expect.stringMatching(fault)]);
});
