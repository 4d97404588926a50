import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { describe, expect, it } from "vitest";
import { weeklyCase } from "../../data/make-weekly.js";
import { solveExtensive } from "../../dist/src/engine/extensive/extensive.js";
import { readCase } from "../../dist/src/formats/case/read-case.js";
import { writeCase } from "../../dist/src/formats/case/write-case.js";
import { translateStudy } from "../../dist/src/hydro/translate.js";
import { solveNonlinear } from "../../dist/src/jobs/solvers/nonlinear.js";
import { headCase, HOURS } from "../solvers/nonlinear/cases.js";
import { forebay, scratchFolder } from "../support/command.js";
import { longTest } from "../support/long.js";

const MW_PER_FLOW_METRE = 0.00981 * 0.9;
const steps = (low, high, count) => Array.from({ length: count + 1 }, (_, step) => low + ((high - low) * step) / count);

async function solved(path, options = {}) {
  const out = scratchFolder();
  const result = await solveNonlinear(path, { out, workers: 1, tell: () => {}, ...options });
  const table = (name) => parse(readFileSync(join(out, `nonlinear_${name}.csv`)), { columns: true, cast: true });
  return { ...result, table };
}

describe("the nonlinear head model", () => {
  // 100 hm³ for two stages, under a head of 100 − 0.2 q. The first stage's power is dearer, 55 against 50.
  const steepTailrace = {
    plant: { tailrace_0: 0, tailrace_1: 0.2 },
    tables: { changes: [{ table: "thermals", column: "cost", stage: 1, value: 55 }] },
  };

  it("converges where solving again at the last head swings for ever", async () => {
    const path = await headCase(steepTailrace);
    const { study } = await readCase(path, { production: "constant" });
    const firstFlows = [];
    for (let flows = [50, 50]; firstFlows.length < 4; firstFlows.push(Math.round(flows[0]))) {
      const frozen = flows.map((flow, index) => ({
        table: "plants",
        field: "productivity",
        stages: { first: index + 1, last: index + 1 },
        value: MW_PER_FLOW_METRE * (100 - 0.2 * flow),
      }));
      const system = { ...study.system, changes: [...study.system.changes, ...frozen] };
      const model = await translateStudy({ ...study, system }, { seed: 1 });
      const { treeNodes, solution } = await solveExtensive(model.program);
      flows = treeNodes.map(({ node, columnOf }) => {
        const [[column, flowPerMw]] = model.layouts[model.program.nodes[node].template].plants[0][0].flow;
        return flowPerMw * solution.values[columnOf[column]];
      });
    }
    expect(firstFlows).toEqual([100, 0, 100, 0]);

    // Equal marginal savings: 55 (100 − 0.4 q) = 50 (100 − 0.4 (100 − q)), so q = 2500 / 42.
    const best = 2500 / 42;
    const gasMw = (flow) => 200 - MW_PER_FLOW_METRE * (100 - 0.2 * flow) * flow;
    const result = await solved(path, { set: { production: "constant" } });
    expect(result.status).toBe("converged");
    expect(result.objective / (HOURS * (55 * gasMw(best) + 50 * gasMw(100 - best)))).toBeCloseTo(1, 7);
    expect(result.table("plants")[0].flow).toBeCloseTo(best, 1);
    expect(result.residual.share).toBeLessThan(1e-6);
  });

  it.each(["extensive", "benders"])("matches a brute-force search on a tree, by %s", async (method) => {
    const path = await headCase({
      lake: { level_0: 60, level_1: 0.3, level_2: -0.0005 },
      plant: { tailrace_0: 2, tailrace_1: 0.15 },
      inflowYears: [0, 40].map((flow) => [0, flow]),
      tables: { changes: [{ table: "thermals", column: "cost", stage: 1, value: 52 }] },
    });
    const gasMw = (start, end, flow) => {
      const volume = (start + end) / 2;
      return 200 - MW_PER_FLOW_METRE * (60 + 0.3 * volume - 0.0005 * volume ** 2 - 2 - 0.15 * flow) * flow;
    };
    const lastStage = (start, inflow) =>
      Math.min(
        ...steps(0, Math.min(100, start + inflow), 400).map((flow) => gasMw(start, start + inflow - flow, flow)),
      );
    const total = (flow) =>
      52 * gasMw(100, 100 - flow, flow) + 25 * (lastStage(100 - flow, 0) + lastStage(100 - flow, 40));
    const result = await solved(path, { method, gap: 1e-8 });
    expect(result).toMatchObject({ method, status: "converged" });
    expect(result.objective / (HOURS * Math.min(...steps(0, 100, 2000).map(total)))).toBeCloseTo(1, 6);
    expect(result.table("nodes").map(({ probability }) => probability)).toEqual([1, 0.5, 0.5]);
  });

  describe("by trunk and branches", () => {
    const curved = {
      lake: { level_0: 60, level_1: 0.3, level_2: -0.0005 },
      plant: { tailrace_0: 2, tailrace_1: 0.15 },
      inflowYears: [0, 15, 40].map((flow) => [flow, flow, 40 - flow, flow]),
    };

    it.each([
      ["forks at every stage", { settings: { stages: 4, discount: 0.97 } }],
      ["forks at its start", { lake: { ...curved.lake, first_inflow: undefined }, settings: { stages: 3 } }],
      ["never forks", { inflowYears: [[0, 10, 20]], settings: { stages: 3 } }],
    ])("matches the whole tree's plan where it %s", async (_, shape) => {
      const path = await headCase({ ...curved, ...shape });
      const whole = await solved(path, { method: "extensive" });
      const split = await solved(path, { method: "benders", gap: 1e-8 });
      expect(split).toMatchObject({ method: "benders", status: "converged" });
      expect(split.residual.share).toBeLessThanOrEqual(1e-6);
      expect(split.objective / whole.objective).toBeCloseTo(1, 6);
      const [first, wholeFirst] = [split, whole].map(({ table }) => table("reservoirs")[0]);
      expect(first.water_value / wholeFirst.water_value).toBeCloseTo(1, 1);
    });

    it("claims no convergence when it is cut short", async () => {
      const path = await headCase({ ...curved, settings: { stages: 3 } });
      const statusOf = async (limit) => (await solved(path, { method: "benders", gap: 1e-8, ...limit })).status;
      expect(await statusOf({ iterations: 1 })).toBe("iteration limit");
      expect(await statusOf({ timeLimitSeconds: 1e-9 })).toBe("time limit");
    });

    it("solves the tree whole where the linear plan's volumes cannot be kept", async () => {
      // The linear model spends 25 hm³ on the 50 MW that gas cannot give in the cheap first stage; the true head needs 57.
      const path = await headCase({
        lake: { initial: 120 },
        plant: { productivity: 2, max_mw: 200 },
        inflowYears: [0, 1].map((flow) => [0, flow]),
        tables: {
          thermals: [{ name: "Gas", area: "Town", max_mw: 150, cost: 50 }],
          changes: [{ table: "thermals", column: "cost", stage: 1, value: 10 }],
        },
        settings: { production: "constant" },
      });
      const notices = [];
      const result = await solved(path, { method: "benders", tell: (notice) => notices.push(notice) });
      expect(notices.join()).toMatch(/solved whole/);
      expect(result).toMatchObject({ method: "extensive", status: "converged" });
      expect(result.table("plants")[0].flow).toBeCloseTo(50 / (100 * MW_PER_FLOW_METRE), 3);
    });

    longTest("is the default on a large tree, with the same result on two threads", { timeout: 120_000 }, async () => {
      const path = join(scratchFolder(), "case");
      await writeCase(path, weeklyCase());
      const set = { stages: "8", "inflows.branching": "[1, 3]" };
      const gap = 1e-3;
      const [split, shared] = [await solved(path, { set, gap }), await solved(path, { set, gap, workers: 2 })];
      const whole = await solved(path, { set, method: "extensive" });
      expect(split).toMatchObject({ method: "benders", status: "converged" });
      expect(shared.objective).toBe(split.objective);
      expect(Math.abs(split.objective / whole.objective - 1)).toBeLessThan(gap);
    });
  });

  it("takes the tailwater from the lake below, and charges a pump for its true lift", async () => {
    // Volumes in heights above a reference: 10 hm³ a metre in both lakes. Power costs 10, and then 100.
    const lake = { unit: "hm3", min: 0, max: 200, volume_0: 0, volume_1: 10, first_inflow: 0 };
    const path = await headCase({
      plant: { discharges_to: "Pond", tailwater_from: "Pond", tailrace_0: 3 },
      tables: {
        reservoirs: [
          { ...lake, name: "Lake", initial: 0, reference_level: 100, spills_to: "Pond" },
          { ...lake, name: "Pond", initial: 100, max_spill: 0, reference_level: 0 },
        ],
        pumps: [{ name: "Lift", area: "Town", from: "Pond", to: "Lake", max_mw: 500, efficiency: 0.8, head_loss: 2 }],
        changes: [10, 100].map((value, index) => ({ table: "thermals", column: "cost", stage: index + 1, value })),
      },
    });
    // All 100 hm³ go up and come down, so both lakes average 50 hm³: levels of 105 m and 5 m.
    const [pumpMw, plantMw] = [(0.00981 * 102 * 100) / 0.8, MW_PER_FLOW_METRE * 100 * 100];
    const result = await solved(path);
    expect(result.objective / (HOURS * (10 * (200 + pumpMw) + 100 * (200 - plantMw)))).toBeCloseTo(1, 7);
    expect(result.table("pumps")[0].mw).toBeCloseTo(pumpMw, 4);
  });

  it("holds unlike units to their own generators, in a plant derated for outages", async () => {
    const units = [20, 70].map((max_mw) => ({ plant: "Dam", count: 1, max_mw, max_flow: 50 }));
    const lake = { level_1: 0.1, initial: 200, first_inflow: 500 };
    const path = await headCase({ lake, plant: { outage_rate: 0.1 }, tables: { units }, settings: { stages: 1 } });
    // The lake stays full, at 120 m: the small unit is at its 20 MW, and the large one at its 50 m³/s.
    const [{ mw }] = (await solved(path)).table("plants");
    expect(mw).toBeCloseTo(0.9 * (20 + MW_PER_FLOW_METRE * 120 * 50), 5);
  });

  it("meets the true output of units with a forbidden zone", async () => {
    const units = [{ plant: "Dam", count: 2, max_mw: 75, min_flow: 35, max_flow: 50, loss_factor: 0.004 }];
    const result = await solved(await headCase({ lake: { initial: 180 }, tables: { units } }));
    // Losses favour an even load: 45 m³/s in each unit and stage.
    const plantMw = MW_PER_FLOW_METRE * (100 - 0.004 * 45 ** 2) * 90;
    expect(result.status).toBe("converged");
    expect(result.objective / (HOURS * 2 * 50 * (200 - plantMw))).toBeCloseTo(1, 6);
  });

  it("says on the command line that its answer is a local optimum", async () => {
    const { status, stdout } = await forebay("nonlinear", await headCase(steepTailrace), "--out", scratchFolder());
    expect(status).toBe(0);
    expect(stdout).toMatch(/local optimum.*not a bound/);
    expect(stdout).toMatch(/Largest residual/);
  });

  it("fails where the true output cannot meet a demand that the linear model can", async () => {
    const thermals = [{ name: "Gas", area: "Town", max_mw: 150, cost: 50 }];
    const path = await headCase({
      plant: { productivity: 2 },
      tables: { thermals },
      settings: { production: "constant" },
    });
    const { status, stderr } = await forebay("nonlinear", path, "--out", scratchFolder());
    expect(status).toBe(3);
    expect(stderr).toMatch(/output of "Dam"/);
  });
});
