/** A saved policy, or SDDP.jl's cuts, brought together with the input that it is to run on. */
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../common/errors.js";
import { policyOfCuts } from "../../engine/future-cost.js";
import { fingerprintOf } from "../../engine/fingerprint.js";
import { type Policy, requireSameShape } from "../../engine/policy.js";
import type { Prepared } from "../../engine/prepare/prepare.js";
import { inputDigest } from "../../formats/input-digest.js";
import { POLICY_FILE, type PolicySource, readPolicy, type StoredPolicy } from "../../formats/policy-file.js";
import { readSddpCuts } from "../../formats/sddp-cuts.js";
import { keyOf } from "../../formats/tables/grid.js";
import { firstSeason } from "../../hydro/calendar.js";
import { type DatedSource, datesOfPolicy, UNDATED_MEND } from "./policy-dates.js";

export interface SavedPolicy {
  file: string;
  /** The seed that its program was built with, where that is known. */
  seed?: number;
  /** Throws unless the policy may run on this program. */
  fitTo: (prepared: Prepared, source: DatedSource) => FittedPolicy;
}

export interface FittedPolicy {
  policy: Policy;
  /** Why the policy's bound says nothing about this program, if so. */
  caveat?: string;
  /** Whether it was trained on this very input, when its stages were modelled differently. */
  isOutdated?: boolean;
  isImported?: boolean;
}

/** `path` is the file, or the folder that holds it. */
export const policyFileOf = (path: string) =>
  existsSync(path) && statSync(path).isFile() ? path : join(path, POLICY_FILE);

/** `whatIf` lets the policy run on other numbers than it was trained on. */
export function openPolicy(path: string, whatIf = false): SavedPolicy {
  const file = policyFileOf(path);
  if (file === path && /\.json(\.gz)?$/i.test(path)) {
    if (whatIf)
      throw new InputError("Imported cuts are never checked against the input's numbers. Leave out --what-if.");
    const caveat = "The cuts were made elsewhere: nothing checks that they suit this input, and they prove no bound.";
    return {
      file,
      fitTo: (prepared) => ({
        policy: policyOfCuts(prepared, readSddpCuts(path, prepared.program)),
        caveat,
        isImported: true,
      }),
    };
  }
  const stored = readPolicy(path);
  return { file, seed: stored.source?.seed, fitTo: (prepared, source) => fit(stored, file, prepared, source, whatIf) };
}

function fit(
  stored: StoredPolicy,
  file: string,
  prepared: Prepared,
  given: DatedSource,
  whatIf: boolean,
): FittedPolicy {
  const { policy, source } = stored;
  try {
    requireSameShape(policy, prepared);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError({ file, message: `${error.message} ${describeOverrides(source, given)}`.trim() });
  }
  const isOwn = source?.digest === given.digest || policy.shape.fingerprint === fingerprintOf(prepared.program);
  if (!isOwn) requireSameSeasons(stored, file, given, whatIf);
  if (whatIf)
    return { policy, caveat: "This is a what-if run: the policy was not trained for it, and proves no bound." };
  if (policy.shape.fingerprint === fingerprintOf(prepared.program)) return { policy };
  if (isOwn) {
    const caveat = "The policy was trained when these stages were modelled differently, so its bound no longer holds.";
    return { policy, caveat, isOutdated: true };
  }
  if (source && differsInBlocksAlone(source, given))
    return { policy, caveat: "The policy was trained on other load blocks, so it proves no bound on these." };
  const sameOverrides = JSON.stringify(source?.overrides) === JSON.stringify(given.overrides);
  const cause = sameOverrides ? "the input's files or --sample-size have changed" : "the settings or the files differ";
  throw new InputError({
    file,
    message:
      `The policy was trained on other numbers than this input's: ${cause}. ${describeOverrides(source, given)} ` +
      "Give what it was trained on, train again, or add --what-if to run it here all the same.",
  });
}

/** Cuts value the states, which no block is one of, so a policy runs on any fit of the same hourly load. */
function differsInBlocksAlone(trained: PolicySource, { fileDigests = [], overrides }: DatedSource): boolean {
  const others = (set: object) => JSON.stringify(Object.entries(set).filter(([key]) => keyOf(key) !== "load_blocks"));
  return (
    inputDigest(fileDigests, trained.overrides) === trained.digest && others(trained.overrides) === others(overrides)
  );
}

/** Cuts go by stage, so the stages must fall in the same seasons, though perhaps of another year. */
function requireSameSeasons(stored: StoredPolicy, file: string, given: DatedSource, whatIf: boolean): void {
  const [trained, own] = [datesOfPolicy(stored, file, given), given.dates];
  if (!own) return;
  if (!trained && whatIf) {
    const message = `The policy stores no dates, so its stages may fall in other seasons than this input's. ${UNDATED_MEND}`;
    throw new InputError({ file, message });
  }
  if (!trained || (trained.step === own.step && firstSeason(trained) === firstSeason(own))) return;
  throw new InputError({
    file,
    message:
      `The policy was trained on ${trained.step}s from ${trained.start}, and this input has ${own.step}s from ` +
      `${own.start}, so each stage would get the cuts of another season. Train on these dates; the old policy can ` +
      "value the end of a shorter study as its terminal.policy.",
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
