/** What LP and MPS files have in common. */
import type { NamedProgram } from "../lp/linear-program.js";
import { AtomicFile } from "./files.js";
import { UniqueNames } from "./unique-names.js";

/** Beginnings that some readers take for a number, and words that they take for a keyword. */
const MISREAD =
  /^(\d|\.|e(\d|$)|inf|nan|(min|max)(imi[sz]e|imum)?$|(s\.?t\.?|subject|such|bounds?|free|gen(erals?)?|int(egers?)?|bin(ary|aries)?|semis?|sos|end|name|rows|columns|rhs|ranges|objsense|endata|bnd|rng|marker)$|$)/i;

/** The user's name in the letters that every solver reads. */
export function solverName(name: string): string {
  const plain = name
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .replace(/[^\w.]+/g, "_")
    .replace(/(?<=.)_$/, "")
    .slice(0, 200);
  return MISREAD.test(plain) ? `_${plain}` : plain;
}

export interface FileRow {
  name: string;
  /** In the program. */
  row: number;
  lower: number;
  upper: number;
}

/**
 * Safe, unique names, and the rows that limit anything. A row with two different limits is written as two rows unless
 * `keepsRange` says the format can hold it.
 */
export function layOut(program: NamedProgram, keepsRange: (lower: number, upper: number) => boolean) {
  const names = new UniqueNames();
  const columns = program.columnNames.map((name) => names.take(solverName(name)));
  const objective = names.take("objective");
  const rows = program.rowNames.flatMap((given, row): FileRow[] => {
    const [name, lower, upper] = [solverName(given), program.rowLower[row], program.rowUpper[row]];
    if (lower === -Infinity && upper === Infinity) return [];
    const isRange = Number.isFinite(lower) && Number.isFinite(upper) && lower !== upper;
    if (!isRange || keepsRange(lower, upper)) return [{ name: names.take(name), row, lower, upper }];
    return [
      { name: names.take(`${name}_min`), row, lower, upper: Infinity },
      { name: names.take(`${name}_max`), row, lower: -Infinity, upper },
    ];
  });
  return { objective, columns, rows };
}

/** In pieces, since an extensive form can be longer than the longest string. */
export function writeLines(path: string, lines: Iterable<string>): void {
  const file = new AtomicFile(path);
  try {
    let piece = "";
    for (const line of lines) {
      piece += `${line}\n`;
      if (piece.length < 1 << 20) continue;
      file.write(piece);
      piece = "";
    }
    file.write(piece);
    file.commit();
  } finally {
    file.discard();
  }
}
