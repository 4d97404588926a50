import { distance } from "fastest-levenshtein";

/** ` Did you mean "x"?` when a known name is close to the given one, and otherwise "". */
export function didYouMean(given: string, known: Iterable<string>): string {
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(given.length / 3)) + 1;
  for (const candidate of known) {
    const candidateDistance = distance(given.toLowerCase(), candidate.toLowerCase());
    if (candidateDistance < bestDistance) [best, bestDistance] = [candidate, candidateDistance];
  }
  return best === undefined ? "" : ` Did you mean "${best}"?`;
}
