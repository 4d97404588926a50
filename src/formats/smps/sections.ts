import { basename } from "node:path";
import { InputError } from "../../common/errors.js";
import { readBytes } from "../files.js";

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([eEdD][+-]?\d+)?$/;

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

/** How many of a line's first words declare a name, by section. Such a name may start with a dollar sign. */
const DECLARING_WORDS: Partial<Record<string, number>> = { ROWS: 2, COLUMNS: 1, RHS: 1, RANGES: 1, BOUNDS: 2 };

/** A word that starts with a dollar sign starts a comment, unless it is one of `dollarNames`, to which this adds. */
function withoutComment(words: string[], declaringCount: number, dollarNames: Set<string>): string[] {
  for (const word of words.slice(0, declaringCount)) if (word[0] === "$" && word !== "$") dollarNames.add(word);
  const start = words.findIndex((word) => word[0] === "$" && !dollarNames.has(word));
  return start < 0 ? words : words.slice(0, start);
}

/** Splits any of the three SMPS files into its sections, up to ENDATA. */
export function readSections(file: string, notices: Set<string>, dollarNames: Set<string>): Section[] {
  const texts = readBytes(file)
    .toString("utf8")
    .replace(/^\uFEFF/, "")
    .split("\n");
  // Some files are shifted right as a whole, so a header is a line that starts at the leftmost margin.
  const margin = texts.reduce(
    (least, text) => (/^\s*([*$]|ENDATA|$)/i.test(text) ? least : Math.min(least, text.search(/\S/))),
    Infinity,
  );
  const sections: Section[] = [];
  let hasEnded = false;
  for (const [index, text] of texts.entries()) {
    const indent = text.search(/\S/);
    if (indent < 0 || (indent <= margin && "*$".includes(text[indent]))) continue;
    const declaringCount = indent <= margin ? 0 : (DECLARING_WORDS[sections.at(-1)?.name ?? ""] ?? 0);
    const words = withoutComment(text.trim().split(/\s+/), declaringCount, dollarNames);
    if (words.length === 0) continue;
    const line = new Line(file, index + 1, words);
    const name = words[0].toUpperCase();
    if ((hasEnded = indent <= margin && name === "ENDATA")) break;
    const isSense = sections.at(-1)?.name === "OBJSENSE" && /^(MIN|MAX)/.test(name);
    if ((indent <= margin && !isSense) || sections.length === 0) sections.push({ name, header: line, lines: [] });
    else sections[sections.length - 1].lines.push(line);
  }
  if (sections.length === 0) throw new InputError({ file, message: "It is empty." });
  if (!hasEnded) {
    const { header, lines } = sections[sections.length - 1];
    notices.add(
      `${basename(file)} ends without ENDATA, at line ${(lines.at(-1) ?? header).row} in ${header.words[0]}. ` +
        "If it was cut short, what it lacks changes the answer.",
    );
  }
  return sections;
}

export function linesOf(sections: Section[], name: string): Line[] {
  return sections.flatMap((section) => (section.name === name ? section.lines : []));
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
