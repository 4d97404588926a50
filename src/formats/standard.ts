import { InputError } from "../common/errors.js";
import type { StandardOptions, StandardProblem } from "./standard-problem.js";

export type { OutcomeSample, StandardOptions, StandardProblem, Validation } from "./standard-problem.js";

type Reader = (path: string, stem: string, options: StandardOptions) => StandardProblem;

const READERS: [ending: RegExp, load: () => Promise<Reader>][] = [
  [/\.sof\.json(\.gz)?$/i, async () => (await import("./sof/read-sof.js")).readSof],
  [/\.problem\.json(\.gz)?$/i, async () => (await import("./msp/read-msp.js")).readMsp],
  [/\.(cor|core|mps|smps)(\.gz)?$/i, async () => (await import("./smps/read-smps.js")).readSmps],
];

/** Judges by the name alone. */
export function isStandardFormat(path: string): boolean {
  return READERS.some(([ending]) => ending.test(path));
}

/** Reads StochOptFormat, MSPFormat by its problem file, or SMPS by its core or index. The program has been validated. */
export async function readStandard(path: string, options: StandardOptions = {}): Promise<StandardProblem> {
  const reader = READERS.find(([ending]) => ending.test(path));
  if (!reader) {
    const message =
      "Give a StochOptFormat file (.sof.json), an SMPS core (.cor) or index (.smps), or an MSPFormat .problem.json.";
    throw new InputError({ file: path, message });
  }
  const [ending, load] = reader;
  const [read, { validateProgram }] = await Promise.all([load(), import("../program/validate.js")]);
  const problem = read(path, path.replace(ending, ""), options);
  validateProgram(problem.program, path);
  return problem;
}
