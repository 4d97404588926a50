/** The risk that a model asks for, as the measure of each set of outcomes. */
import { InputError } from "../../common/errors.js";
import type { RiskChoice } from "../program.js";
import { checkKeys } from "./check-keys.js";

/** In a list, entry t is for the outcomes of stage t, and the last holds from there on. */
type ByStage = number | readonly number[];

export type RiskSetting =
  | { kind: "mean" }
  /** (1 − lambda) × mean + lambda × the mean of the worst alpha share. */
  | { kind: "cvar"; lambda: ByStage; alpha: ByStage }
  | { kind: "worst" }
  /** log E[exp(gamma × cost)] / gamma, with gamma per unit of cost. */
  | { kind: "entropic"; gamma: ByStage }
  /** The worst probabilities within this Euclidean distance of the given ones. */
  | { kind: "chi-squared"; radius: ByStage }
  /** The worst that moving probability between outcomes can reach, by this mean Euclidean distance in their random values. */
  | { kind: "wasserstein"; radius: ByStage }
  /** Your own convex measure, as weights·costs − penalty. Costs are losses even when maximising. */
  | { kind: "custom"; weigh: (costs: number[], probabilities: number[]) => { weights: number[]; penalty?: number } };

/** For the outcomes of `node`, in `stage`, when it follows `parent`. Nodes that follow one parent are weighed together. */
export type RiskByNode = (stage: number, node: string, parent: string | undefined) => RiskSetting | undefined;

const KEYS: Partial<Record<string, string[]>> = {
  mean: [],
  cvar: ["lambda", "alpha"],
  worst: [],
  entropic: ["gamma"],
  "chi-squared": ["radius"],
  wasserstein: ["radius"],
  custom: ["weigh"],
};

/** Its numbers are checked with the program. */
function inStage(risk: RiskSetting | undefined, stage: number): RiskChoice | undefined {
  if (risk === undefined) return undefined;
  if (typeof risk !== "object" || risk === null) throw new InputError("The risk must be an object.");
  const keys = KEYS[risk.kind];
  if (Array.isArray(keys)) checkKeys(`The ${risk.kind} risk`, risk, ["kind", ...keys]);
  if (!Object.values(risk).some(Array.isArray)) return risk as RiskChoice;
  const valueOf = (value: unknown): unknown =>
    Array.isArray(value) ? value[Math.min(stage, value.length) - 1] : value;
  return Object.fromEntries(Object.entries(risk).map(([key, value]) => [key, valueOf(value)])) as RiskChoice;
}

const isSame = (one: object = { kind: "mean" }, other: object = { kind: "mean" }) =>
  Object.entries(one).every(([key, value]) => (other as Record<string, unknown>)[key] === value);

export function riskOfNodes(
  given: RiskSetting | RiskByNode | undefined,
  nodes: { stage: number; name: string }[],
  parent?: string,
): RiskChoice | undefined {
  const risks = nodes.map(({ stage, name }) =>
    inStage(typeof given === "function" ? given(stage, name, parent) : given, stage),
  );
  const odd = risks.findIndex((risk) => !isSame(risk, risks[0]));
  if (odd < 0) return risks[0];
  throw new InputError(
    `The nodes "${nodes[0].name}" and "${nodes[odd].name}" are weighed together, so they need one risk measure. ` +
      "Give `risk` as a function, and choose by its third argument, the node that they follow.",
  );
}
