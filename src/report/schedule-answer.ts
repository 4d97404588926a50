/** The answer of a day-ahead schedule. */
import { type Answer, type Card, table } from "./blocks.js";
import { markup, type Markup } from "./markup.js";
import type { Run } from "./page/run.js";
import { rowsOf } from "./page/tables.js";
import { amount, boundAmount, counted, energy, figure, percent, phrase, rounded } from "./page/words.js";
import type { ScheduleSummary } from "./summary.js";

export function describeSchedule({ stages, hours, start, profit }: ScheduleSummary): string {
  const span = phrase(counted(stages * hours, "hour"), start && `from ${start}`);
  return `Day-ahead schedule · ${span} · ${counted(profit.scenarios.length, "price scenario")}`;
}

const USUAL_TAIL = 0.05;

/** The highest profit that all but `tail` of the probability reaches. */
function profitAtRisk(run: Run, tail: number): number | undefined {
  let below = 0;
  const rising = rowsOf(run, "profits").toSorted((left, right) => left.profit - right.profit);
  // The page's probabilities have six digits.
  return (rising.find(({ probability }) => (below += probability) > tail + 1e-5) ?? rising.at(-1))?.profit;
}

/** What is sent to the market. */
function outputTable({ stages, hours }: ScheduleSummary, run: Run): Markup {
  const rows = [
    ...rowsOf(run, "schedule").map(({ stage, plant, mw }) => ({ stage, name: plant, mw })),
    ...rowsOf(run, "pumping").map(({ stage, pump, mw }) => ({ stage, name: `${pump} (pumping)`, mw: -mw })),
  ];
  const names = [...new Set(rows.map(({ name }) => name))];
  const cells = Array.from({ length: stages }, (_, index) => {
    const own = new Map(rows.filter(({ stage }) => stage === index + 1).map(({ name, mw }) => [name, mw]));
    const net = [...own.values()].reduce((total, mw) => total + mw, 0);
    return [
      `${hours === 1 ? "Hour" : "Stage"} ${index + 1}`,
      ...names.map((name) => rounded(own.get(name) ?? 0)),
      rounded(net),
    ];
  });
  return markup`<h2 class="later">Output of each plant, in MW</h2>${table(["", ...names, "Net"], cells)}`;
}

export function answerOfSchedule(schedule: ScheduleSummary, run: Run): Answer {
  const { profit, currency, energyMwh, starts, bound, gap, objective, minProfit, risk, method, status, caveats } =
    schedule;
  const money = (value: number) => amount(value, currency);
  const isUncertain = profit.scenarios.length > 1;
  const tail = risk?.alpha || USUAL_TAIL;
  const atRisk = profitAtRisk(run, tail);
  const sentences = [
    `The schedule earns ${money(profit.expected)}${isUncertain ? ` on average, and ${money(profit.worst)} in the worst price scenario` : ""}.`,
    `Its net output is ${energy(energyMwh)}, with ${counted(starts, "start")}.`,
    gap === null
      ? "It is not proven to be the best one."
      : gap === 0
        ? "It is proven to be the best one."
        : `The proven gap to the best possible objective is ${percent(gap)}.`,
  ];
  const cards: (Card | false | undefined)[] = [
    {
      label: "Expected profit",
      value: money(profit.expected),
      detail: `Over ${counted(profit.scenarios.length, "price scenario")}.`,
    },
    isUncertain && {
      label: "Worst scenario",
      value: money(profit.worst),
      detail: minProfit === undefined ? "No floor was set." : `The floor is ${money(minProfit)}.`,
    },
    isUncertain &&
      atRisk !== undefined && {
        label: `Value at risk (${percent(1 - tail)})`,
        value: money(profit.expected - atRisk),
        detail: `In all but the worst ${percent(tail)} of scenarios, the profit falls at most this far below the expected, to ${amount(atRisk)}.`,
      },
    risk &&
      profit.cvar !== undefined && {
        label: `In the worst ${percent(risk.alpha)} of scenarios`,
        value: money(profit.cvar),
        detail: `Their mean profit (CVaR), weighted by ${figure(risk.lambda)}.`,
      },
    {
      label: "Objective",
      value: money(objective),
      detail: phrase(
        bound !== null && `No schedule can exceed ${boundAmount(bound, "upper", currency)}.`,
        `${method === "exact" ? "Status" : "Head iteration"}: ${status}.`,
      ),
    },
  ];
  return { sentences, cards: cards.filter((card) => !!card), warnings: caveats, details: outputTable(schedule, run) };
}
