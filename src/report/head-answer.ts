/** The answers of `compare`, `nonlinear` and `coordinate`. None of them is a bound. */
import type { Answer } from "./blocks.js";
import { amount, counted, percent } from "./page/words.js";
import type { HeadResults } from "./summary.js";

function answerOfCompare({
  constant,
  piecewise,
  difference,
  currency,
  caveats,
}: NonNullable<HeadResults["compare"]>): Answer {
  const { mean, interval } = difference;
  const margin = interval
    ? `, give or take ${amount((interval[1] - interval[0]) / 2, undefined, 2)} (95% confidence)`
    : "";
  const isShown = interval !== null && (interval[0] > 0 || interval[1] < 0);
  const detail = `Mean cost under the true output, over ${counted(constant.simulation.count, "sampled path")}.`;
  return {
    sentences: [
      `Planning with piecewise production ${mean < 0 ? "costs" : "saves"} ${amount(Math.abs(mean), currency, 3)}${mean < 0 ? " more" : ""}${margin}.`,
      isShown ? "" : "These paths do not show that either policy is cheaper.",
    ],
    cards: [
      { label: "Constant policy", value: amount(constant.simulation.mean, currency), detail },
      { label: "Piecewise policy", value: amount(piecewise.simulation.mean, currency), detail },
    ],
    warnings: caveats,
  };
}

const describeSearch = ({ status, iterations }: { status: string; iterations: number }) =>
  status === "converged"
    ? `The search settled after ${counted(iterations, "round")}.`
    : `The search was cut short (${status}) after ${counted(iterations, "round")}.`;

function answerOfNonlinear(plan: NonNullable<HeadResults["nonlinear"]>): Answer {
  const { objective, linearObjective, currency, caveats } = plan;
  return {
    sentences: [`Under the true head, the plan found costs ${amount(objective, currency)}.`, describeSearch(plan)],
    cards: [
      {
        label: "Under the true head",
        value: amount(objective, currency),
        detail: "Present value over the tree. A cheaper plan may exist.",
      },
      {
        label: "In the linear model",
        value: amount(linearObjective, currency),
        detail: "The plan that the search began from, by its own reckoning.",
      },
    ],
    warnings: caveats,
  };
}

function answerOfCoordinate(plan: NonNullable<HeadResults["coordinate"]>): Answer {
  const { objective, curveError, comparison, currency, caveats } = plan;
  const simulated = (label: string, mean: number | undefined) =>
    mean === undefined
      ? []
      : { label, value: amount(mean, currency), detail: `Mean cost over ${comparison?.description}.` };
  return {
    sentences: [
      `By its own reckoning, the multiblock plan costs ${amount(objective, currency)}.`,
      describeSearch(plan),
    ],
    cards: [
      {
        label: "Planned cost",
        value: amount(objective, currency),
        detail: `Its energies miss their convolution by ${percent(curveError)} of the demand at most.`,
      },
      simulated("Following the plan", comparison?.multiblock),
      simulated("The trained policy", comparison?.policy),
    ].flat(),
    warnings: caveats,
  };
}

export function answersOfHeads({ compare, nonlinear, coordinate }: HeadResults = {}): Answer[] {
  const answers = [
    compare && answerOfCompare(compare),
    nonlinear && answerOfNonlinear(nonlinear),
    coordinate && answerOfCoordinate(coordinate),
  ];
  return answers.filter((answer) => answer !== undefined);
}
