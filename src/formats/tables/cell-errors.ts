/** What a spreadsheet shows in place of a value that it could not compute. No such cell is a name, a note or a gap. */
import { Fault } from "./findings.js";
import { quoted, type Cell } from "./grid.js";

/** Stands for a formula whose stored result is missing, or only a placeholder. */
export const NOT_CALCULATED = "#NOT-CALCULATED";

/** Such as #N/A, #REF! and #NAME?, also in other languages, and LibreOffice's Err:502. */
const ERROR = /^(?:#(?:N\/[AD]|NV|NB|I\/T|GETTING_DATA|NOT-CALCULATED|[\p{Lu}¡¿][\p{Lu}\d/._]+[!?])|Err:\d{3})$/u;

export const isErrorCell = (cell: Cell) => typeof cell === "string" && ERROR.test(cell);

export function errorFault(cell: Cell): Fault | undefined {
  if (!isErrorCell(cell)) return undefined;
  return new Fault(
    cell === NOT_CALCULATED
      ? "The formula has no stored result that can be trusted. Open the workbook in a spreadsheet program, " +
          "recalculate it and save it."
      : `${quoted(cell)} is a formula's error. Mend the formula, or put the value in its place.`,
  );
}
