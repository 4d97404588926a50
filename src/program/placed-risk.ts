import { InputError } from "../common/errors.js";
import type { Edge, Program, RiskChoice, RiskSetting } from "./program.js";

/** The measure for the outcomes that some edges lead to. `pointOf` gives an outcome's random values, by which they lie apart. */
export function placeRisk(
  { nodes, noises }: { nodes: Pick<Program["nodes"][number], "name" | "noise">[]; noises: Program["noises"] },
  risk: RiskChoice | undefined,
  edges: readonly Edge[],
  pointOf: (node: number, outcome: number) => ArrayLike<number>,
): RiskSetting | undefined {
  if (risk?.kind !== "wasserstein") return risk;
  const possible = edges.filter(({ probability }) => probability > 0);
  const points = possible.flatMap(({ node }) =>
    [...noises[nodes[node].noise].probabilities].flatMap((probability, outcome) =>
      probability > 0 ? [Array.from(pointOf(node, outcome))] : [],
    ),
  );
  if (
    points.some((point) => point.length !== points[0].length || !point.every(Number.isFinite)) ||
    (points.length > 1 && points[0].length === 0)
  ) {
    throw new InputError(
      `A Wasserstein distance needs the same finite random values in each outcome of "${nodes[possible[0].node].name}" and the ` +
        "nodes beside it. Give them such values, or use the chi-squared measure.",
    );
  }
  return { ...risk, points };
}
