/** HIDR.DAT, the binary register of hydro plants. */
import type { Deck } from "./deck.js";

const RECORD_BYTES = 792;

export interface UnitSet {
  count: number;
  megawatts: number;
  /** Of one unit, in m³/s. */
  flow: number;
}

export interface PlantRecord {
  minVolume: number;
  maxVolume: number;
  referenceVolume: number;
  /** Whether it regulates the river from month to month. */
  stores: boolean;
  /** Polynomials have their constant term first. */
  level: number[];
  tailraces: number[][];
  meanTailrace: number;
  sets: UnitSet[];
  /** MW per m³/s per m. */
  specificProductivity: number;
  headLoss: number;
  isLossInPercent: boolean;
}

/** The shortest decimal that gives the same 32-bit float. */
function shortest(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value) return candidate;
  }
  return Number(value.toPrecision(9));
}

/** Gives a plant's record by its number. */
export function openRegister(deck: Deck): (plant: number) => PlantRecord {
  const bytes = deck.bytes("HIDR");
  if (bytes.length % RECORD_BYTES !== 0) {
    throw deck.error(
      "HIDR",
      `Its ${bytes.length} bytes are not whole records of ${RECORD_BYTES}; no other layout is supported.`,
    );
  }
  return (plant) => {
    const record = bytes.subarray((plant - 1) * RECORD_BYTES, plant * RECORD_BYTES);
    if (record.length === 0) throw deck.error("HIDR", `It has no record of plant ${plant}.`);
    const damaged = (offset: number, value: number) =>
      deck.error("HIDR", `The record of plant ${plant} has the impossible value ${value} at byte ${offset}.`);
    const float = (offset: number) => {
      const value = record.readFloatLE(offset);
      if (!Number.isFinite(value)) throw damaged(offset, value);
      return shortest(value);
    };
    const count = (offset: number, most: number) => {
      const value = record.readInt32LE(offset);
      if (value < 0 || value > most) throw damaged(offset, value);
      return value;
    };
    const polynomial = (offset: number) => Array.from({ length: 5 }, (_, power) => float(offset + 4 * power));
    const sets = Array.from({ length: count(152, 5) }, (_, set) => ({
      count: count(156 + 4 * set, 1000),
      megawatts: float(176 + 4 * set),
      flow: count(516 + 4 * set, 1e6),
    }));
    return {
      minVolume: float(40),
      maxVolume: float(44),
      referenceVolume: float(787),
      stores: record.toString("latin1", 791) === "M",
      level: polynomial(64),
      tailraces: Array.from({ length: count(544, 6) }, (_, index) => polynomial(548 + 20 * index)),
      meanTailrace: float(692),
      sets: sets.filter((set) => set.count > 0 && set.megawatts > 0),
      specificProductivity: float(536),
      headLoss: float(540),
      isLossInPercent: record.readInt32LE(732) === 1,
    };
  };
}
