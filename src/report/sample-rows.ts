import { closeSync, openSync, readSync, statSync } from "node:fs";
import { readBytes, reading } from "../formats/files.js";

const CHUNK_BYTES = 1 << 16;
const NEWLINE = 0x0a;
const QUOTE = 0x22;

/** A CSV file's header and evenly spaced rows, about `mostBytes` in all. A larger file is never held whole. */
export function sampleRows(file: string, mostBytes: number): Buffer {
  const stride = Math.ceil(reading(file, () => statSync(file)).size / mostBytes);
  if (stride <= 1) return readBytes(file);
  const kept: number[] = [];
  const chunk = Buffer.alloc(CHUNK_BYTES);
  const handle = reading(file, () => openSync(file, "r"));
  let row = 0;
  let isQuoted = false;
  try {
    for (let length; (length = reading(file, () => readSync(handle, chunk))) > 0;) {
      for (const byte of chunk.subarray(0, length)) {
        if (row % stride === 0) kept.push(byte);
        if (byte === QUOTE) isQuoted = !isQuoted;
        else if (byte === NEWLINE && !isQuoted) row++;
      }
    }
  } finally {
    closeSync(handle);
  }
  return Buffer.from(kept);
}
