import { mean, sum } from "simple-statistics";
import { describe, expect, it } from "vitest";
import { randomStream } from "../../../dist/src/common/random.js";
import { everyList, priceRows, solveDay } from "./support.js";

const HM3 = 0.0036;
const STAGES = 5;

function drawing(...labels) {
  const random = randomStream(1, ...labels);
  return (low, high) => low + Math.floor(random() * (high - low + 1));
}

/**
 * Two plants that are off or at one flow, so that every schedule can be listed. The lakes are too large to fill, and
 * spilling costs more than it could earn.
 */
function cascade(seed) {
  const draw = drawing("cascade", seed);
  const prices = [0, 1, 2, 3].map(() => Array.from({ length: STAGES }, () => draw(-15, 90)));
  const plant = (name, reservoir, flow) => ({
    ...{ name, reservoir, min_flow: flow, max_flow: flow, max_mw: 500, productivity: draw(5, 15) / 10 },
    ...{ start_cost: draw(0, 400), max_starts: draw(1, 3), initially_on: draw(0, 1) },
  });
  const plants = [{ ...plant("A", "up", 20), discharges_to: "down", travel_hours: draw(0, 2) }, plant("B", "down", 30)];
  const lake = (name) => ({
    ...{ name, unit: "hm3", min: 0, max: 10, initial: draw(20, 60) * HM3, first_inflow: draw(0, 8) },
    ...{ spill_cost: 1e6, final: draw(0, 30) * HM3, final_cost: draw(0, 20_000) },
  });
  return { prices, plants, reservoirs: [{ ...lake("up"), spills_to: "down" }, lake("down")] };
}

/** The profit of each scenario, for every feasible schedule. */
function listProfits({ prices, plants, reservoirs }) {
  const patterns = everyList([0, 1], STAGES);
  return everyList(patterns, 2).flatMap((on) => {
    const starts = plants.map(
      (plant, p) => on[p].filter((now, t) => now > (on[p][t - 1] ?? plant.initially_on)).length,
    );
    let isFeasible = plants.every((plant, p) => starts[p] <= plant.max_starts);
    const volumes = reservoirs.map(({ initial }) => initial);
    for (let t = 0; t < STAGES; t++) {
      volumes[0] += HM3 * (reservoirs[0].first_inflow - 20 * on[0][t]);
      volumes[1] += HM3 * (reservoirs[1].first_inflow + 20 * (on[0][t - plants[0].travel_hours] ?? 0) - 30 * on[1][t]);
      isFeasible &&= volumes.every((volume) => volume > -1e-9);
    }
    const costs =
      sum(plants.map((plant, p) => plant.start_cost * starts[p])) +
      sum(reservoirs.map((lake, r) => lake.final_cost * Math.max(0, lake.final - volumes[r])));
    const mw = (t) => sum(plants.map((plant, p) => plant.productivity * plant.max_flow * on[p][t]));
    return isFeasible ? [prices.map((path) => sum(path.map((price, t) => price * mw(t))) - costs)] : [];
  });
}

const highest = (lists, score) => Math.max(...lists.map(score));
const worst = (profits) => Math.min(...profits);

