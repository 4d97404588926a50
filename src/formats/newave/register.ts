/** HIDR.DAT, the binary register of hydro plants. */
import { indicesUpTo } from "../../common/arrays.js";
import type { Deck } from "./deck.js";

/** The longer record holds its two polynomials in 64 bits, which moves all that follows them. */
const [SHORT_RECORD, LONG_RECORD] = [792, 832];
const [POLYNOMIALS_START, POLYNOMIALS_END] = [64, 104];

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
  /** In km², from the level. */
  surface: number[];
  /** In mm, by month. */
  evaporation: number[];
  tailraces: number[][];
  meanTailrace: number;
  /** All five places, of which the first `setCount` are in use. */
  sets: UnitSet[];
  setCount: number;
  /** MW per m³/s per m. */
  specificProductivity: number;
  headLoss: number;
  isLossInPercent: boolean;
  /** In m³/s. */
  minRelease: number;
  forcedOutagePercent: number;
  plannedOutagePercent: number;
}

/** The shortest decimal that gives the same 32-bit float. */
function shortest(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value) return candidate;
  }
  return Number(value.toPrecision(9));
}

function recordBytes(deck: Deck, length: number): number {
  const fitting = [SHORT_RECORD, LONG_RECORD].filter((size) => length % size === 0);
  if (fitting.length === 0)
    throw deck.error("HIDR", `Its ${length} bytes are not whole records of ${SHORT_RECORD} or ${LONG_RECORD}.`);
  return fitting.find((size) => [320, 600].includes(length / size)) ?? fitting[0];
}

/** Gives a plant's record by its number. */
export function openRegister(deck: Deck): (plant: number) => PlantRecord {
  const bytes = deck.bytes("HIDR");
  const size = recordBytes(deck, bytes.length);
  const placeOf = (offset: number) => (offset < POLYNOMIALS_END ? offset : offset + size - SHORT_RECORD);
  return (plant) => {
    const record = bytes.subarray((plant - 1) * size, plant * size);
    if (record.length === 0) throw deck.error("HIDR", `It has no record of plant ${plant}.`);
    const damaged = (offset: number, value: number) =>
      deck.error("HIDR", `The record of plant ${plant} has the impossible value ${value} at byte ${placeOf(offset)}.`);
    const float = (offset: number) => {
      const value = record.readFloatLE(placeOf(offset));
      if (!Number.isFinite(value)) throw damaged(offset, value);
      return shortest(value);
    };
    const integer = (offset: number) => record.readInt32LE(placeOf(offset));
    const count = (offset: number, most: number) => {
      const value = integer(offset);
      if (value < 0 || value > most) throw damaged(offset, value);
      return value;
    };
    const polynomial = (offset: number) => Array.from({ length: 5 }, (_, power) => float(offset + 4 * power));
    const lakePolynomial = (index: number) => {
      if (size === SHORT_RECORD) return polynomial(POLYNOMIALS_START + 20 * index);
      const terms = indicesUpTo(5).map((power) => record.readDoubleLE(POLYNOMIALS_START + 40 * index + 8 * power));
      if (!terms.every(Number.isFinite)) throw damaged(POLYNOMIALS_START, NaN);
      return terms;
    };
    const setCount = count(152, 5);
    const sets = indicesUpTo(5).map((set) =>
      set < setCount
        ? { count: count(156 + 4 * set, 1000), megawatts: float(176 + 4 * set), flow: count(516 + 4 * set, 1e6) }
        : { count: 0, megawatts: 0, flow: 0 },
    );
    return {
      minVolume: float(40),
      maxVolume: float(44),
      referenceVolume: float(787),
      stores: record.toString("latin1", size - 1) === "M",
      level: lakePolynomial(0),
      surface: lakePolynomial(1),
      evaporation: indicesUpTo(12).map((month) => integer(104 + 4 * month)),
      tailraces: Array.from({ length: count(544, 6) }, (_, index) => polynomial(548 + 20 * index)),
      meanTailrace: float(692),
      sets,
      setCount,
      specificProductivity: float(536),
      headLoss: float(540),
      isLossInPercent: integer(732) === 1,
      minRelease: Math.max(0, integer(708)),
      forcedOutagePercent: float(724),
      plannedOutagePercent: float(728),
    };
  };
}
