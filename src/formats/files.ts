import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { hostname } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { gunzipSync } from "node:zlib";
import { ForebayError, InputError } from "../common/errors.js";
import { describeBytes, LIMITS } from "./limits.js";

const CAUSES: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  EACCES: "permission is denied",
  EPERM: "permission is denied, or another program has it open",
  EBUSY: "another program has it open",
  EISDIR: "it is a folder",
  ENOTDIR: "a part of its path is a file, not a folder",
  EEXIST: "a part of its path is a file, not a folder",
  ENAMETOOLONG: "its name is too long",
  ELOOP: "its links run in a circle",
  EROFS: "the disk is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk is full (your quota is used up)",
  EFBIG: "the disk is full, or allows no file this large",
};
const BAD_PATH_CODES = ["EISDIR", "ENOTDIR", "EEXIST", "ENAMETOOLONG", "ELOOP"];

const codeOf = (error: unknown) => (error as NodeJS.ErrnoException).code ?? "";
const causeOf = (error: unknown) => CAUSES[codeOf(error)] ?? (error as Error).message;

/** Runs a file-system call on the user's input, and puts its failure in plain words. */
export function reading<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw new InputError({ file: path, message: `It cannot be read: ${causeOf(error)}.` });
  }
}

function writing<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    if (error instanceof ForebayError) throw error;
    const message = `Cannot write ${path}: ${causeOf(error)}. What was saved before is untouched.`;
    throw BAD_PATH_CODES.includes(codeOf(error)) ? new InputError(message) : new ForebayError(message);
  }
}

/** A file's bytes, unpacked if it is gzipped. `maxBytes` tightens the limits on both sizes. */
export function readBytes(path: string, maxBytes = Infinity): Buffer {
  const status = reading(path, () => statSync(path));
  if (!status.isFile()) throw new InputError({ file: path, message: "It cannot be read: it is not an ordinary file." });
  const limit = Math.min(maxBytes, LIMITS.fileBytes);
  if (status.size > limit) {
    const message = `Its size of ${describeBytes(status.size)} is past the limit of ${describeBytes(limit)}.`;
    throw new InputError({ file: path, message });
  }
  const bytes = reading(path, () => readFileSync(path));
  return bytes[0] === 0x1f && bytes[1] === 0x8b ? gunzip(bytes, path, Math.min(maxBytes, LIMITS.unpackedBytes)) : bytes;
}

function gunzip(bytes: Buffer, file: string, limit: number): Buffer {
  const tooLarge = new InputError({ file, message: `It unpacks to more than the limit of ${describeBytes(limit)}.` });
  // The trailer states the size, which spares the unpacking; it may lie, so the limit is also enforced below.
  const isStatedTooLarge = bytes.length >= 18 && bytes.readUInt32LE(bytes.length - 4) > limit;
  try {
    return gunzipSync(bytes, { maxOutputLength: isStatedTooLarge ? Math.ceil(limit / 8) : limit });
  } catch (error) {
    if (codeOf(error) === "ERR_BUFFER_TOO_LARGE") throw tooLarge;
    throw new InputError({
      file,
      message: `Its gzip data is damaged or cut short (${causeOf(error)}). Copy it again.`,
    });
  }
}

const guardedInputs = new Set<string>();

/** The path with its links followed, as far as it exists. */
function realPath(path: string): string {
  const absolute = resolve(path);
  if (existsSync(absolute)) return realpathSync.native(absolute);
  return dirname(absolute) === absolute ? absolute : join(realPath(dirname(absolute)), basename(absolute));
}

export const isSameFile = (left: string, right: string) => realPath(left) === realPath(right);

/**
 * Refuses an output file or folder that is one of the inputs, or is a case folder, whose tables share names with
 * results. From then on, no write of this process replaces any of these inputs.
 */
export function guardInputs(output: string, inputs: readonly string[]): void {
  for (const input of inputs) {
    if (isSameFile(input, output)) {
      throw new InputError(`Writing to ${output} would overwrite the input ${input}. Choose another place.`);
    }
    guardedInputs.add(realPath(input));
  }
  if (existsSync(join(output, "study.yaml"))) {
    throw new InputError(`${output} holds a case, whose tables could be overwritten. Choose another folder.`);
  }
}

const PARTIAL_SUFFIX = ".forebay-partial";

const pause = (milliseconds: number) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

/** About five seconds in all. */
const RETRY_WAITS_MS = [10, 20, 40, 80, 160, 320, 640, 1280, 2560];

/** Windows refuses to rename or remove a file for as long as a virus scanner, an indexer or a reader has it open. */
function whenFree(action: () => void): void {
  for (const wait of RETRY_WAITS_MS) {
    try {
      return action();
    } catch (error) {
      if (!["EPERM", "EBUSY"].includes(codeOf(error))) throw error;
      pause(wait);
    }
  }
  action();
}

export function removeFile(path: string): void {
  try {
    whenFree(() => rmSync(path, { force: true }));
  } catch (error) {
    throw new ForebayError(`Cannot remove ${path}, which is left from an earlier result: ${causeOf(error)}.`);
  }
}

/** By locked folder: what its holder does before a file appears there. */
const commitWatchers = new Map<string, (file: string) => void>();

/** A file written in pieces. It takes the place of `path` whole, on `commit`, or not at all. */
export class AtomicFile {
  private readonly partialPath: string;
  private descriptor: number | undefined;

