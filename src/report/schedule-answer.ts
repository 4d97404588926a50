/** The answer of a day-ahead schedule. */
import type { Answer, Card } from "./blocks.js";
import { amount, boundAmount, counted, energy, figure, percent, phrase } from "./page/words.js";
import type { ScheduleSummary } from "./summary.js";

export function describeSchedule({ stages, hours, start, profit }: ScheduleSummary): string {
  const span = phrase(counted(stages * hours, "hour"), start && `from ${start}`);
  return `Day-ahead schedule · ${span} · ${counted(profit.scenarios.length, "price scenario")}`;
}

export function answerOfSchedule(schedule: ScheduleSummary): Answer {
  const { profit, currency, energyMwh, starts, bound, gap, objective, minProfit, risk, method, status, caveats } =
    schedule;
  const money = (value: number) => amount(value, currency);
  const isUncertain = profit.scenarios.length > 1;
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
  return { sentences, cards: cards.filter((card) => !!card), warnings: caveats };
}
