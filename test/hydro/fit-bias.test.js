import { describe, expect, test } from "vitest";
import { FitBiasMeter, fitBiasWarnings } from "../../dist/src/hydro/fit-bias.js";
import { fittedOutputMw } from "../../dist/src/hydro/production/planes.js";
import { fitStudy } from "../../dist/src/hydro/production/usage.js";
import { headWarnings } from "../../dist/src/hydro/production/warnings.js";
import { unitGroup } from "./production/plants.js";
import { expectNear, lake, modelOf, operationOf, plant, runMyopically, smallStudy, worstImbalance } from "./studies.js";

// At this efficiency, a metre of head gives 0.009 MW per m³/s.
const head = (more) => ({ efficiency: 0.9 / 0.981, headLoss: 0, tailrace: [], units: [], ...more });
const site = (coefficients, more) => lake({ unit: "hm3", max: 0, level: { kind: "level", coefficients }, ...more });
const plannedMw = ({ plantMw, plantFitGapMw }) => plantMw[0] + plantFitGapMw[0];

describe("the planes where they are used", () => {
  // The level runs from 40 to 70 m, and the lake must end as it began.
  test.each([
    [3000, 150, 1000],
    [3000, 150, 30],
    [15000, 400, 1000],
    [28000, 60, 1000],
  ])("are true at %i hm³ and %i m³/s, under a demand of %i MW", async (volume, inflow, demandMw) => {
    const operation = await operationOf({
      demand: [demandMw],
      years: [{ Lake: [inflow] }],
      reservoirs: [site([40, 0.001], { max: 30000, initial: volume, final: volume, finalMax: volume })],
      plants: [plant({ maxMw: 400, maxFlow: 700, head: head() })],
    });
    const trueMw = Math.min(demandMw, 0.009 * (40 + 0.001 * volume) * inflow);
    expect(plannedMw(operation) / trueMw).toBeCloseTo(1, 2);
    expect(operation.plantMw[0] / trueMw).toBeCloseTo(1, 6);
  });

  // 100 m³/s lose 5 m of the 100, to the tailrace or within two units, and 1e5 m³/s would lose them all.
  describe.each([1e3, 1e5, 1e9, 1e18])("are not led by an idle flow limit of %d", (maxFlow) => {
    const units = [unitGroup({ count: 2, maxMw: 60, maxFlow, lossFactor: 0.002 })];
    test.each([
      ["the plant", { maxFlow, head: head({ tailrace: [0, 0.05] }) }],
      ["its units", { head: head({ units }) }],
      ["units with no other limit", { head: head({ units: [{ ...units[0], maxMw: maxFlow }] }) }],
    ])("on %s", async (_, limits) => {
      const plants = [plant({ maxMw: 120, ...limits })];
      const operation = await operationOf({ years: [{ Lake: [100] }], reservoirs: [site([100])], plants });
      expect(plannedMw(operation) / (0.009 * 95 * 100)).toBeCloseTo(1, 2);
      expect(operation.plantMw[0] / (0.009 * 95 * 100)).toBeCloseTo(1, 2);
    });
  });

  test("come with a notice where no limit is within the river's reach", () => {
    const plants = [plant({ maxMw: 1e4, maxFlow: 1e3, head: head({ tailrace: [0, 0.01] }) })];
    const noticesAt = (inflow) =>
      headWarnings(smallStudy({ years: [{ Lake: [inflow] }], reservoirs: [site([100])], plants }));
    expect(noticesAt(100)).toEqual([expect.stringMatching(/"Dam".*1000 m³\/s.*true max_flow/)]);
    expect(noticesAt(800)).toEqual([]);
  });

  test("cover the volumes that a pump or the lake above can bring", async () => {
    const empty = site([40, 0.1], { max: 300 });
    const plants = [plant({ maxFlow: 100, head: head() })];
    const above = { name: "Above", max: 3000, initial: 3000, spillsTo: "Lake" };
    const feeder = plant({ name: "Top", reservoir: "Above", dischargesTo: "Lake", maxFlow: 90, productivity: 1 });
    const pump = { name: "Lift", area: "A", to: "Lake", maxMw: 100, consumption: 1 };
    for (const more of [{ pumps: [pump] }, { reservoirs: [empty, site([200], above)], plants: [...plants, feeder] }]) {
      const [fit] = fitStudy(smallStudy({ demand: [100, 100], reservoirs: [empty], plants, ...more }));
      // A full lake gives 63 MW, and an empty one 36.
      expect(fittedOutputMw(fit, { volume: 300, flow: 100, spill: 0 })).toBeGreaterThan(50);
    }
  });
});

