/**
 * The policy file: a line that names the format and its version, a line of JSON, little-endian doubles (the history,
 * the bases, the correction's curves, then the cut log), and the SHA-256 of all that. It holds no time or path, so equal runs give equal bytes.
 */
import { createHash } from "node:crypto";
import { closeSync, existsSync, openSync, readSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../common/errors.js";
import { NO_CORRECTION } from "../engine/correction/correction.js";
import { CutLog, wholeRecordsWithin } from "../engine/cuts/cut-log.js";
import type { IterationRecord, Policy, PolicyShape } from "../engine/policy.js";
import { AtomicFile, reading } from "./files.js";

export const POLICY_FILE = "policy.forebay";
const MARK = "forebay policy ";
const VERSION = 2;
const DIGEST_BYTES = 32;
/** A policy can be larger than any buffer, so it is read in pieces. */
const PIECE_BYTES = 2 ** 24;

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

/** Released files have these keys for two of the fields. */
type StoredShape = Omit<PolicyShape, "costToGoOf" | "lowerBounds"> & {
  futureOf: PolicyShape["costToGoOf"];
  floors: PolicyShape["lowerBounds"];
};

interface Header extends Pick<Policy, "settings"> {
  shape: StoredShape;
  futureCostFactor: number;
  /** The length of each stage's curves. */
  curves: number[];
  source?: PolicySource;
  iterations: number;
  lanes: [lane: number, length: number][];
}

const FIRST_HISTORY_FIELDS = [
  "bound",
  "policyCost",
  "upperBound",
  "groupCount",
  "solves",
  "pivots",
  "cutLogLength",
] as const;
const HISTORY_FIELDS = [...FIRST_HISTORY_FIELDS, "sweep", "luck", "stateValue"] as const;

export function writePolicy(path: string, { policy, source }: StoredPolicy): void {
  const { settings, correction, history } = policy;
  const { costToGoOf, lowerBounds, ...shape } = policy.shape;
  const lanes = [...policy.lanes].sort(([left], [right]) => left - right);
  const sizes = lanes.map(([lane, bases]): [number, number] => [lane, bases.length]);
  const { futureCostFactor, curves } = correction;
  const header: Header = {
    shape: { ...shape, futureOf: costToGoOf, floors: lowerBounds },
    settings,
    source,
    iterations: history.length,
    lanes: sizes,
    futureCostFactor,
    curves: curves.map(({ length }) => length),
  };
  const records = Float64Array.from(history.flatMap((record) => HISTORY_FIELDS.map((field) => record[field])));
  const arrays = [records, ...lanes.map(([, bases]) => bases), ...curves, ...policy.cuts.view().segments];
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
  const descriptor = reading(file, () => openSync(file, "r"));
  try {
    const fill = (bytes: Uint8Array, position: number) => {
      for (let done = 0, count = 1; done < bytes.length && count > 0; done += count) {
        count = reading(file, () => readSync(descriptor, bytes, done, bytes.length - done, position + done));
      }
    };
    const mark = new RegExp(`^${MARK}(\\d+)\\n`).exec(bytesAt(fill, 0, 32).toString("latin1"));
    if (!mark) throw refuse("This is not a Forebay policy, or its start is damaged. Restore a copy, or train again.");
    const version = Number(mark[1]);
    if (version < 1 || version > VERSION) {
      throw refuse(
        `The policy has format ${mark[1]}, and this release reads formats 1 to ${VERSION}. Upgrade Forebay.`,
      );
    }
    const end = statSync(file).size - DIGEST_BYTES;
    if (end < 0 || !digestOf(fill, end).equals(bytesAt(fill, end, DIGEST_BYTES))) {
      throw refuse("The policy is damaged: its checksum does not match. Restore a copy, or train again.");
    }
    return parsePolicy(fill, version, mark[0].length, end);
  } finally {
    closeSync(descriptor);
  }
}

/** Fills `bytes` from the file, as far as that goes. */
type Fill = (bytes: Uint8Array, position: number) => void;

function bytesAt(fill: Fill, position: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  fill(bytes, position);
  return bytes;
}

function digestOf(fill: Fill, end: number): Buffer {
  const hash = createHash("sha256");
  for (let at = 0; at < end; at += PIECE_BYTES) hash.update(bytesAt(fill, at, Math.min(PIECE_BYTES, end - at)));
  return hash.digest();
}

function parsePolicy(fill: Fill, version: number, start: number, end: number): StoredPolicy {
  let line: Buffer = Buffer.alloc(0);
  while (!line.includes("\n") && start + line.length < end) line = bytesAt(fill, start, 4096 + 4 * line.length);
  const header = JSON.parse(line.toString("utf8", 0, line.indexOf("\n"))) as Header;
  let position = start + line.indexOf("\n") + 1;
  const peek = (count: number) => {
    const numbers = new Float64Array(count);
    fill(bytesOf(numbers), position);
    return numbers;
  };
  const take = (count: number) => {
    const numbers = peek(count);
    position += numbers.byteLength;
    return numbers;
  };

  // Format 1 ran each iteration by itself, pooled no states, and decided by the plain cuts.
  const fields = version === 1 ? FIRST_HISTORY_FIELDS : HISTORY_FIELDS;
  const settings = version === 1 ? { ...header.settings, poolsStates: false } : header.settings;
  const records = take(header.iterations * fields.length);
  const history = Array.from({ length: header.iterations }, (_, index) => {
    const stored = Object.fromEntries(fields.map((field, place) => [field, records[index * fields.length + place]]));
    return { iteration: index + 1, sweep: index + 1, luck: 0, stateValue: NaN, ...stored } as IterationRecord;
  });
  const lanes = new Map(header.lanes.map(([lane, length]) => [lane, take(length)]));
  const correction =
    version === 1 ? NO_CORRECTION : { futureCostFactor: header.futureCostFactor, curves: header.curves.map(take) };
  const cuts = new CutLog(settings.partLimit);
  for (let length = 1; length > 0; position += 8 * length) {
    const piece = peek(Math.min(PIECE_BYTES, end - position) / 8);
    length = wholeRecordsWithin(piece);
    cuts.append(piece.subarray(0, length));
  }
  const { futureOf, floors, ...stored } = header.shape;
  const shape = { ...stored, costToGoOf: futureOf, lowerBounds: floors };
  return { policy: { shape, settings, correction, history, lanes, cuts }, source: header.source };
}
