/** Finds a problem's three files, from its core or from an index that lists them. */
import { existsSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { InputError } from "../../common/errors.js";
import { readBytes } from "../files.js";
import { findCompanion } from "../standard-problem.js";

const PARTS = [
  { part: "core", endings: [".cor", ".core", ".mps"] },
  { part: "time", endings: [".tim", ".time"] },
  { part: "stoch", endings: [".sto", ".stoch", ".stoc"] },
];

/** The core, time and stoch files, then any index. */
export function findSmpsFiles(path: string, stem: string): string[] {
  if (/\.smps(\.gz)?$/i.test(path)) return [...readIndex(path), path];
  return [path, ...PARTS.slice(1).map(({ endings }) => findCompanion(path, stem, endings))];
}

/** One name a line, from the index's own folder. They are told apart by their endings, or else by their order. */
function readIndex(file: string): string[] {
  const entries = readBytes(file)
    .toString("utf8")
    .split("\n")
    .map((text, index) => ({ name: text.trim(), row: index + 1 }))
    .filter(({ name }) => name !== "" && !/^[*#]/.test(name));
  if (entries.length !== PARTS.length) {
    throw new InputError({
      file,
      message: `It lists ${entries.length} files; give the core, time and stoch files, one a line.`,
    });
  }
  const byEnding = PARTS.flatMap(
    ({ endings }) =>
      entries.find(({ name }) => endings.some((ending) => name.toLowerCase().replace(/\.gz$/, "").endsWith(ending))) ??
      [],
  );
  return (byEnding.length === PARTS.length ? byEnding : entries).map(({ name, row }, place) => {
    const listed = isAbsolute(name) ? name : join(dirname(file), name);
    const found = [listed, `${listed}.gz`].find((path) => existsSync(path));
    if (found !== undefined) return found;
    throw new InputError({ file, row, message: `The ${PARTS[place].part} file ${listed} does not exist.` });
  });
}
