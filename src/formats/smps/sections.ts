import { InputError } from "../../common/errors.js";
import { readBytes } from "../files.js";

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([eEdD][+-]?\d+)?$/;

/** By the custom of MPS, a limit this large is none. */
export const asLimit = (value: number): number => (Math.abs(value) >= 1e30 ? value * Infinity : value);

export class Line {
  constructor(
    readonly file: string,
    readonly row: number,
    readonly words: string[],
  ) {}

  error(message: string): InputError {
    return new InputError({ file: this.file, row: this.row, message });
  }

  /** Requires one of these numbers of words. */
  expect(form: string, ...counts: number[]): void {
    if (counts.includes(this.words.length)) return;
    throw this.error(`Expected "${form}", but found ${this.words.length} words. A name may not hold a blank.`);
  }

  number(index: number): number {
    const word = this.words[index];
    if (NUMBER.test(word)) return Number(word.replace(/d/i, "e"));
    if (/^[+-]?inf(inity)?$/i.test(word)) return word.startsWith("-") ? -Infinity : Infinity;
    throw this.error(`"${word}" is not a number.`);
  }

  /** The pairs of a name and a number, from word `start` on. */
  pairs(start: number): [string, number][] {
    const pairs: [string, number][] = [];
    for (let index = start; index < this.words.length; index += 2)
      pairs.push([this.words[index], this.number(index + 1)]);
    return pairs;
  }
}

export interface Section {
  /** The header's first word, in capitals. */
  name: string;
  header: Line;
  lines: Line[];
}

/** Splits any of the three SMPS files into its sections, up to ENDATA. */
export function readSections(file: string): Section[] {
  const texts = readBytes(file)
    .toString("utf8")
    .replace(/^\uFEFF/, "")
    .split("\n");
  // Some files are shifted right as a whole, so a header is a line that starts at the leftmost margin.
  const margin = texts.reduce(
    (least, text) => (/^\s*(\*|ENDATA|$)/i.test(text) ? least : Math.min(least, text.search(/\S/))),
    Infinity,
  );
  const sections: Section[] = [];
  for (const [index, text] of texts.entries()) {
    const indent = text.search(/\S/);
    if (indent < 0 || (indent <= margin && text[indent] === "*")) continue;
    const line = new Line(file, index + 1, text.trim().split(/\s+/));
    const name = line.words[0].toUpperCase();
    if (indent <= margin && name === "ENDATA") break;
    if (indent <= margin || sections.length === 0) sections.push({ name, header: line, lines: [] });
    else sections[sections.length - 1].lines.push(line);
  }
  if (sections.length === 0) throw new InputError({ file, message: "It is empty." });
  return sections;
}

/** Passes over the line that names the problem, and refuses any other section. */
export function skipTitle({ name, header, lines }: Section, title: string, supported: string): void {
  if (name !== "NAME" && name !== title) {
    throw header.error(
      `The section ${header.words[0]} is not supported; ${supported} are. Data lines start with a blank.`,
    );
  }
  if (lines.length > 0) throw lines[0].error(`This line belongs in a section: ${supported}.`);
}
