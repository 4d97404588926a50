/** Finds the parts of an .xlsx workbook by their relationships, as their names are the writer's choice. */
import { posix } from "node:path";
import { readBytes } from "../files.js";
import { notAWorkbook, openArchive } from "./archive.js";
import { readCellStyles } from "./cell-styles.js";
import type { Grid } from "./grid.js";
import { readSheet, type SharedParts, storedText } from "./read-sheet.js";
import { type Attributes, elementsOf, isFalse, isTrue, readXml } from "./xml.js";

export interface Sheet {
  name: string;
  /** The workbook and the sheet, for messages. */
  file: string;
  read: () => Grid;
}

/** The sheets of an .xlsx workbook, each unpacked only when it is read. */
export function openWorkbook(path: string): Sheet[] {
  const part = openArchive(readBytes(path), path);
  const bookPart = linksOf("", part, path).find(({ kind }) => kind === "officeDocument")?.target ?? "xl/workbook.xml";
  if (!bookPart.toLowerCase().endsWith(".xml")) throw notAWorkbook(path);
  const links = linksOf(bookPart, part, path);
  const ofKind = (wanted: string) => part(links.find(({ kind }) => kind === wanted)?.target ?? "");
  const book = elementsOf(part(bookPart), path, "sheets/sheet", "workbook/workbookPr", "workbook/calcPr");
  const countsFrom1904 = book["workbook/workbookPr"].some(({ date1904 }) => isTrue(date1904));
  const shared: SharedParts = {
    texts: readSharedTexts(ofKind("sharedStrings"), path),
    styled: readCellStyles(ofKind("styles"), path, countsFrom1904),
    isUncalculated: book["workbook/calcPr"].some(isUncalculated),
  };
  const linkById = new Map(links.map((link) => [link.id, link]));
  const sheets = book["sheets/sheet"].filter(({ id }) => linkById.get(id)?.kind !== "chartsheet");
  if (sheets.length === 0) throw notAWorkbook(path);
  return sheets.map(({ id, name: stored = "" }) => {
    const name = storedText(stored);
    const file = `${path}, sheet "${name}"`;
    return { name, file, read: () => readSheet(part(linkById.get(id)?.target ?? ""), file, shared) };
  });
}

/** The parts to which a part points, or with "" those to which the archive does. */
function linksOf(source: string, part: (name: string) => string, file: string) {
  const folder = posix.dirname(source);
  const xml = part(posix.join(folder, "_rels", `${posix.basename(source)}.rels`));
  const links = elementsOf(xml, file, "Relationships/Relationship")["Relationships/Relationship"];
  return links.map(({ Id: id, Type = "", Target = "" }) => ({
    id,
    kind: posix.basename(Type),
    target: posix.resolve("/", folder, Target.replaceAll("\\", "/")).slice(1),
  }));
}

/** A library that cannot compute formulas stores 0 or their last results, and leaves one of these marks. */
function isUncalculated({ fullCalcOnLoad, calcCompleted, calcMode, calcOnSave }: Attributes): boolean {
  return isTrue(fullCalcOnLoad) || isFalse(calcCompleted) || (calcMode === "manual" && isFalse(calcOnSave));
}

function readSharedTexts(xml: string, file: string): string[] {
  const texts: string[] = [];
  if (xml === "") return texts;
  let pieces = "";
  readXml(xml, file, {
    close(name, text, parent) {
      // A phonetic reading is no part of the text.
      if (name === "t" && parent !== "rPh") pieces += text;
      if (name !== "si") return;
      texts.push(storedText(pieces));
      pieces = "";
    },
  });
  return texts;
}
