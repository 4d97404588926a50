import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe } from "vitest";
import { runsLongTests } from "./long.js";

/** A path under the reference material, which lies beside the checkout. */
export const sharedPath = (path = "") => fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));

/** A suite that needs something from outside the checkout: a long one, skipped aloud without it, but a failure under CI. */
export function describeNeeding(what, isPresent, name, suite) {
  if (isPresent) return runsLongTests ? describe(name, suite) : describe(name, (test) => test.skip("is long"));
  if (process.env.CI) throw new Error(`"${name}" needs ${what}, and may not be skipped under CI.`);
  process.stderr.write(`Skipping "${name}": it needs ${what}.\n`);
  return describe(name, (test) => test.skip(`needs ${what}`));
}

export const describeShared = (name, suite) =>
  describeNeeding("the reference data in ../shared", existsSync(sharedPath("data")), name, suite);