describe("the reported operation", () => {
  // 100 m³/s would be enough for the generator at the dry season's 28 m, but a flood of 500 m³/s leaves 20 m.
  const flooded = (more) => ({
    years: [{ Lake: [500, 40, 100, 120] }],
    reservoirs: [site([30])],
    plants: [plant({ maxMw: 25, maxFlow: 130, head: head({ tailrace: [0, 0.02] }) })],
    ...more,
  });
  const figures = ({ plantMw, plantFlow, spill }) => [plantMw[0], plantFlow[0], spill[0]];

  test("opens every turbine in a flood", async () => {
    const operation = await operationOf(flooded());
    expectNear(figures(operation), [0.009 * 20 * 130, 130, 370]);
    expect(worstImbalance(smallStudy(flooded()), operation)).toBeLessThan(1e-6);
  });

  test("spills what the demand has no use for", async () => {
    expectNear(figures(await operationOf(flooded({ demand: [9] }))), [9, 50, 450]);
  });

  test("spills what a full generator cannot use", async () => {
    const flow = 25 / (0.009 * 27);
    expectNear(figures(await operationOf(flooded({ years: [{ Lake: [150] }] }))), [25, flow, 150 - flow]);
  });

  test("spills a flow that one unit cannot take and two cannot share", async () => {
    const units = [unitGroup({ count: 2, minFlow: 40, maxFlow: 50, maxMw: 100 })];
    const parts = { years: [{ Lake: [70] }], reservoirs: [site([100])], plants: [plant({ head: head({ units }) })] };
    expectNear(figures(await operationOf(parts)), [45, 50, 20]);
  });

  test("keeps to the true output in blocks that share a spill", async () => {
    const parts = flooded({ blocks: ["peak", "night"], blockShares: [[0.3, 0.7]], demand: [[[100], [5]]] });
    const operation = await operationOf(parts);
    const { plantMw, plantFlow, spill } = operation;
    expectNear([plantFlow[0], plantMw[1]], [130, 5], 4);
    expectNear(
      plantMw,
      [...plantFlow].map((flow) => 0.009 * (30 - 0.02 * (flow + spill[0])) * flow),
    );
    expect(worstImbalance(smallStudy(parts), operation)).toBeLessThan(1e-6);
  });
});

describe("a run's bias", () => {
  // The true output is 0.9 MW per m³/s.
  async function biasUnder(perFlow) {
    const planes = [{ constantMw: 0, perVolume: 0, perFlow, perSpill: 0 }];
    const fit = { planes, maxFlow: 100, maxMw: 1000, leastProductivity: 0.5, typicalProductivity: 1 };
    const parts = { reservoirs: [site([100])], plants: [plant({ maxFlow: 100, head: head() })] };
    const model = await modelOf(parts, { fits: [fit] });
    const meter = new FitBiasMeter(model);
    for (const inflow of [20, 60]) meter.add(runMyopically(model, [{ node: 0, values: Float64Array.of(inflow) }])[0]);
    return meter.result();
  }

  test("is planned over true energy, and is warned of when it is large", async () => {
    const bias = await biasUnder(0.99);
    const [{ plannedMw, trueMw }] = bias.plants;
    expectNear([bias.system, plannedMw, trueMw], [0.1, 39.6, 36]);
    expect(fitBiasWarnings(bias)).toEqual([expect.stringMatching(/10.00% above the true one \(Dam 10.00% above\)/)]);
    expect(fitBiasWarnings(await biasUnder(0.901))).toEqual([]);
  });
});
