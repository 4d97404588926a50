import { InputError } from "../common/errors.js";

const MIB = 1024 * 1024;

/** Every stated limit on input, each far above real use. docs/reference/files.md lists them. */
export const LIMITS = {
  /** Any one file, as stored. */
  fileBytes: 256 * MIB,
  /** What a gzipped file unpacks to. */
  unpackedBytes: 256 * MIB,
  /** All the parts of a workbook, once unpacked. */
  workbookBytes: 128 * MIB,
  /** One line of a CSV file. */
  lineBytes: MIB,
  /** study.yaml. */
  settingsBytes: MIB / 4,
  /** Lists and maps within one another, in YAML and JSON. */
  nesting: 64,
  /** Rows and columns of a table that is read; they are those of a spreadsheet. */
  rows: 1_048_576,
  columns: 16_384,
  /** Rows times columns of a table that is read. */
  cells: 20_000_000,
  stages: 10_000,
  /** Nodes of a policy graph, tree or lattice. */
  nodes: 1_000_000,
  /** Outcomes of one node. */
  outcomes: 1_000_000,
} as const;

export function describeBytes(bytes: number): string {
  return bytes < MIB ? `${Math.ceil(bytes / 1024)} KiB` : `${Math.ceil(bytes / MIB).toLocaleString("en")} MiB`;
}

/** Refuses a count past its limit. Call it before allocating anything of that size. */
export function checkLimit(
  what: "rows" | "columns" | "cells" | "stages" | "nodes" | "outcomes",
  count: number,
  file?: string,
): void {
  if (count <= LIMITS[what]) return;
  const exact = count < 1e15 ? count.toLocaleString("en") : count.toPrecision(3);
  // Callers stop counting at the limit.
  const given = count === LIMITS[what] + 1 ? `${exact} or more` : exact;
  throw new InputError({
    file,
    message: `${given} ${what} are past the limit of ${LIMITS[what].toLocaleString("en")}.`,
  });
}

/** Refuses JSON text that nests too deeply, before a parser or a recursive walk meets it. */
export function checkJsonNesting(text: string, file: string): void {
  let depth = 0;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === '"') {
      for (index++; index < text.length && text[index] !== '"'; index++) if (text[index] === "\\") index++;
    } else if (character === "]" || character === "}") depth--;
    else if ((character === "[" || character === "{") && ++depth > LIMITS.nesting) {
      throw new InputError({ file, message: `It nests more deeply than the limit of ${LIMITS.nesting} levels.` });
    }
  }
}
