/**
 * The policy file: a line that names the format and its version, a line of JSON, little-endian doubles (the history,
 * the bases, then the cut log), and the SHA-256 of all that. It holds no time or path, so equal runs give equal bytes.
 */
import { createHash } from "node:crypto";
import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../common/errors.js";
import { CutLog } from "../engine/cuts/cut-log.js";
import type { IterationRecord, Policy } from "../engine/policy.js";
import { AtomicFile, reading } from "./files.js";

export const POLICY_FILE = "policy.forebay";
const MARK = "forebay policy ";
const VERSION = 1;
const DIGEST_BYTES = 32;
const LARGEST_POLICY_BYTES = 2 ** 31 - 1;

/** What the policy's program was made from. It outlasts changes in how a release turns an input into a program. */
export interface PolicySource {
  /** A hash of the input's files and overrides. */
  digest: string;
  overrides: Record<string, string>;
  /** Decides trees, lattices and samples of outcomes. */
  seed: number;
}

export interface StoredPolicy {
  policy: Policy;
  source?: PolicySource;
}

interface Header extends Pick<Policy, "shape" | "settings"> {
  source?: PolicySource;
  iterations: number;
  lanes: [lane: number, length: number][];
}

const HISTORY_FIELDS = ["bound", "policyCost", "upperBound", "groupCount", "solves", "pivots", "cutLogLength"] as const;

export function writePolicy(path: string, { policy, source }: StoredPolicy): void {
  const { shape, settings, history } = policy;
  const lanes = [...policy.lanes].sort(([left], [right]) => left - right);
  const sizes = lanes.map(([lane, bases]): [number, number] => [lane, bases.length]);
  const header: Header = { shape, settings, source, iterations: history.length, lanes: sizes };
  const records = Float64Array.from(history.flatMap((record) => HISTORY_FIELDS.map((field) => record[field])));
  const arrays = [records, ...lanes.map(([, bases]) => bases), policy.cuts.contents()];
  const file = new AtomicFile(path);
  const hash = createHash("sha256");
  const text = Buffer.from(`${MARK}${VERSION}\n${JSON.stringify(header)}\n`);
  for (const bytes of [text, ...arrays.map(bytesOf)]) {
    file.write(bytes);
    hash.update(bytes);
  }
  file.write(hash.digest());
  file.commit();
}

function bytesOf(numbers: Float64Array): Uint8Array {
  return new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength);
}

/** `path` is the file, or the folder that holds it. */
export function readPolicy(path: string): StoredPolicy {
  const file = existsSync(path) && statSync(path).isFile() ? path : join(path, POLICY_FILE);
  const refuse = (message: string) => new InputError({ file, message });
  if (!existsSync(file))
    throw refuse("There is no policy here. Give the --out folder of forebay train or forebay run.");
  if (statSync(file).size > LARGEST_POLICY_BYTES) throw refuse("It is past the limit of 2 GiB for a policy.");
  const bytes = reading(file, () => readFileSync(file));
  const version = new RegExp(`^${MARK}(\\d+)\\n`).exec(bytes.toString("latin1", 0, 32));
  if (!version) throw refuse("This is not a Forebay policy, or its start is damaged. Restore a copy, or train again.");
  if (Number(version[1]) !== VERSION) {
    throw refuse(`The policy has format ${version[1]}, and this release reads format ${VERSION}. Upgrade Forebay.`);
  }
  const body = bytes.subarray(0, -DIGEST_BYTES);
  if (!createHash("sha256").update(body).digest().equals(bytes.subarray(-DIGEST_BYTES))) {
    throw refuse("The policy is damaged: its checksum does not match. Restore a copy, or train again.");
  }

  const headerEnd = body.indexOf("\n", version[0].length);
  const { shape, settings, source, iterations, lanes } = JSON.parse(
    body.toString("utf8", version[0].length, headerEnd),
  ) as Header;
  const numbers = new Float64Array((body.length - headerEnd - 1) / 8);
  bytesOf(numbers).set(body.subarray(headerEnd + 1));
  let at = 0;
  const history = Array.from({ length: iterations }, (_, index) => {
    const fields = HISTORY_FIELDS.map((field) => [field, numbers[at++]]);
    return { iteration: index + 1, ...Object.fromEntries(fields) } as IterationRecord;
  });
  const bases = new Map(lanes.map(([lane, length]) => [lane, numbers.slice(at, (at += length))]));
  const cuts = new CutLog(settings.partLimit);
  cuts.append(numbers.subarray(at));
  return { policy: { shape, settings, history, lanes: bases, cuts }, source };
}
