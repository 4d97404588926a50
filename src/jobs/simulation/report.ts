/** The HTML report of an output folder, made from that folder alone. */
import { join } from "node:path";
import { InputError } from "../../common/errors.js";
import { writeFileAtomic } from "../../formats/files.js";

export const REPORT_FILE = "report.html";
const COMPARISON_FILE = "comparison.html";

async function writePage(path: string, folders: [string] | [string, string]): Promise<string> {
  // The ending keeps the page from taking the place of a table, a policy or a case's file.
  if (!/\.html?$/i.test(path)) throw new InputError(`${path} cannot be the report: its name must end in .html.`);
  const { readFolders } = await import("../../report/read-folder.js");
  const { reportDocument } = await import("../../report/document.js");
  writeFileAtomic(path, reportDocument(readFolders(folders)));
  return path;
}

/** Returns the page's path. It takes no lock, so a job may call it while it holds the folder. */
export function writeReport(folder: string, path = join(folder, REPORT_FILE)): Promise<string> {
  return writePage(path, [folder]);
}

export function writeComparison(folder: string, other: string, path = join(folder, COMPARISON_FILE)): Promise<string> {
  return writePage(path, [folder, other]);
}
