/** DGER.DAT, where the line number gives the meaning. */
import { InputError } from "../../common/errors.js";
import type { Deck, DeckLine } from "./deck.js";
import type { DeckMonth } from "./months.js";

/** The switches that have had the same line in every version. */
const SWITCH_LINES = {
  volumesByPlant: 22,
  maintenanceYears: 33,
  recentInflows: 34,
  itaipu: 35,
  bids: 36,
  losses: 37,
  elNino: 38,
  withdrawals: 41,
  securityCurves: 43,
  jointLimits: 47,
  extraLoad: 51,
  advanceDispatch: 55,
  minimumGeneration: 57,
  aversionSurface: 60,
  risk: 61,
  noMinimumFlows: 63,
  electricalLimits: 64,
};

/** Later switches move from version to version, and are known by their labels. */
const SWITCH_LABELS = {
  seasonalMinimumVolume: /^SAZ.*VMINT/,
  seasonalMaximumVolume: /^SAZ.*VMAXT/,
  seasonalLevels: /^SAZ.*CFUGA/,
  emissions: /EMISSAO/,
  gasSupply: /FORNEC.*GAS/,
  randomWind: /EOLICA/,
  turbineLimits: /^REST.*TURBINAMENTO/,
  maximumRelease: /^REST.*DEFL.*MAXIMA/,
  piecewiseLimits: /LPP/,
  specialElectricalLimits: /ELETRI.*ESPEC/,
  externalCuts: /FCF POS/,
  pumps: /BOMBEAMENTO/,
  canals: /CANAL DE DESVIO/,
  hydraulicLimits: /RH[QV]/,
};

export type Switch = keyof typeof SWITCH_LINES | keyof typeof SWITCH_LABELS;

export interface General {
  title: string;
  first: DeckMonth;
  years: number;
  /** The year at which the system is frozen, if it is. */
  frozenYear?: number;
  postStudyYears: number;
  firstRecordYear: number;
  discountPercent: number;
  /** Each energy reservoir's starting share, where plants do not have their own. */
  startingShares: number[];
  /** Undefined if the file is older than the switch. */
  flag: (name: Switch) => number | undefined;
}

function valueOn(line: DeckLine, what: string, least: number, most: number, isWhole = true): number {
  const word = line.text(21).split(/\s/)[0];
  const value = word === "" ? NaN : Number(word);
  if (value >= least && value <= most && (!isWhole || Number.isInteger(value))) return value;
  throw line.error(`This line should give ${what}, from ${least} to ${most}, but has "${word}".`);
}

function flagIn(lines: DeckLine[], name: Switch): number | undefined {
  const found =
    name in SWITCH_LINES
      ? lines.filter(({ row }) => row === SWITCH_LINES[name as keyof typeof SWITCH_LINES])
      : lines.slice(1).filter((line) => SWITCH_LABELS[name as keyof typeof SWITCH_LABELS].test(line.text(0, 21)));
  const values = found.flatMap((line) => /^\d+/.exec(line.text(21)) ?? []).map(Number);
  return values.length > 0 ? Math.max(...values) : undefined;
}

export function readGeneral(deck: Deck, frozenYear?: number): General {
  const lines = deck.lines("DGER");
  if (lines.length < 26) throw deck.error("DGER", "It is cut short: it should have at least 26 lines.");
  const years = valueOn(lines[3], "the years of the study", 1, 100);
  const first = {
    year: valueOn(lines[6], "the first year", 1900, 2500),
    month: valueOn(lines[5], "the first month", 1, 12) - 1,
  };
  const lastYear = first.year + years - 1;
  if (frozenYear !== undefined && (frozenYear < first.year || frozenYear > lastYear)) {
    throw new InputError(`The deck covers ${first.year} to ${lastYear}, so --year cannot be ${frozenYear}.`);
  }
  const switches = Object.keys({ ...SWITCH_LINES, ...SWITCH_LABELS }) as Switch[];
  const flags = new Map(switches.map((name) => [name, flagIn(lines, name)]));
  const percents = flags.get("volumesByPlant") === 0 ? (lines[23].text(21).match(/\d+\.?\d*/g) ?? []) : [];
  return {
    title: lines[0].text(0).replace(/[\s\p{Cc}]+/gu, " "),
    first,
    years,
    frozenYear,
    postStudyYears: valueOn(lines[8], "the post-study years", 0, 100),
    firstRecordYear: valueOn(lines[20], "the first year of the inflow record", 1800, 2500),
    discountPercent: valueOn(lines[25], "the discount rate", 0, 1000, false),
    startingShares: percents.map((percent) => Number(percent) / 100),
    flag: (name) => flags.get(name),
  };
}
