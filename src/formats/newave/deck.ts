/** A NEWAVE deck's folder and its fixed-column text files. Columns count from 0, and a span's end is excluded. */
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../common/errors.js";
import { groupBy } from "../case/names.js";
import { readBytes, reading } from "../files.js";

/** The line of the index file that names each of the files we know, counted from 1. */
const INDEX_LINES = {
  DGER: 1,
  SISTEMA: 2,
  CONFHD: 3,
  MODIF: 4,
  CONFT: 5,
  TERM: 6,
  CLAST: 7,
  EXPH: 8,
  EXPT: 9,
  PATAMAR: 10,
  MANUTT: 18,
  VAZPAST: 20,
  ITAIPU: 21,
  BID: 22,
  C_ADIC: 23,
  LOSS: 24,
  GTMINPAT: 25,
  ELNINO: 26,
  ENSOAUX: 27,
  DSVAGUA: 28,
  PENALID: 29,
  CURVA: 30,
  AGRINT: 31,
  ADTERM: 32,
  GHMIN: 33,
  SAR: 34,
  CVAR: 35,
  REE: 36,
  RE: 37,
};

export type DeckFile = keyof typeof INDEX_LINES | "CASO" | "HIDR" | "VAZOES";

export class DeckLine {
  constructor(
    readonly file: string,
    readonly row: number,
    readonly content: string,
  ) {}

  /** A remark counts as blank. */
  get isBlank(): boolean {
    return /^\s*$|^[*&]/.test(this.content);
  }

  /** For the files in free format. */
  get words(): string[] {
    return this.text(0).split(/\s+/);
  }

  /** Whether it closes a section. */
  get isEnd(): boolean {
    return /^\s*(999\s*$|9999\b)/.test(this.content);
  }

  error(message: string): InputError {
    return new InputError({ file: this.file, row: this.row, message });
  }

  text(start: number, end?: number): string {
    return this.content.slice(start, end).trim();
  }

  /** `blank` is the value of an empty field, where one is allowed. */
  number(start: number, end: number, what: string, blank?: number): number {
    const text = this.text(start, end);
    if (text === "" && blank !== undefined) return blank;
    if (/^[+-]?(\d+\.?\d*|\.\d+)$/.test(text)) return Number(text);
    throw this.error(
      `Characters ${start + 1} to ${end} should hold ${what}, but ${text ? `hold "${text}"` : "are blank"}.`,
    );
  }

  /** The number in a word of the line, counted from 0. Fortran may write its exponent with a D. */
  numberInWord(word: number, what: string): number {
    const text = this.words.at(word);
    const value = Number(text?.replace(/d/i, "e"));
    if (text && Number.isFinite(value)) return value;
    throw this.error(`Word ${word + 1} should be ${what}, but ${text ? `is "${text}"` : "is missing"}.`);
  }

  wholeNumber(start: number, end: number, what: string, least: number, most: number): number {
    const value = this.number(start, end, what);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw this.error(
      `Characters ${start + 1} to ${end} should hold ${what}, from ${least} to ${most}, but hold ${value}.`,
    );
  }

  /** What the number in the span refers to. */
  lookUp<Item>(start: number, end: number, known: ReadonlyMap<number, Item>, what: string, where: string): Item {
    const number = this.number(start, end, `the ${what}`);
    const item = known.get(number);
    if (item === undefined) throw this.error(`The ${what} ${number} is not in ${where}.`);
    return item;
  }
}

/** The lines that are not blank, up to the one that closes the section. */
export function sectionOf(lines: DeckLine[]): DeckLine[] {
  const end = lines.findIndex((line) => line.isEnd);
  return (end < 0 ? lines : lines.slice(0, end)).filter((line) => !line.isBlank);
}

/** The section after the first one's closing line, less its lines of headings. */
export function secondSectionOf(lines: DeckLine[], headings: number): DeckLine[] {
  const end = lines.findIndex((line) => line.isEnd);
  return end < 0 ? [] : sectionOf(lines.slice(end + 1 + headings));
}

/** A line that says what follows, and the rows under it. */
export interface Group {
  head: DeckLine;
  rows: DeckLine[];
}

export function groupsOf(lines: DeckLine[], isHead: (line: DeckLine) => boolean): Group[] {
  const groups: Group[] = [];
  for (const line of lines) {
    if (isHead(line)) groups.push({ head: line, rows: [] });
    else if (groups.length > 0) groups[groups.length - 1].rows.push(line);
    else throw line.error("Expected a line before this one with the number of what it belongs to.");
  }
  return groups;
}

export function byNumber(lines: DeckLine[], start: number, end: number): Map<number, DeckLine[]> {
  return groupBy(lines, (line) => line.number(start, end, "a number"));
}

export class Deck {
  /** What the case lacks of the deck, and what the import changed in it, in sentences for the user. */
  readonly omissions: string[] = [];
  readonly adjustments: string[] = [];
  /** The folder's files by their names in capitals, since decks differ in case. */
  private readonly present: Map<string, string>;
  private readonly opened = new Set<string>();
  private readonly index: DeckLine[] = [];

  constructor(readonly folder: string) {
    this.present = new Map(reading(folder, () => readdirSync(folder)).map((name) => [name.toUpperCase(), name]));
    const indexName = this.has("CASO") ? this.lines("CASO")[0].text(0).split(/\s/)[0] : "ARQUIVOS.DAT";
    this.index = this.linesOf(indexName);
  }

  /** As the deck spells it. */
  nameOf(file: DeckFile): string {
    const line = file in INDEX_LINES ? this.index[INDEX_LINES[file as keyof typeof INDEX_LINES] - 1] : undefined;
    const name = line?.text(30).split(/\s/)[0] || `${file}.DAT`;
    return this.present.get(name.toUpperCase()) ?? name;
  }

  has(file: DeckFile): boolean {
    return this.present.has(this.nameOf(file).toUpperCase());
  }

  error(file: DeckFile, message: string): InputError {
    return new InputError({ file: join(this.folder, this.nameOf(file)), message });
  }

  bytes(file: DeckFile): Buffer {
    return readBytes(this.open(this.nameOf(file)));
  }

  lines(file: DeckFile): DeckLine[] {
    return this.linesOf(this.nameOf(file));
  }

  /** A file that a deck may lack, less its lines of headings. One that is switched off is left unopened. */
  optionalLines(file: DeckFile, headings: number, isOn = true): DeckLine[] {
    return isOn && this.has(file) ? this.lines(file).slice(headings) : [];
  }

  unopenedFiles(): string[] {
    return [...this.present.values()].filter((name) => !this.opened.has(name) && !name.startsWith(".")).sort();
  }

  private open(wanted: string): string {
    const name = this.present.get(wanted.toUpperCase());
    if (name === undefined) {
      throw new InputError({
        file: this.folder,
        message: `It has no ${wanted}. Give the folder of a whole NEWAVE deck.`,
      });
    }
    this.opened.add(name);
    return join(this.folder, name);
  }

  private linesOf(name: string): DeckLine[] {
    const path = this.open(name);
    const texts = readBytes(path).toString("latin1").split(/\r?\n/);
    return texts.map((text, index) => new DeckLine(path, index + 1, text));
  }
}

export const rounded = (value: number, decimals: number): number => Number(value.toFixed(decimals));

/** A size for the user's list. */
export const sized = (value: number, unit: "MW" | "GWh"): string =>
  `${value.toLocaleString("en", { maximumFractionDigits: Math.abs(value) < 10 ? 1 : 0 })} ${unit}`;
