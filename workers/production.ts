import { InputError } from "../src/common/errors.js";
import { runFitTask, type FitTask, type FittedPlant } from "../src/hydro/production/accuracy.js";

/** An error loses its class between threads, so bad input is left for the caller to meet again. */
export default function fitOnWorker(task: FitTask): FittedPlant | undefined {
  try {
    return runFitTask(task);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