  constructor(readonly path: string) {
    if (guardedInputs.has(realPath(path))) {
      throw new InputError(`Writing ${path} would overwrite an input. Choose another place for the output.`);
    }
    this.partialPath = join(dirname(path), `.${basename(path)}.${process.pid}${PARTIAL_SUFFIX}`);
    writing(path, () => mkdirSync(dirname(path), { recursive: true }));
    this.descriptor = writing(path, () => openSync(this.partialPath, "w"));
  }

  write(data: string | Uint8Array): void {
    this.attempt((descriptor) => writeFileSync(descriptor, data));
  }

  commit(): void {
    this.attempt((descriptor) => {
      fsyncSync(descriptor);
      this.close();
      commitWatchers.get(resolve(dirname(this.path)))?.(basename(this.path));
      whenFree(() => renameSync(this.partialPath, this.path));
    });
    syncFolder(dirname(this.path));
  }

  /** Drops what was written. It does nothing after `commit`, so it suits a `finally`. */
  discard(): void {
    this.close();
    rmSync(this.partialPath, { force: true });
  }

  private close(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) closeSync(descriptor);
  }

  private attempt(action: (descriptor: number) => void): void {
    const { descriptor } = this;
    if (descriptor === undefined) throw new Error(`${this.path} is already closed.`);
    try {
      writing(this.path, () => action(descriptor));
    } catch (error) {
      this.discard();
      throw error;
    }
  }
}

/** Makes a rename survive a power cut. */
function syncFolder(folder: string): void {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(folder, "r");
    fsyncSync(descriptor);
  } catch {
    // Windows and some network disks cannot sync a folder; the file itself is already safe.
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Replaces the file whole and durably, or throws and leaves the old one alone. Creates its folder. */
export function writeFileAtomic(path: string, data: string | Uint8Array): void {
  const file = new AtomicFile(path);
  file.write(data);
  file.commit();
}

const LOCK_NAME = /^\.forebay-lock-(\d+)-(\d*)-(.*)$/;

/** When the process began, which tells it from a later one with its id: "" if unknown, undefined if it has ended. */
function processStart(processId: number): string | undefined {
  try {
    process.kill(processId, 0);
  } catch (error) {
    if (codeOf(error) !== "EPERM") return undefined;
  }
  try {
    const status = readFileSync(`/proc/${processId}/stat`, "latin1");
    const fields = status.slice(status.lastIndexOf(")") + 2).split(" ");
    return fields[0] === "Z" ? undefined : fields[19];
  } catch {
    return "";
  }
}

/** The name of another run's lock in the folder. Locks of runs that have died are removed on the way. */
function findRivalLock(folder: string, ownName: string): string | undefined {
  return readdirSync(folder).find((name) => {
    const [, processId, start, host] = LOCK_NAME.exec(name) ?? [];
    if (processId === undefined || name === ownName) return false;
    if (host !== safeFileName(hostname())) return true;
    const actualStart = processStart(Number(processId));
    if (actualStart === start || actualStart === "") return true;
    rmSync(join(folder, name), { force: true });
    return false;
  });
}

/**
 * Creates the folder and claims it for this run; returns the function that lets it go, as the end of the process also
 * does. Each run posts its own lock and only then looks for others, so taking over from a killed run has no race.
 */
export function lockFolder(folder: string, beforeCommit?: (file: string) => void): () => void {
  const name = `.forebay-lock-${process.pid}-${processStart(process.pid)}-${safeFileName(hostname())}`;
  const path = resolve(folder, name);
  const release = () => {
    process.off("exit", release);
    commitWatchers.delete(resolve(folder));
    rmSync(path, { force: true });
  };
  writing(folder, () => mkdirSync(folder, { recursive: true }));
  let rival = existsSync(path) ? name : undefined;
  // Two runs that start together see each other; both step back for different times, and one then wins.
  for (let attempt = 0; attempt < 4 && rival !== name; attempt++) {
    writing(folder, () => writeFileSync(path, ""));
    rival = findRivalLock(folder, name);
    if (rival === undefined) {
      process.on("exit", release);
      if (beforeCommit) commitWatchers.set(resolve(folder), beforeCommit);
      for (const left of readdirSync(folder)) if (left.endsWith(PARTIAL_SUFFIX)) rmSync(join(folder, left));
      return release;
    }
    release();
    pause(5 + ((process.pid * 17) % 53));
  }
  const [, processId, , host] = LOCK_NAME.exec(rival ?? name) ?? [];
  throw new InputError(
    `Another run (process ${processId} on ${host}) is writing to ${folder}. Wait for it, or choose another folder. ` +
      `If that run is gone, delete ${join(folder, rival ?? name)}.`,
  );
}

/** A user's name as one file name that is safe on every system. Different names give different results. */
export function safeFileName(name: string): string {
  const plain = name.replace(/[^\p{L}\p{N}_-]+/gu, "_").replace(/^-|^(?=(con|prn|aux|nul|com\d|lpt\d)$)/i, "_");
  if (plain === name && name.length > 0 && name.length <= 60) return name;
  let hash = 0x811c9dc5;
  for (const byte of Buffer.from(name)) hash = Math.imul(hash ^ byte, 0x01000193);
  return `${[...plain].slice(0, 50).join("")}~${(hash >>> 0).toString(16)}`;
}
