/** The cost-risk frontier: one policy for each risk setting, all simulated on the same paths. */
import { join } from "node:path";
import { max, quantile } from "simple-statistics";
import { InputError } from "../../common/errors.js";
import { measureRisk } from "../../engine/cuts/risk.js";
import { simulate } from "../../engine/simulation/simulate.js";
import type { Status } from "../../engine/verdict.js";
import { train } from "../../engine/train.js";
import { trainingOptionsIn } from "../../engine/training-options.js";
import { withResultFolder } from "../../formats/results/claim.js";
import type { PlainTable } from "../../formats/tables/table.js";
import { writeCsv } from "../../formats/tables/write-csv.js";
import { sessionOptionsOf, withSession } from "../../parallel/session.js";
import { inputOptionsOf, type LoadedInput, loadInput } from "../input/input.js";
import { measureMakeUp } from "../simulation/make-up.js";
import type { TrainingJobOptions } from "./train.js";

export const FRONTIER_DEFAULTS = { lambdas: [0, 0.1, 0.25, 0.5, 0.75], alpha: 0.25, tail: 0.05 };

export interface FrontierOptions extends Omit<TrainingJobOptions, "resume"> {
  lambdas?: number[];
  /** Default: the input's own, if it has just one. */
  alphas?: number[];
  /** The share of simulated paths that VaR and CVaR describe. */
  tail?: number;
  simulations?: number;
}

/** In the input's own sense: for a maximisation, the tail is that of the lowest profits. */
export interface FrontierPoint {
  lambda: number;
  alpha: number;
  /** On that setting's own risk-adjusted objective. */
  bound: number | null;
  status: Status;
  mean: number;
  stdError: number | null;
  count: number;
  var: number;
  cvar: number;
  worst: number;
  /** Whether no other point is better in one of mean and CVaR and as good in the other. */
  efficient: boolean;
}

export async function traceFrontier(path: string, options: FrontierOptions) {
  const { out, set = {}, tail = FRONTIER_DEFAULTS.tail, onNotice } = options;
  const swept = Object.keys(set).find((key) => key.startsWith("risk."));
  if (swept)
    throw new InputError(
      `The frontier sets the risk measure itself. Leave out --set ${swept}, and use --lambdas and --alphas.`,
    );
  const base = await loadInput(path, inputOptionsOf(options));
  return withResultFolder(
    { folder: out, kind: "frontier", digest: base.source.digest, inputs: base.files },
    async () => {
      for (const notice of base.notices) onNotice?.(notice);
      const { name, sense, caveats } = base.program;
      const settings = settingsOf(base, options);
      let points: FrontierPoint[] = [];
      for (const [index, { lambda, alpha }] of settings.entries()) {
        onNotice?.(`Policy ${index + 1} of ${settings.length}: lambda ${lambda}, alpha ${alpha}`);
        const risk = { "risk.measure": "cvar", "risk.lambda": `${lambda}`, "risk.alpha": `${alpha}` };
        const input = await loadInput(path, { ...inputOptionsOf(options), set: { ...set, ...risk } });
        points = markEfficient(
          [...points, { lambda, alpha, ...(await judge(input, options, tail)) }],
          sense === "maximize" ? -1 : 1,
        );
        // A sweep is long, so an interrupted one keeps the points that it has.
        writeCsv(join(out, "frontier.csv"), frontierTable(points, tail));
      }
      return { name, sense, currency: base.model?.study.currency, tail, frontier: points, caveats };
    },
  );
}

function settingsOf({ model }: LoadedInput, { lambdas = FRONTIER_DEFAULTS.lambdas, alphas }: FrontierOptions) {
  const own = model?.study.risk;
  alphas ??= [own?.measure === "cvar" && typeof own.alpha === "number" ? own.alpha : FRONTIER_DEFAULTS.alpha];
  // Without a weight on the tail, its size does not matter.
  return lambdas.flatMap((lambda) => (lambda === 0 ? alphas.slice(0, 1) : alphas).map((alpha) => ({ lambda, alpha })));
}

function judge(input: LoadedInput, options: FrontierOptions, tail: number) {
  const { program } = input;
  const { simulations: count, seed, signal } = options;
  const sign = program.sense === "maximize" ? -1 : 1;
  return withSession(program, sessionOptionsOf(options), async (session) => {
    const { policy, bound, status } = await train(session, trainingOptionsIn(options));
    const { caveats } = await measureMakeUp({ input, session, result: { policy, status } }, signal);
    for (const caveat of caveats) options.onNotice?.(caveat);
    const losses: number[] = [];
    const estimate = await simulate(session, policy, {
      count,
      seed,
      signal,
      onCost: (cost) => losses.push(sign * cost),
    });
    const shares = new Float64Array(losses.length).fill(1 / losses.length);
    const cvar = measureRisk({ kind: "cvar", lambda: 1, alpha: tail }, Float64Array.from(losses), shares);
    return {
      bound,
      status,
      ...estimate,
      var: sign * quantile(losses, 1 - tail),
      cvar: sign * cvar,
      worst: sign * max(losses),
    };
  });
}

/** A smaller share of a cost is rounding, which must not part two policies that act alike. */
const ROUNDING = 1e-9;

function markEfficient(points: Omit<FrontierPoint, "efficient">[], sign: number): FrontierPoint[] {
  const isBetter = (value: number, than: number) => sign * (than - value) > ROUNDING * Math.abs(than);
  const keys = ["mean", "cvar"] as const;
  return points.map((point) => ({
    ...point,
    efficient: !points.some(
      (other) =>
        keys.some((key) => isBetter(other[key], point[key])) && !keys.some((key) => isBetter(point[key], other[key])),
    ),
  }));
}

function frontierTable(points: FrontierPoint[], tail: number): PlainTable {
  return {
    columns: "lambda alpha bound mean_cost mean_cost_std_error var cvar worst_cost tail paths efficient status".split(
      " ",
    ),
    rows: points.map((point) => {
      const { lambda, alpha, bound, mean, stdError, cvar, worst, count, efficient, status } = point;
      return [lambda, alpha, bound, mean, stdError, point.var, cvar, worst, tail, count, Number(efficient), status];
    }),
  };
}
