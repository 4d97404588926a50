import { InputError } from "../../common/errors.js";
import { didYouMean } from "../../common/suggest.js";

/** In plain JavaScript a misspelt option would otherwise be ignored without a word. */
export function checkKeys(subject: string, given: object, known: readonly string[]): void {
  if (typeof given !== "object" || given === null) throw new InputError(`${subject} must be an object.`);
  const unknown = Object.keys(given).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  const mend = didYouMean(unknown, known) || (known.length > 0 ? ` It takes ${known.join(", ")}.` : "");
  throw new InputError(`${subject} has no "${unknown}".${mend}`);
}
