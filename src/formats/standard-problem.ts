/** What the readers of the standard formats have in common. */
import { existsSync } from "node:fs";
import { sum } from "simple-statistics";
import { InputError } from "../common/errors.js";
import { distributionFault, normalised, showNumber } from "../program/probabilities.js";
import type { PathStep, Program } from "../program/program.js";

export interface StandardOptions {
  /** Of the sample, if one is needed; default 1. */
  seed?: number;
  /** Outcomes drawn for a stage that has too many to list; default 1,000. */
  sampleSize?: number;
}

/** Says that the program holds only a sample of the file's outcomes, so its bound is not a bound on the file's optimum. */
export interface OutcomeSample {
  size: number;
  /** The sampled stages, counted from 1, and how many outcomes each really has. */
  stages: { stage: number; outcomes: number }[];
  /**
   * The same nodes, templates and targets with another sample, independent of those of all other replication numbers.
   * Replication 0 of the default size is the program that was read.
   */
  draw: (replication: number, size?: number) => Program;
}

export interface ValidationStep extends PathStep {
  /** The file's random variables, which are not columns of the program. */
  support: Record<string, number>;
  /** The file's other variables, which are the template's first columns. */
  variableNames: readonly string[];
}

export interface Validation {
  /** SHA-256 of the problem file, unpacked. */
  checksum: string;
  paths: ValidationStep[][];
}

export interface FileProgram extends Program {
  /** The file's nodes that have none of their own here: those that cannot be reached, and twins that were merged. */
  leftOutNodes?: string[];
}

export interface StandardProblem {
  program: FileProgram;
  /** Every file that was read. */
  files: string[];
  /** How the files were understood, where they left room for doubt. */
  notices: string[];
  sample?: OutcomeSample;
  /** A StochOptFormat file's validation scenarios, if it has any. */
  validation?: Validation;
}

/** Files print probabilities to a few digits, so three times 0.333 passes. */
const PRINTED_TOLERANCE = 1.001e-3;

/** Scales a file's probabilities to sum to exactly 1, if only rounding keeps them from it. */
export function fileDistribution(
  probabilities: number[],
  subject: string,
  notices: Set<string>,
  errorOf: (message: string) => InputError,
): number[] {
  const fault = distributionFault(probabilities, PRINTED_TOLERANCE);
  if (fault) throw errorOf(`the probabilities of ${subject} ${fault}`);
  const total = sum(probabilities);
  if (Math.abs(total - 1) > 1e-6 && ![...notices].some((notice) => notice.startsWith("The probabilities"))) {
    notices.add(`The probabilities of ${subject} sum to ${showNumber(total)}; all such sums were scaled to 1.`);
  }
  return normalised(probabilities);
}

/** The file that goes with `path`: its stem with one of the endings, in either case, gzipped or not. */
export function findCompanion(path: string, stem: string, endings: string[]): string {
  const spellings = endings.flatMap((ending) => [ending, ending.toUpperCase()]);
  const found = spellings.flatMap((ending) => [stem + ending, `${stem}${ending}.gz`]).find((file) => existsSync(file));
  if (found === undefined) throw new InputError({ file: path, message: `It needs ${stem}${endings[0]} beside it.` });
  return found;
}
