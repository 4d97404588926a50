/** The answer in plain words. It claims no more than the run showed: only the status "converged" is a proof. */
import { cardRow, warningList, type Answer, type Card } from "./blocks.js";
import { describeFirstStage, firstStageTables } from "./first-stage.js";
import { answersOfHeads } from "./head-answer.js";
import { markup, type Markup } from "./markup.js";
import { boundSideOf, expectedCostOf, objectiveOf, type Run } from "./page/run.js";
import { rowsOf } from "./page/tables.js";
import { amount, boundAmount, counted, energy, figure, percent, periodName, phrase, titleOf } from "./page/words.js";
import { answerOfSchedule, describeSchedule } from "./schedule-answer.js";
import type { RunSummary } from "./summary.js";

const INFLOW_MODELS: Record<string, string> = {
  historical: "inflows drawn from",
  regional: "regional inflows fitted to",
  par: "periodic autoregressive inflows fitted to",
  tree: "a scenario tree, beside",
  lattice: "an inflow lattice fitted to",
};

export function describeRun({ summary, schedule, heads = {} }: Run): string {
  if (schedule) return describeSchedule(schedule);
  if (!summary) {
    const { periods, step } = Object.values(heads).at(0)?.calendar ?? {};
    return periods && step ? `${counted(periods.length, step)} from ${periods[0].start}` : "";
  }
  const { study, inflows, overrides } = summary;
  const [first, last] = [study?.periods.at(0), study?.periods.at(-1)];
  const name = (start: string) => periodName(Date.parse(start), study?.step);
  return [
    study &&
      first &&
      last &&
      `${counted(study.periods.length, study.step)}, ${name(first.start)} to ${name(last.start)}`,
    study && `${counted(study.reservoirs.length, "reservoir")}, ${counted(study.thermals.length, "thermal unit")}`,
    inflows &&
      `${INFLOW_MODELS[inflows.model] ?? `${inflows.model} inflows from`} ${counted(inflows.years, "year")} of record`,
    ...Object.entries(overrides).map(([key, value]) => `${key} = ${value}`),
    `seed ${summary.seed}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

export function answer(run: Run): Markup {
  const part = ({ sentences, cards, warnings, details }: Answer) =>
    markup`<p class="lead">${sentences.filter(Boolean).join(" ")}</p>${cardRow(cards)}${warningList(warnings)}${details}`;
  return markup`${answersOf(run).map(part)}`;
}

function answersOf(run: Run): Answer[] {
  if (run.schedule) return [answerOfSchedule(run.schedule, run)];
  const heads = answersOfHeads(run.heads);
  if (run.summary) return [answerOfRun(run, run.summary), ...heads];
  return heads.length > 0 ? heads : [answerOfTables(run)];
}

function answerOfRun(run: Run, summary: RunSummary): Answer {
  const { simulation, adequacy, failures, warnings, caveats } = summary;
  return {
    sentences: [
      describeCost(run, summary),
      describeProof(run, summary),
      describeFirstStage(summary),
      describeDeficit(summary),
    ],
    cards: cardsOf(run, summary),
    warnings: [...failures, ...warnings, ...caveats, ...(simulation?.caveats ?? []), ...(adequacy?.caveats ?? [])],
    details: firstStageTables(summary),
  };
}

/** A folder from `train`, `tree` or the like has tables but no summary. */
function answerOfTables(run: Run): Answer {
  const last = rowsOf(run, "convergence").at(-1);
  const trained =
    last &&
    (last.bound === null
      ? "Training has found no bound yet."
      : `After ${counted(last.iteration, "iteration")} of training, the bound on the optimal ${objectiveOf(run)} is ${run.sense ? boundAmount(last.bound, boundSideOf(run)) : `about ${amount(last.bound)}`}. ` +
        "The folder does not say whether training converged.");
  const rest =
    "It holds no simulation, so it gives no expected cost, decisions or risk of deficit: forebay run adds them.";
  return {
    sentences: [trained ?? "This folder holds one part of a study, which is drawn below.", rest],
    cards: [],
    warnings: [],
  };
}

function describeCost(run: Run, summary: RunSummary): string {
  const [expected, { currency }] = [expectedCostOf(summary), summary];
  if (!expected) return `The policy was not simulated, so its expected ${objectiveOf(run)} is not known.`;
  const { mean, interval, description, isExact } = expected;
  if (isExact) return `The expected ${objectiveOf(run)} is ${amount(mean, currency)}, over ${description}.`;
  if (!interval) return `The mean ${objectiveOf(run)} over ${description} is ${amount(mean, currency)}.`;
  const margin = amount((interval[1] - interval[0]) / 2, undefined, 2);
  if (margin === "0") return `The ${objectiveOf(run)} is ${amount(mean, currency)} on each of ${description}.`;
  return `The expected ${objectiveOf(run)} is ${amount(mean, currency)}, give or take ${margin} (95% confidence).`;
}

function describeProof(run: Run, { bound, status, gap, currency, isRiskAverse, reason, sense }: RunSummary): string {
  if (status === "rolling") return reason;
  if (bound === null) return "There is no bound to show how far the policy is from the best one.";
  const [limit, side] = [boundAmount(bound, boundSideOf(run), currency), sense === "minimize" ? "below" : "above"];
  const subject = isRiskAverse ? `a risk-adjusted ${objectiveOf(run)}` : `an expected ${objectiveOf(run)}`;
  const claim = `In this model no policy can have ${subject} ${side} ${limit}`;
  if (status === "converged") return `${claim}, and training converged. ${reason}`;
  if (status === "simulated") return `${claim}.`;
  if (status === "statistical-gap") return `${claim}. ${reason}`;
  const unsettled = status === "work-limit" ? ` ${reason}` : "";
  if (gap !== undefined) return `${claim}; training stopped with a proven gap of ${percent(gap)}.${unsettled}`;
  return `${claim}; this one is not proven to be the best.${unsettled}`;
}

/** The record has droughts that last, which sampled inflows may lack; so a deficit on it is never left unsaid. */
function describeDeficit({ simulation, record }: RunSummary): string {
  if (!simulation?.deficit) return "";
  const [chance, recorded] = [simulation.deficit.probability, record?.deficit?.probability];
  const onRecord = `${percent(recorded ?? 0)} of the replays of the inflow record`;
  if (chance === 0)
    return `Demand is met on every simulated path${recorded ? `, but falls short in ${onRecord}` : ""}.`;
  return `Some demand goes unserved on ${percent(chance)} of the simulated paths${recorded ? `, and in ${onRecord}` : ""}.`;
}

function deficitCard({ simulation, record }: RunSummary): Card | undefined {
  if (!simulation?.deficit) return undefined;
  const { probability, meanMwh } = simulation.deficit;
  const onRecord = record?.deficit && `On the record: ${percent(record.deficit.probability)}.`;
  const value = probability > 0 ? percent(probability) : `0 of ${counted(simulation.count, "path")}`;
  const detail =
    probability > 0
      ? `In any area and stage; ${energy(meanMwh)} unserved on average.`
      : "A rarer deficit may have been missed.";
  return { label: "Risk of deficit", value, detail: phrase(detail, onRecord) };
}

function cardsOf(run: Run, summary: RunSummary): Card[] {
  const { simulation, record, adequacy, bound, currency, isRiskAverse, reason } = summary;
  const [objective, expected] = [objectiveOf(run), expectedCostOf(summary)];
  const cards: (Card | undefined | false)[] = [
    expected && {
      label: `${expected.interval || expected.isExact ? "Expected" : "Mean"} ${objective}`,
      value: amount(expected.mean, currency),
      detail: phrase(
        `Present value, over ${expected.description}.`,
        record && `On the record: ${amount(record.mean)}.`,
      ),
    },
    bound !== null && {
      label: phrase(titleOf(boundSideOf(run)), "bound", isRiskAverse && "(risk-adjusted)"),
      value: boundAmount(bound, boundSideOf(run), currency),
      detail: phrase(reason, isRiskAverse && "It cannot be compared with the mean."),
    },
    simulation &&
      simulation.count > 1 && {
        label: "In the worst 5% of paths",
        value: amount(simulation.cvar95, currency),
        detail: `Their mean ${objective} (CVaR).`,
      },
    deficitCard(summary),
    adequacy && {
      label: "Loss of load, with outages",
      value: `${figure(adequacy.lossOfLoadHours, 3)} hours`,
      detail: `Expected over the horizon, with ${energy(adequacy.unservedMwh)} unserved.`,
    },
  ];
  return cards.filter((card) => !!card);
}
