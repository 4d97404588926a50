/** A policy's cuts are used at the dates that they were made for. */
import { join } from "node:path";
import { expect, test } from "vitest";
import { readPolicy, writePolicy } from "../../dist/src/formats/policy-file.js";
import { loadInput } from "../../dist/src/jobs/input/input.js";
import { rollHorizon } from "../../dist/src/jobs/rolling/rolling.js";
import { runInput } from "../../dist/src/jobs/simulation/run.js";
import { simulateInput } from "../../dist/src/jobs/simulation/simulate.js";
import { trainInput } from "../../dist/src/jobs/training/train.js";
import { forebay, scratchFolder } from "../support/command.js";
import { smallCase } from "./small-case.js";

/** January to April 2030. The lake's 100 GWh are worth 100 a MWh up to March's peak, and nothing after it. */
const DEMAND = [50, 50, 250, 0];

async function trained(input, options, job = trainInput) {
  const out = scratchFolder();
  await job(input, { out, workers: 1, ...options });
  return out;
}

/** As the first release stored it. */
function undate(folder) {
  const { policy, source } = readPolicy(folder);
  const { digest, overrides, seed } = source;
  writePolicy(join(folder, "policy.forebay"), { policy, source: { digest, overrides, seed } });
  return folder;
}

/** The bound, in thousands, of one stage of 50 MW whose end the policy values; and what was said of the dates. */
async function oneStage(policy, set) {
  const notices = [];
  const { bound } = await trainInput(smallCase({ demand: [50] }), {
    out: scratchFolder(),
    workers: 1,
    set: { "terminal.policy": policy, ...set },
    onNotice: (notice) => notices.push(notice),
  });
  return [Math.round(bound / 1000), notices.join()];
}

// February burns 50 at 10; March then burns 50 at 10 and, after the lake's 100, 100 at 100.
const FROM_FEBRUARY = 500 + 500 + 10_000;

test("the terminal stage is the one that ends with the study", async () => {
  const policy = await trained(smallCase({ demand: DEMAND }));
  expect(await oneStage(policy, { start: "2030-02-01" })).toEqual([FROM_FEBRUARY, ""]);
  expect(await oneStage(policy, { start: "2030-03-01" })).toEqual([0, ""]);
  expect(await oneStage(policy, { start: "2030-02-01", "terminal.stage": "3" })).toEqual([
    FROM_FEBRUARY,
    expect.stringMatching(/stage 3 ends on 2030-03-31, and this study ends on 2030-02-28. Stage 2/),
  ]);
  expect(await oneStage(policy, { start: "2033-02-01", "terminal.stage": "2" })).toEqual([
    FROM_FEBRUARY,
    expect.stringMatching(/ends on 2030-02-28, and this study ends on 2033-02-28/),
  ]);
  for (const set of [
    { start: "2030-04-01" },
    { start: "2029-12-01" },
    { start: "2030-08-01", "terminal.stage": "2" },
  ]) {
    await expect(oneStage(policy, set)).rejects.toThrow(/runs from 2030-01-01 to 2030-04-30/);
  }
});

test("a terminal policy that is not there is refused, with the mend", async () => {
  await expect(oneStage(join(scratchFolder(), "missing"))).rejects.toThrow(/There is no policy here. Give the --out/);
});

test("a cyclic policy has a stage for any later date", async () => {
  const year = { demand: Array(12).fill(50), discount: 0.9 };
  const policy = await trained(smallCase(year), { set: { cyclic: "true" }, iterations: 2 });
  const cutsAt = async (set) => {
    const { model } = await loadInput(smallCase({ demand: [50] }), { set: { "terminal.policy": policy, ...set } });
    return model.layouts[0].whole.terminalCuts;
  };
  for (const month of ["01", "06", "12"]) {
    const named = await cutsAt({ start: `2030-${month}-01`, "terminal.stage": month });
    expect(await cutsAt({ start: `2041-${month}-01` })).toEqual(named);
  }
});

test("a what-if run may be in another year, and not in another season", async () => {
  const input = smallCase({ demand: DEMAND });
  const policy = await trained(input);
  const whatIf = (start) =>
    simulateInput(input, { policy, out: scratchFolder(), workers: 1, whatIf: true, set: { start, hours: "900" } });
  await expect(whatIf("2030-02-01")).rejects.toThrow(
    /months from 2030-01-01, and this input has months from 2030-02-01/,
  );
  expect((await whatIf("2031-01-01")).bound).toBeNull();
});

test("a rolling horizon takes each window's cuts by date", async () => {
  const policy = await trained(smallCase({ demand: DEMAND }));
  const options = { out: scratchFolder(), year: [2000], workers: 1, window: 2, operate: 1, policy };
  // The first window ends with March, after which the policy's water is worthless: 50 of the lake's 100 are used.
  const { paths } = await rollHorizon(smallCase({ demand: [50, 50, 250] }), {
    ...options,
    set: { start: "2030-02-01" },
  });
  expect(paths[0].cost).toBeCloseTo(0);
});

test("a policy without dates is used only where something vouches for them", async () => {
  const input = smallCase({ demand: DEMAND });
  const edited = smallCase({ demand: DEMAND.with(0, 60) });
  const whatIf = (path, policy, set) =>
    simulateInput(path, { policy, out: scratchFolder(), workers: 1, whatIf: true, set });
  const bare = undate(await trained(input));
  await expect(whatIf(edited, bare)).rejects.toThrow(/stores no dates.*--resume/);
  await expect(whatIf(input, bare, { start: "2030-02-01", hours: "900" })).rejects.toThrow(/stores no dates/);
  await expect(whatIf(input, bare, { discount: "0.9" })).resolves.toMatchObject({ bound: null });
  await expect(oneStage(bare, { start: "2030-02-01" })).rejects.toThrow(/stores no dates/);
  expect(await oneStage(bare, { "terminal.stage": "2" })).toEqual([FROM_FEBRUARY, expect.stringMatching(/no dates/)]);

  await forebay("train", input, "--out", bare, "--workers", 1, "--resume", "--iterations", 1);
  await expect(whatIf(edited, bare)).resolves.toMatchObject({ bound: null });

  const ofRun = undate(await trained(input, { simulations: 0, measures: false }, runInput));
  expect(await oneStage(ofRun, { start: "2030-02-01" })).toEqual([FROM_FEBRUARY, ""]);
});
