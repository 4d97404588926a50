import { workerData } from "piscina";
import { ForebayError } from "../src/common/errors.js";
import type { WeightedStep } from "../src/engine/simulation/sampling.js";
import { trueSimulator, type TrueCost, type TrueSimulation } from "../src/solvers/nonlinear/true-simulation.js";

let simulator: ReturnType<typeof trueSimulator> | undefined;

/** An error loses its class between threads, so a path that fails is left for the caller to meet again. */
export default async function simulateOnWorker(path: WeightedStep[]): Promise<TrueCost[] | undefined> {
  try {
    return (await (simulator ??= trueSimulator(workerData as TrueSimulation)))(path);
  } catch (error) {
    if (error instanceof ForebayError) return undefined;
    throw error;
  }
}