describe.each([1, 2, 3, 4, 5, 6, 7, 8])("cascade %i, against all its schedules", (seed) => {
  const day = cascade(seed);
  const all = listProfits(day);
  const solve = (settings) => solveDay({ ...day, prices: priceRows(...day.prices), settings });
  const safest = highest(all, worst);

  it("has the best mean", async () => {
    const { profit, bound, status } = await solve({});
    expect(all).toContainEqual(profit.scenarios.map((value) => expect.closeTo(value, 6)));
    const best = highest(all, mean);
    expect([profit.expected, bound, status]).toEqual([expect.closeTo(best, 6), expect.closeTo(best, 4), "optimal"]);
  });

  it("has the best mean above the highest floor, and names that floor when asked for more", async () => {
    const { profit } = await solve({ min_profit: safest - 1e-6 });
    const allowed = all.filter((profits) => worst(profits) >= safest - 1e-6);
    expect(profit.expected).toBeCloseTo(highest(allowed, mean), 6);
    const { name, message } = await solve({ min_profit: safest + 1 }).catch((error) => error);
    expect(name).toBe("InfeasibleError");
    expect(Number(/highest reachable floor is (-?[\d.]+\d|-?\d)/.exec(message)[1])).toBeCloseTo(safest, 1);
  });

  it("has the best mix of mean and CVaR, where the tail cuts through a scenario", async () => {
    const score = (profits) => {
      const [first, second] = profits.toSorted((a, b) => a - b);
      return 0.3 * mean(profits) + (0.7 * (0.25 * first + 0.15 * second)) / 0.4;
    };
    const { profit, objective } = await solve({ "risk.lambda": 0.7, "risk.alpha": 0.4 });
    expect(score(profit.scenarios)).toBeCloseTo(highest(all, score), 6);
    expect(objective).toBeCloseTo(highest(all, score), 6);
  });
});

describe.each([1, 2, 3, 4, 5, 6])("head-dependent plant %i, against a grid of its flows", (seed) => {
  const draw = drawing("head", seed);
  const prices = [0, 1].map(() => [0, 1, 2].map(() => draw(seed > 4 ? -20 : 20, 80)));
  const lake = { name: "lake", unit: "hm3", min: 0.1, max: 2, initial: 0.8, first_inflow: draw(0, 20) };
  const levels = { level_0: 30, level_1: 14, level_2: -2 };
  const plant = { name: "A", reservoir: "lake", max_mw: draw(25, 45), min_flow: 30, max_flow: 100, start_cost: 100 };
  const head = { efficiency: 0.9, head_loss: 1, tailrace_0: 2, tailrace_1: 0.02 };
  const day = { prices: priceRows(...prices), reservoirs: [{ ...lake, ...levels }], plants: [{ ...plant, ...head }] };

  function profitsOf(flows, spills = [0, 0, 0]) {
    let [volume, starts] = [lake.initial, 0];
    const mw = flows.map((flow, t) => {
      const middle = volume + (HM3 * (lake.first_inflow - flow - spills[t])) / 2;
      volume = 2 * middle - volume;
      if (volume < lake.min - 1e-9) starts = Infinity;
      if (flow > 0 && !flows[t - 1]) starts++;
      const metres = 30 + 14 * middle - 2 * middle ** 2 - (2 + 0.02 * (flow + spills[t])) - 1;
      return Math.min(plant.max_mw, 0.00981 * 0.9 * metres * flow);
    });
    return prices.map((path) => sum(path.map((price, t) => price * mw[t])) - 100 * starts);
  }
  const grid = everyList([0, ...Array.from({ length: 29 }, (_, step) => 30 + 2.5 * step)], 3)
    .map((flows) => profitsOf(flows))
    .filter(([profit]) => Number.isFinite(profit));

  it.each([
    ["bilinear", 1e-6],
    // A frozen head hides the worth of keeping the lake high, and this one can lose a quarter of its head.
    ["under-relaxed", 0.05],
  ])("%s reports the true profit, comes near the best, and bounds it", async (method, shortfall) => {
    const { profit, bound, column } = await solveDay({ ...day, settings: { "head.method": method } });
    const own = profitsOf(column("schedule", "flow"), column("storage", "spill"));
    expect(profit.scenarios).toEqual(own.map((value) => expect.closeTo(value, 4)));
    expect(profit.expected).toBeGreaterThan((1 - shortfall) * highest(grid, mean));
    expect(bound).toBeGreaterThanOrEqual(highest(grid, mean));
    expect(bound).toBeLessThan(1.15 * profit.expected);
  });

  it("meets a floor under the true output", async () => {
    const floor = highest(grid, worst) - 1;
    const { profit } = await solveDay({ ...day, settings: { min_profit: floor } });
    expect(profit.worst).toBeGreaterThanOrEqual(floor);
    const allowed = grid.filter((profits) => worst(profits) >= floor);
    expect(profit.expected).toBeGreaterThan(highest(allowed, mean) - 0.01);
  });
});
