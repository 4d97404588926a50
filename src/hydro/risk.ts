import type { RiskChoice } from "../program/program.js";
import type { StudyRisk } from "./system.js";

/** How the outcomes of a stage are weighed; undefined for the mean. */
export function riskOfStage(risk: StudyRisk | undefined, stage: number): RiskChoice | undefined {
  const inStage = (value: number | number[]) =>
    typeof value === "number" ? value : value[Math.min(stage, value.length) - 1];
  switch (risk?.measure) {
    case "worst":
      return { kind: "worst" };
    case "entropic":
      return risk.gamma > 0 ? { kind: "entropic", gamma: risk.gamma } : undefined;
    case "chi-squared":
    case "wasserstein":
      return inStage(risk.radius) > 0 ? { kind: risk.measure, radius: inStage(risk.radius) } : undefined;
    case "cvar": {
      const [lambda, alpha] = [inStage(risk.lambda), inStage(risk.alpha)];
      return lambda > 0 && alpha < 1 ? { kind: "cvar", lambda, alpha } : undefined;
    }
    default:
      return undefined;
  }
}
