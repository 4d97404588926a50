/** A model written in code and a problem read from files, brought to the one form that the jobs take. */
import { InputError } from "../common/errors.js";
import { type LoadedInput, loadInput } from "../jobs/input/input.js";
import { byName } from "../program/model/given-names.js";
import type { Names } from "../program/model/names.js";
import { Model } from "../program/modelling.js";
import { advisingOptions, checkOptions, checkPath, type Rules, RUN_RULES, whole } from "./options.js";
import { ProgramNames } from "./program-names.js";
import type { Problem, ReadOptions } from "./types.js";

/** @internal */
export interface Subject {
  input: LoadedInput;
  names: Names;
}

const subjects = new WeakMap<object, Subject>();

const isSetting = (value: unknown) => ["string", "boolean"].includes(typeof value) || Number.isFinite(value);

const READ_RULES: Rules<ReadOptions> = {
  set: {
    wanted: 'values by dotted key, such as { "risk.lambda": 0.5 }',
    accepts: (set) =>
      typeof set === "object" && set !== null && !Array.isArray(set) && Object.values(set).every(isSetting),
  },
  seed: RUN_RULES.seed,
  sampleSize: whole(2, 1e6),
  workers: RUN_RULES.workers,
};

/** Reads a case (a folder or a workbook), or a StochOptFormat, SMPS or MSPFormat file. */
export async function readProblem(path: string, options: ReadOptions = {}): Promise<Problem> {
  checkPath("readProblem", path);
  checkOptions("readProblem", options, READ_RULES);
  const set = Object.fromEntries(Object.entries(options.set ?? {}).map(([key, value]) => [key, String(value)]));
  const input = await advisingOptions(() => loadInput(path, { ...options, set }));
  const { name, sense, nodes, root, initialState } = input.program;
  const names = new ProgramNames(input.program);
  const problem: Problem = Object.freeze({
    name,
    sense,
    nodes: nodes.map(({ stage }, node) => {
      const { states, random } = names.within(node);
      return { name: names.nodes[node], stage, states: Object.freeze(states), random: Object.freeze(random) };
    }),
    initial: Object.freeze(byName(names.entering(root[0].node), initialState)),
    notices: [...input.notices],
  });
  subjects.set(problem, { input, names });
  return problem;
}

/** @internal */
export function subjectOf<Data>(call: string, problem: Model<Data> | Problem): Subject {
  if (problem instanceof Model) {
    // A model has no files to hash, so its policies are known by its numbers alone.
    const source = { digest: "", overrides: {}, seed: 1 };
    return { input: { program: problem.program, files: [], notices: [...problem.notices], source }, names: problem };
  }
  const subject = subjects.get(problem);
  if (!subject) throw new InputError(`${call} needs a Model, or what \`await readProblem(path)\` gives.`);
  return subject;
}
