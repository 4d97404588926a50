import { join } from "node:path";
import { InputError } from "../../common/errors.js";
import { readCase } from "../case/read-case.js";
import { isWorkbookPath, requireVacant, writeCase } from "../case/write-case.js";
import { writeFileAtomic } from "../files.js";
import { readDeck } from "./read-deck.js";

const REPORT_FILE = "not-carried-over.txt";

export interface ImportedDeck {
  case: string;
  /** Rows written, by table. */
  rows: Record<string, number>;
  notCarriedOver: string[];
  adjustments: string[];
}

export function reportOf({
  notCarriedOver,
  adjustments,
}: Pick<ImportedDeck, "notCarriedOver" | "adjustments">): string {
  const part = (title: string, items: string[]) =>
    items.length > 0 ? [[title, ...items.map((item) => `- ${item}`)].join("\n")] : [];
  return [...part("Not carried over from the deck:", notCarriedOver), ...part("Adjusted:", adjustments)].join("\n\n");
}

/** Writes the deck as a case with the list of what it lacks: a file in a folder, or notes on a workbook's first sheet. */
export async function importDeck(folder: string, out: string, year?: number): Promise<ImportedDeck> {
  requireVacant(out);
  const { settings, tables, ...lists } = readDeck(folder, year);
  const isWorkbook = isWorkbookPath(out);
  if (!isWorkbook) writeFileAtomic(join(out, REPORT_FILE), `${reportOf(lists)}\n`);
  const heading = `Imported from a NEWAVE deck.\n${isWorkbook ? reportOf(lists) : `${REPORT_FILE} lists what it lacks.`}`;
  await writeCase(out, { settings, tables, comments: { "": heading } });
  try {
    await readCase(out, {});
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const message = `The case was written to ${out}, but the deck gave it values that must be mended there:`;
    throw new InputError([{ message }, ...error.problems]);
  }
  const rows = Object.fromEntries(Object.entries(tables).map(([name, table]) => [name, [...table.rows].length]));
  return { case: out, rows, ...lists };
}
