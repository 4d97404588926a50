/** MODIF: changes to the register's plants, for the whole study or from a date. */
import { groupsOf, sectionOf, type Deck, type DeckLine } from "./deck.js";
import { stepAt, type Step } from "./months.js";
import type { PlantRecord } from "./register.js";

const DATED_VOLUMES = ["VMAXT", "VMINT", "VMINP"] as const;
const DATED_KEYS = [...DATED_VOLUMES, "CFUGA", "CMONT", "VAZMINT", "VAZMAXT", "TURBMINT", "TURBMAXT"] as const;

export type DatedKey = (typeof DATED_KEYS)[number];

export interface ModifiedRecord extends PlantRecord {
  /** Volumes are totals in hm³, flows are in m³/s and levels in m. */
  steps: Partial<Record<DatedKey, Step[]>>;
  /** The keys that have no counterpart in a case. */
  unreadKeys: string[];
}

/** In hm³, from a value that is followed by its unit: 'h', or '%' of the useful volume. */
function volumeAt(line: DeckLine, word: number, { minVolume, maxVolume }: PlantRecord): number {
  const [value, unit] = [line.numberInWord(word, "a volume"), line.words.slice(word + 1).join("")];
  if (/^'?%/.test(unit)) return minVolume + (value / 100) * (maxVolume - minVolume);
  if (/^'?h/i.test(unit)) return value;
  throw line.error("The volume should be followed by its unit, 'h' or '%'.");
}

function placeAt(line: DeckLine, word: number, what: string, most: number): number {
  const place = line.numberInWord(word, what);
  if (Number.isInteger(place) && place >= 0 && place <= most) return place;
  throw line.error(`Word ${word + 1} should be ${what}, at most ${most}, but is ${place}.`);
}

const valueOf = (line: DeckLine) => line.numberInWord(1, "the new value");
const polynomialOf = (line: DeckLine) => [1, 2, 3, 4, 5].map((word) => line.numberInWord(word, "a coefficient"));

function withSet(line: DeckLine, { sets }: PlantRecord, field: "count" | "megawatts"): Partial<PlantRecord> {
  const place = placeAt(line, 2, "the set of units", 5);
  return { sets: sets.map((set, index) => (index === place - 1 ? { ...set, [field]: valueOf(line) } : set)) };
}

const LASTING: Partial<Record<string, (line: DeckLine, record: PlantRecord) => Partial<PlantRecord>>> = {
  VOLMIN: (line, record) => ({ minVolume: volumeAt(line, 1, record) }),
  VOLMAX: (line, record) => ({ maxVolume: volumeAt(line, 1, record) }),
  NUMCNJ: (line) => ({ setCount: placeAt(line, 1, "the number of sets", 5) }),
  NUMMAQ: (line, record) => withSet(line, record, "count"),
  POTEFE: (line, record) => withSet(line, record, "megawatts"),
  POTEF: (line, record) => withSet(line, record, "megawatts"),
  PRODESP: (line) => ({ specificProductivity: valueOf(line) }),
  TEIF: (line) => ({ forcedOutagePercent: valueOf(line) }),
  IP: (line) => ({ plannedOutagePercent: valueOf(line) }),
  PERDHIDR: (line) => ({ headLoss: valueOf(line) }),
  VAZMIN: (line) => ({ minRelease: valueOf(line) }),
  VOLCOTA: (line) => ({ level: polynomialOf(line) }),
  COTAREA: (line) => ({ surface: polynomialOf(line) }),
  COEFEVAP: (line, { evaporation }) => {
    const place = placeAt(line, 2, "a month", 12);
    return { evaporation: evaporation.map((old, month) => (place === 0 || place === month + 1 ? valueOf(line) : old)) };
  },
  // How many units make a plant count as complete in an energy reservoir; here each unit counts as it enters.
  NUMBAS: () => ({}),
};

/** Gives a record as modified by the lines of a plant, or by none. */
export function readModifications(deck: Deck): (record: PlantRecord, plant?: number) => ModifiedRecord {
  const keyOf = (line: DeckLine) => line.words[0].toUpperCase();
  const groups = groupsOf(sectionOf(deck.optionalLines("MODIF", 2)), (line) => keyOf(line) === "USINA");
  const numbers = groups.map(({ head }) => head.numberInWord(1, "the plant's number"));
  return (registered, plant) => {
    const lines = groups.flatMap(({ rows }, index) => (numbers[index] === plant ? rows : []));
    const record = lines.reduce((held, line) => ({ ...held, ...LASTING[keyOf(line)]?.(line, held) }), registered);
    const steps: ModifiedRecord["steps"] = {};
    const unreadKeys = new Set<string>();
    for (const line of lines.filter((each) => !LASTING[keyOf(each)])) {
      const key = DATED_KEYS.find((known) => known === keyOf(line));
      if (key) {
        const isVolume = DATED_VOLUMES.some((known) => known === key);
        const value = isVolume ? volumeAt(line, 3, record) : line.numberInWord(3, "the new value");
        (steps[key] ??= []).push(stepAt(line, 1, value));
      } else unreadKeys.add(keyOf(line));
    }
    return { ...record, steps, unreadKeys: [...unreadKeys] };
  };
}
