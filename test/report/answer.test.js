import { expect, test } from "vitest";
import { answer } from "../../dist/src/report/answer.js";

const simulation = {
  description: "100 sampled paths",
  mean: 2e6,
  count: 100,
  interval: [1.9e6, 2.1e6],
  cvar95: 3e6,
  deficit: { probability: 0, meanMwh: 0 },
  caveats: [],
};

function runOf(changes, label = "base") {
  const facts = { sense: "minimize", currency: "EUR", bound: 1.95e6, status: "stalled", reason: "It stopped." };
  const summary = { ...facts, caveats: [], warnings: [], failures: [], overrides: {}, seed: 1, simulation, ...changes };
  return { label, sense: summary.sense, currency: summary.currency, summary, tables: {} };
}
const wordsOf = (changes) => answer(runOf(changes)).source;

test("the answer gives the expected cost, how sure it is, and the bound", () => {
  expect(wordsOf({})).toContain("The expected cost is 2 million EUR, give or take 100,000 (95% confidence).");
  expect(wordsOf({})).toContain("no policy can have an expected cost below 1.95 million EUR");
  expect(wordsOf({ sense: "maximize" })).toContain("no policy can have an expected value above 1.95 million EUR");
});

test("only a converged run is said to have converged", () => {
  expect(wordsOf({ status: "converged" })).toContain("training converged");
  for (const status of ["stalled", "statistical-gap", "iteration-limit", "time-limit", "interrupted", "simulated"]) {
    expect(wordsOf({ status })).not.toMatch(/converge/i);
  }
  expect(wordsOf({ status: "time-limit" })).toContain("not proven to be the best");
  expect(wordsOf({ status: "time-limit", gap: 0.031 })).toContain("a proven gap of 3.1%");
});

test("a run that used up its budget of work says so", () => {
  const ranOut = { status: "work-limit", reason: "The default budget of work ran out." };
  expect(wordsOf(ranOut)).toContain("not proven to be the best. The default budget of work ran out.");
  expect(wordsOf({ ...ranOut, gap: 0.031 })).toContain("a proven gap of 3.1%. The default budget of work ran out.");
});

test("a risk-averse bound is not offered as a bound on the mean", () => {
  expect(wordsOf({ isRiskAverse: true })).toContain("a risk-adjusted cost below");
  expect(wordsOf({ isRiskAverse: true })).toContain("cannot be compared with the mean");
});

test("a deficit on the record is told even where no sampled path has one", () => {
  const record = { ...simulation, deficit: { probability: 0.1, meanMwh: 5 } };
  expect(wordsOf({ record })).toContain("Demand is met on every simulated path, but falls short in 10% of the replays");
});

test("what is missing is said to be missing, and failures and caveats are shown", () => {
  const words = wordsOf({ simulation: undefined, bound: null, failures: ["It broke."], caveats: ["A sample."] });
  for (const part of ["cost is not known", "There is no bound", "It broke.", "A sample."])
    expect(words).toContain(part);
});
