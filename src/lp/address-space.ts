/**
 * Node reserves far more addresses for a WebAssembly memory than it will ever use, and each thread has two: the kernel's
 * and HiGHS's. That costs nothing, unless `ulimit -v` counts them.
 */
import { readFileSync } from "node:fs";
import { ForebayError } from "../common/errors.js";

const GIB = 2 ** 30;
/** Makes Node check each access to such a memory, in place of fencing it with unused addresses. */
const LEAN_FLAG = "--disable-wasm-trap-handler";
/** As measured on Linux with Node 20, with a thread's own code and heap. */
const THREAD_BYTES = { usual: 21 * GIB, lean: 7 * GIB };
const SPARE_BYTES = GIB;

const isLean = () => [...process.execArgv, process.env.NODE_OPTIONS].some((words) => words?.includes(LEAN_FLAG));

/** ∞ where there is none, or the system does not tell. */
function limitBytes(): number {
  try {
    return Number(/^Max address space\s+(\d+)/m.exec(readFileSync("/proc/self/limits", "utf8"))?.[1] ?? Infinity);
  } catch {
    return Infinity;
  }
}

/** How many threads that solve have room, the main one among them. */
export function threadsWithRoom(): number {
  return Math.floor((limitBytes() - SPARE_BYTES) / THREAD_BYTES[isLean() ? "lean" : "usual"]);
}

/** A sentence on what that many threads need, the main one among them. */
export function adviceOnRoom(threads: number): string {
  const limit = limitBytes();
  if (limit === Infinity) return "Free some memory, or lift this process's limit on it.";
  const kibibytesFor = (threadBytes: number) => (threads * threadBytes + SPARE_BYTES) / 1024;
  const [usual, lean] = [THREAD_BYTES.usual, THREAD_BYTES.lean].map(kibibytesFor);
  const raise = `Raise ulimit -v from ${limit / 1024} to ${isLean() ? lean : usual}`;
  return isLean() ? `${raise}.` : `${raise}, or set NODE_OPTIONS=${LEAN_FLAG}, with which ${lean} is enough.`;
}

/** What to throw for an error that was met while instantiating WebAssembly. */
export function explainNoRoom(error: unknown): unknown {
  if (!(error instanceof Error) || !/out of memory|could not allocate|cannot allocate/i.test(error.message))
    return error;
  return new ForebayError(`There is no room for the solver's memory. ${adviceOnRoom(1)}`, { cause: error });
}
