/**
 * One study a folder, at every moment. Whatever a new result makes stale is removed just before its first file
 * appears, so a job that fails earlier costs nothing, and a kill leaves a part of one result or the other.
 */
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../common/errors.js";
import { guardInputs, isSameFile, lockFolder, removeFile } from "../files.js";
import { POLICY_FILE, readPolicy } from "../policy-file.js";
import { earlierSummary, Ledger, LEDGER_FILE, type ResultKind } from "./ledger.js";
import { SUMMARY_FILE } from "./summary.js";

export interface Claim {
  folder: string;
  kind: ResultKind;
  /** The study's `inputDigest`. */
  digest: string;
  /** Never overwritten or removed. */
  inputs: readonly string[];
}

/** Does `work` with the inputs guarded and the folder claimed for one result. */
export async function withResultFolder<Result>(claim: Claim, work: () => Result | Promise<Result>): Promise<Result> {
  const { folder, kind, inputs } = claim;
  guardInputs(folder, inputs);
  let ledger: Ledger | undefined;
  let takeOver: () => Ledger;
  const release = lockFolder(folder, (file) => {
    if (file === LEDGER_FILE) return;
    ledger ??= takeOver();
    if (file !== POLICY_FILE) ledger.add(file, kind);
  });
  try {
    takeOver = planTakeover(claim);
    const result = await work();
    if (ledger && isToldBySummary(ledger)) removeFile(join(folder, LEDGER_FILE));
    return result;
  } finally {
    release();
  }
}

/** Refuses a folder that cannot take the result. Otherwise returns the step that makes room for it. */
function planTakeover({ folder, kind, digest, inputs }: Claim): () => Ledger {
  const earlier = Ledger.read(folder);
  const hasPolicy = existsSync(join(folder, POLICY_FILE));
  // Training replaces the policy, so it need not read one.
  const holder = hasPolicy && kind !== "training" ? digestOfPolicy(folder) : earlier.digest;
  const isSame = holder === digest;
  const others = [...earlier.files].filter(([, owner]) => owner !== kind && owner !== undefined);
  if (!isSame && kind !== "training" && (hasPolicy || others.length > 0)) {
    throw new InputError({
      file: folder,
      message:
        `It holds ${hasPolicy ? POLICY_FILE : others[0][0]} of another study: its files or its --set flags differ. ` +
        "Choose another folder with --out, or empty this one.",
    });
  }
  const isStale = (owner: ResultKind | undefined) =>
    !isSame || owner === kind || (kind === "training" && (owner ?? "operation") === "operation");
  return () => {
    const kept = new Map<string, ResultKind>();
    // The summary and the report go first, as they speak for the rest.
    const rank = (file: string) => Number(file !== SUMMARY_FILE && !file.endsWith(".html"));
    for (const [file, owner] of [...earlier.files].sort(([left], [right]) => rank(left) - rank(right))) {
      const path = join(folder, file);
      if (!existsSync(path) || !statSync(path).isFile()) continue;
      if (isStale(owner) && !inputs.some((input) => isSameFile(input, path))) removeFile(path);
      else if (owner) kept.set(file, owner);
    }
    return new Ledger(folder, digest, kept).save();
  };
}

function digestOfPolicy(folder: string): string | undefined {
  try {
    return readPolicy(folder).source?.digest;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** A finished run needs no ledger: its policy names the study, and its summary the files. */
function isToldBySummary({ folder, files }: Ledger): boolean {
  const { command, files: listed = [] } = earlierSummary(folder);
  return command === "run" && [...files.keys()].every((file) => file === SUMMARY_FILE || listed.includes(file));
}
