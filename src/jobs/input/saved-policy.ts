/** A saved policy, or SDDP.jl's cuts, brought together with the input that it is to run on. */
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../common/errors.js";
import { policyOfCuts } from "../../engine/future-cost.js";
import { fingerprintOf, type Policy, requireSameShape } from "../../engine/policy.js";
import type { Prepared } from "../../engine/prepare/prepare.js";
import { POLICY_FILE, type PolicySource, readPolicy, type StoredPolicy } from "../../formats/policy-file.js";
import { readSddpCuts } from "../../formats/sddp-cuts.js";

export interface SavedPolicy {
  file: string;
  /** The seed that its program was built with, where that is known. */
  seed?: number;
  /** Throws unless the policy may run on this program. */
  fitTo: (prepared: Prepared, source: PolicySource) => FittedPolicy;
}

export interface FittedPolicy {
  policy: Policy;
  /** Why the policy's bound says nothing about this program, if so. */
  caveat?: string;
}

/** `whatIf` lets the policy run on other numbers than it was trained on. */
export function openPolicy(path: string, whatIf = false): SavedPolicy {
  const isFile = existsSync(path) && statSync(path).isFile();
  if (isFile && /\.json(\.gz)?$/i.test(path)) {
    if (whatIf)
      throw new InputError("Imported cuts are never checked against the input's numbers. Leave out --what-if.");
    const caveat = "The cuts were made elsewhere: nothing checks that they suit this input, and they prove no bound.";
    return {
      file: path,
      fitTo: (prepared) => ({ policy: policyOfCuts(prepared, readSddpCuts(path, prepared.program)), caveat }),
    };
  }
  const stored = readPolicy(path);
  const file = isFile ? path : join(path, POLICY_FILE);
  return { file, seed: stored.source?.seed, fitTo: (prepared, source) => fit(stored, file, prepared, source, whatIf) };
}

function fit(
  stored: StoredPolicy,
  file: string,
  prepared: Prepared,
  given: PolicySource,
  whatIf: boolean,
): FittedPolicy {
  const { policy, source } = stored;
  try {
    requireSameShape(policy, prepared);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError({ file, message: `${error.message} ${describeOverrides(source, given)}`.trim() });
  }
  if (whatIf)
    return { policy, caveat: "This is a what-if run: the policy was not trained for it, and proves no bound." };
  if (source?.digest === given.digest || policy.shape.fingerprint === fingerprintOf(prepared.program))
    return { policy };
  const sameOverrides = JSON.stringify(source?.overrides) === JSON.stringify(given.overrides);
  const cause = sameOverrides ? "the input's files or --sample-size have changed" : "the settings or the files differ";
  throw new InputError({
    file,
    message:
      `The policy was trained on other numbers than this input's: ${cause}. ${describeOverrides(source, given)} ` +
      "Give what it was trained on, train again, or add --what-if to run it here all the same.",
  });
}

function describeOverrides(trained: PolicySource | undefined, given: PolicySource): string {
  if (!trained) return "";
  const [then, now] = [trained, given].map(
    ({ overrides }) =>
      Object.entries(overrides)
        .map(([key, value]) => `--set ${key}=${value}`)
        .join(" ") || "no --set",
  );
  return `It was trained with ${then}, ${then === now ? "like this run" : `and this run has ${now}`}.`;
}
