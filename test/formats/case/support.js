import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { InputError } from "../../../dist/src/common/errors.js";
import { readCase } from "../../../dist/src/formats/case/read-case.js";
import { scratchFolder } from "../../support/command.js";

export const fixture = fileURLToPath(new URL("format-1", import.meta.url));
export const example = fileURLToPath(new URL("../../../data/example", import.meta.url));

/** A copy of a case. An edit is a file's new content, `[old, new]` text, a function of its text, or null to delete it. */
export function editedCase(edits, base = fixture) {
  const folder = scratchFolder();
  cpSync(base, folder, { recursive: true });
  for (const [name, edit] of Object.entries(edits)) {
    const path = join(folder, name);
    if (edit === null) rmSync(path);
    else if (Array.isArray(edit)) writeFileSync(path, readFileSync(path, "utf8").replace(...edit));
    else writeFileSync(path, typeof edit === "function" ? edit(readFileSync(path, "utf8")) : edit);
  }
  return folder;
}

/** The faults for which a case is refused, each as "file:row:column message". */
export async function faultsOf(path, overrides) {
  try {
    await readCase(path, overrides);
    return [];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.problems.map(
      ({ file, row = "", column = "", message }) => `${basename(file)}:${row}:${column} ${message}`,
    );
  }
}

export const studyOf = async (path, overrides) => (await readCase(path, overrides)).study;
