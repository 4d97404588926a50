/** Checks the nodes and values that a user names when asking something of a model. */
import { InputError } from "../../common/errors.js";
import { didYouMean } from "../../common/suggest.js";
import { checkKeys } from "./check-keys.js";

/** The values of `names`, in order. Any others that are `allowed` are passed over. */
export function valuesByName(
  subject: string,
  given: Readonly<Record<string, number>>,
  names: readonly string[],
  allowed = names,
): Float64Array {
  checkKeys(subject, given, allowed);
  const missing = names.find((name) => !Number.isFinite(given[name]));
  if (missing !== undefined) throw new InputError(`${subject} needs a finite number for "${missing}".`);
  return Float64Array.from(names, (name) => given[name]);
}

export function findNode(name: string, names: readonly string[]): number {
  if (typeof name !== "string") throw new InputError(`Give a node by its name, as text, such as "${names[0]}".`);
  const node = names.indexOf(name);
  if (node < 0) throw new InputError(`The model has no node "${name}".${didYouMean(name, names)}`);
  return node;
}

/** The place of the named node among those that can come next. It needs no name if there is only one. */
export function chooseNode(subject: string, name: string | undefined, choices: readonly string[]): number {
  if (choices.length === 0) throw new InputError(`${subject} comes after the model's last stage.`);
  const choice = name === undefined && choices.length === 1 ? 0 : choices.indexOf(name ?? "");
  if (choice < 0) throw new InputError(`${subject} needs as its node one of "${choices.join('", "')}".`);
  return choice;
}

export function byName(names: readonly string[], values: ArrayLike<number>): Record<string, number> {
  return Object.fromEntries(names.map((name, index) => [name, values[index] + 0]));
}
