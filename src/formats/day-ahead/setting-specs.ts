/** The keys of study.yaml that only a day-ahead case has. */
import { choice, number, whole } from "../tables/columns.js";

export const DAY_AHEAD_SETTINGS = {
  min_profit: { kind: number(), about: "Day-ahead: a floor on every scenario's profit." },
  "head.method": { kind: choice("bilinear", "under-relaxed"), about: "Day-ahead: default bilinear." },
  "head.relaxation": {
    kind: number({ exclusiveMinimum: 0, maximum: 1 }),
    about: "The share of each change that the under-relaxed iteration takes. Default 0.95.",
  },
  "head.tolerance": {
    kind: number({ exclusiveMinimum: 0, exclusiveMaximum: 1 }),
    about: "The relative change in volumes at which that iteration stops. Default 0.001.",
  },
  "frontier.points": { kind: whole(2, 100), about: "Day-ahead: how many points of the efficient frontier to solve." },
  "frontier.vary": {
    kind: choice("lambda", "min_profit"),
    about: "What changes along the frontier. Default: lambda if risk.alpha is given, else min_profit.",
  },
  "prices.regimes": { kind: whole(1, 6), about: "Regimes of the price model. Default: the best of 1 to 3." },
  "prices.samples": { kind: whole(2, 100_000), about: "Days drawn from the price model. Default 500." },
  "prices.scenarios": { kind: whole(1, 1000), about: "The scenarios that those days are reduced to. Default 10." },
};
