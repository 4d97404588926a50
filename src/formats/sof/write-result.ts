import type { SimulatedPath } from "../../engine/results.js";
import { writeFileAtomic } from "../files.js";
import type { Validation } from "../standard-problem.js";

/** Writes StochOptFormat's result file, from a simulation of `validation.paths`. `description` says how it was trained. */
export function writeSofResult(
  path: string,
  validation: Validation,
  simulated: readonly SimulatedPath[],
  description: string,
): void {
  const byIndex = new Map(simulated.map((result) => [result.index, result.stages]));
  const scenarios = validation.paths.map((steps, index) => {
    const stages = byIndex.get(index);
    if (stages?.length !== steps.length) throw new Error(`Validation scenario ${index + 1} was not simulated.`);
    return steps.map(({ variableNames, support }, step) => {
      const { cost, values } = stages[step];
      const decisions = Object.fromEntries(variableNames.map((name, column) => [name, values[column]]));
      return { objective: cost, primal: { ...decisions, ...support } };
    });
  });
  writeFileAtomic(
    path,
    `${JSON.stringify({ problem_sha256_checksum: validation.checksum, description, scenarios })}\n`,
  );
}
