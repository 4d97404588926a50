/** Plain data to bytes and back, with every bit of every double: V8's serialiser, with arrays of doubles packed. */
import { DefaultDeserializer, DefaultSerializer } from "node:v8";
import { ForebayError } from "../../common/errors.js";

/** Just under the longest value that Redis takes. */
const MOST_BYTES = 500 * 2 ** 20;
const MOST_DEPTH = 64;
const ARRAY_KINDS = [
  Float64Array,
  Float32Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8Array,
];
/** The first byte of a packed double: below TWO_BYTES it is the number itself, and EIGHT_BYTES precedes raw bits. */
const TWO_BYTES = 0x80;
const EIGHT_BYTES = 0xff;
const SMALL_LIMIT = (EIGHT_BYTES - TWO_BYTES) << 8;

export function encode(value: unknown): Buffer {
  const writer = new Writer();
  writer.writeHeader();
  writer.writeValue(value);
  return withinLimit(writer.releaseBuffer());
}

/** Yields only numbers, strings, booleans, lists, plain objects and typed arrays. */
export function decode(bytes: Uint8Array): unknown {
  try {
    const reader = new Reader(withinLimit(bytes));
    reader.readHeader();
    const value: unknown = reader.readValue();
    requirePlain(value, new Set(), 0);
    return value;
  } catch (error) {
    throw new ForebayError(`A message from the cluster is not valid data: ${(error as Error).message}`);
  }
}

function withinLimit<Bytes extends Uint8Array>(bytes: Bytes): Bytes {
  if (bytes.length <= MOST_BYTES) return bytes;
  const [size, limit] = [bytes.length, MOST_BYTES].map((count) => Math.ceil(count / 2 ** 20));
  throw new ForebayError(`A message of ${size} MiB is over the cluster's limit of ${limit} MiB.`);
}

function requirePlain(value: unknown, seen: Set<object>, depth: number): void {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value) || seen.has(value)) return;
  if (depth > MOST_DEPTH) throw new Error("it is nested too deeply.");
  if (!Array.isArray(value) && Object.getPrototypeOf(value) !== Object.prototype) {
    throw new Error("it holds an object that is not plain.");
  }
  for (const member of Object.values(value)) requirePlain(member, seen, depth + 1);
  seen.add(value);
}

class Writer extends DefaultSerializer {
  _writeHostObject(array: Float64Array): void {
    const kind = ARRAY_KINDS.findIndex((Kind) => array instanceof Kind);
    if (kind < 0) throw new Error(`A ${array.constructor.name} cannot be sent to a cluster.`);
    const bytes = kind === 0 ? packDoubles(array) : new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
    for (const number of [kind, array.length, bytes.length]) this.writeUint32(number);
    this.writeRawBytes(bytes);
  }
}

class Reader extends DefaultDeserializer {
  _readHostObject(): ArrayBufferView {
    const [Kind, length, size] = [ARRAY_KINDS[this.readUint32()], this.readUint32(), this.readUint32()];
    const bytes = this.readRawBytes(size);
    if (Kind === Float64Array && length <= size) return unpackDoubles(bytes, length);
    if (size !== length * Kind?.BYTES_PER_ELEMENT) throw new Error("an array has the wrong size.");
    return new Kind(new Uint8Array(bytes).buffer);
  }
}

/** Bases are indices, and solutions and slopes are rich in zeros, so small whole numbers take one byte or two. */
function packDoubles(numbers: Float64Array): Uint8Array {
  const words = new Int32Array(numbers.buffer, numbers.byteOffset, 2 * numbers.length);
  const bytes = Buffer.allocUnsafe(9 * numbers.length);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = 0;
  for (let index = 0; index < numbers.length; index++) {
    const whole = numbers[index] & 0x7fff;
    if (whole >= SMALL_LIMIT || !Object.is(whole, numbers[index])) {
      bytes[at] = EIGHT_BYTES;
      view.setInt32(at + 1, words[2 * index], true);
      view.setInt32(at + 5, words[2 * index + 1], true);
      at += 9;
      continue;
    }
    if (whole >= TWO_BYTES) bytes[at++] = TWO_BYTES + (whole >> 8);
    bytes[at++] = whole & 0xff;
  }
  return bytes.subarray(0, at);
}

function unpackDoubles(bytes: Uint8Array, length: number): Float64Array {
  const numbers = new Float64Array(length);
  const words = new Int32Array(numbers.buffer);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = 0;
  for (let index = 0; index < length; index++) {
    const first = bytes[at++];
    if (first < TWO_BYTES) numbers[index] = first;
    else if (first < EIGHT_BYTES) numbers[index] = ((first - TWO_BYTES) << 8) + bytes[at++];
    else {
      words[2 * index] = view.getInt32(at, true);
      words[2 * index + 1] = view.getInt32(at + 4, true);
      at += 8;
    }
  }
  if (at !== bytes.length) throw new Error("an array has the wrong size.");
  return numbers;
}
