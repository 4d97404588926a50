import { serialize } from "node:v8";
import fc from "fast-check";
import { expect, test } from "vitest";
import { decode, encode } from "../../../dist/src/parallel/cluster/codec.js";

const bitsOf = (numbers) => [...new BigUint64Array(numbers.buffer, numbers.byteOffset, numbers.length)];

test("every bit of every double survives", () => {
  const edges = Float64Array.of(
    0,
    -0,
    127,
    128,
    255,
    256,
    32511,
    32512,
    32767,
    32768,
    2 ** 32,
    -1,
    0.5,
    -Infinity,
    NaN,
  );
  expect(bitsOf(decode(encode(edges)))).toEqual(bitsOf(edges));
  const small = fc.integer({ min: -10, max: 40_000 }).map((whole) => bitsOf(Float64Array.of(whole))[0]);
  const patterns = fc.array(fc.oneof(small, fc.bigInt(0n, 2n ** 64n - 1n)));
  const survives = (bits) => {
    const numbers = new Float64Array(BigUint64Array.from([0n, ...bits]).buffer).subarray(1);
    expect(bitsOf(decode(encode(numbers)))).toEqual(bits);
  };
  fc.assert(fc.property(patterns, survives), { seed: 1 });
});

test("infinities, undefined and other typed arrays survive", () => {
  const value = {
    limits: [Infinity, -0, undefined, null],
    gone: undefined,
    indices: Int32Array.of(7, -1, 2 ** 30).subarray(1),
    flags: Uint8Array.of(1, 0, 1),
    name: "Três Marias",
  };
  expect(decode(encode(value))).toStrictEqual(value);
});

test("a zero takes one byte and an index two", () => {
  expect(encode(new Float64Array(1000)).length).toBeLessThan(1000 + 16);
  expect(encode(new Float64Array(1000).fill(5000)).length).toBeLessThan(2000 + 16);
});

test("only plain data is read", () => {
  const loop = [];
  loop.push(loop);
  const cut = encode(Float64Array.of(0.1, 0.2)).subarray(0, -3);
  for (const bytes of [serialize({ pattern: /a/ }), serialize(new Map()), serialize(loop), cut, Buffer.from("text")]) {
    expect(() => decode(bytes)).toThrow(/not valid data/);
  }
  expect(() => encode({ weigh: () => 1 })).toThrow(/could not be cloned/);
});
