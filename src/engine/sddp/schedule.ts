/** How each iteration is run. Every choice is a function of the history that the iteration may see, so it replays. */
import type { TrainingSettings } from "../policy.js";
import type { Prepared } from "../prepare/prepare.js";

const FEWEST_PATHS = 2;
const MOST_PATHS = 16;
const ITERATIONS_PER_EXTRA_PATH = 250;

/** How many iterations are done before this one starts. Early cuts teach the most, so few paths overlap at first. */
export function iterationsSeenBy(iteration: number, { paths }: TrainingSettings): number {
  const overlap = paths
    ? Math.min(paths, FEWEST_PATHS + Math.floor(iteration / 2))
    : Math.min(MOST_PATHS, FEWEST_PATHS + Math.floor(iteration / ITERATIONS_PER_EXTRA_PATH));
  return Math.max(0, iteration - overlap);
}

export function mostOutcomes({ program }: Prepared): number {
  return program.noises.reduce((most, { probabilities }) => Math.max(most, probabilities.length), 1);
}

const FIRST_GROUPS = 2;
const GROUPS_PER_ROOT_ITERATION = 0.4;
/** Growth quickens from about here, so that even a long list of outcomes is soon reached. */
const ITERATIONS_TO_FIRST_DOUBLING = 1000;

/**
 * Merged outcomes are cheap, but their cuts level off below the optimum, so the groups grow as the cuts fill in, and
 * end as the true outcomes. The bound is no guide to this: with many states it can stand still while cuts improve.
 */
export function groupCountAt(iteration: number, outcomeCount: number): number {
  const doublings = (iteration / ITERATIONS_TO_FIRST_DOUBLING) ** 2;
  const wanted = (FIRST_GROUPS + GROUPS_PER_ROOT_ITERATION * Math.sqrt(iteration)) * 2 ** doublings;
  // In steps of √2, so that a grouping is made once and used for many iterations.
  const count = Math.max(1, Math.round(Math.SQRT2 ** Math.round(2 * Math.log2(wanted))));
  return count * Math.SQRT2 >= outcomeCount ? Infinity : count;
}

/** Backward solves that skip unselected cuts could miss one for ever, so now and then they look at all. */
const THOROUGH_EVERY = 10;
/** Keeping up the selection costs each visit to a node as much as several searches of all its cuts. */
const FEWEST_SOLVES_TO_SELECT = 20;

/** Whether an iteration's backward solves, of which a node takes `solveCount`, look at every cut. */
export function isThoroughAt(iteration: number, solveCount: number, { selectsCuts }: TrainingSettings): boolean {
  return !selectsCuts || solveCount < FEWEST_SOLVES_TO_SELECT || iteration % THOROUGH_EVERY === 0;
}
