/** Plain JavaScript has no compiler to catch a misspelt key or a NaN, so every option is checked here. */
import { inspect } from "node:util";
import { ForebayError, InputError } from "../common/errors.js";
import { checkKeys } from "../program/model/check-keys.js";
import type { RunOptions } from "./types.js";

export interface Rule {
  accepts: (value: unknown) => boolean;
  /** What to give instead. */
  wanted: string;
}

export type Rules<Options> = Record<keyof Options, Rule>;

const numeric = (wanted: string, accepts: (value: number) => boolean): Rule => ({
  wanted,
  accepts: (value) => Number.isFinite(value) && accepts(value as number),
});

export const FINITE = numeric("a finite number", () => true);
export const POSITIVE = numeric("a number above 0", (value) => value > 0);
export const FRACTION = numeric(
  "a fraction from 0 to below 1, such as 0.01 for 1%",
  (value) => value >= 0 && value < 1,
);
export const FUNCTION: Rule = { wanted: "a function", accepts: (value) => typeof value === "function" };

export function whole(least: number, most = Infinity): Rule {
  const range = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
  return numeric(`a whole number ${range}`, (value) => Number.isSafeInteger(value) && value >= least && value <= most);
}

export function oneOf(...choices: unknown[]): Rule {
  const wanted = choices.map((choice) => JSON.stringify(choice)).join(" or ");
  return { wanted, accepts: (value) => choices.includes(value) };
}

export const BOOLEAN = oneOf(true, false);

export const RUN_RULES: Rules<RunOptions> = {
  seed: whole(0),
  workers: whole(1, 1024),
  solver: oneOf("auto", "highs"),
  cluster: { wanted: "a redis:// address", accepts: (value) => typeof value === "string" },
  clusterWait: POSITIVE,
  onNotice: FUNCTION,
  signal: { wanted: "an AbortSignal", accepts: (value) => value instanceof AbortSignal },
};

/** An option that is undefined counts as left out. */
export function checkOptions<Options extends object>(call: string, options: Options, rules: Rules<Options>): void {
  checkKeys(`The options object of ${call}`, options, Object.keys(rules));
  for (const [key, { accepts, wanted }] of Object.entries<Rule>(rules)) {
    const value = options[key as keyof Options];
    if (value === undefined || accepts(value)) continue;
    throw new InputError(`The option ${key} of ${call} is ${inspect(value, { depth: 0 })}; give ${wanted}.`);
  }
}

export function checkPath(call: string, path: string): void {
  if (typeof path !== "string" || path === "") throw new InputError(`${call} needs a path, as text.`);
}

const FLAGS =
  /(?<![\w-])--(?:method (\w+)|(iterations|time-limit|gap|statistical-gap|stall|integer-cuts|upper-bound|sample-size|what-if|plain-cuts|paths|cuts|cluster-wait|cluster))\b/g;

function optionOfFlag(_: string, method: string | undefined, flag: string): string {
  if (method) return `\`method: "${method}"\``;
  const option = flag.replace(/-(\w)/, (_dash, letter: string) => letter.toUpperCase());
  return `\`${option === "timeLimit" ? "timeLimitSeconds" : option}\``;
}

export function inOptions(text: string): string {
  return text.replace(FLAGS, optionOfFlag);
}

/** The layers below give their advice in the command's flags; a caller of the library has options instead. */
export async function advisingOptions<Result>(work: () => Promise<Result> | Result): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof ForebayError)) throw error;
    for (const holder of [error, ...(error instanceof InputError ? error.problems : [])])
      holder.message = inOptions(holder.message);
    error.stack = error.stack && inOptions(error.stack);
    throw error;
  }
}
