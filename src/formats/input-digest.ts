/** What tells one study from another: its files, whatever their names and places, and the settings put over them. */
import { createHash } from "node:crypto";
import { existsSync, readFileSync, statSync } from "node:fs";

const digestOf = (data: string | Buffer) => createHash("sha256").update(data).digest("hex");

/** Folders among the paths are passed over, and a missing one is left for its reader to refuse. */
export function fileDigests(paths: readonly string[]): string[] {
  return paths
    .filter((path) => existsSync(path) && statSync(path).isFile())
    .map((file) => digestOf(readFileSync(file)))
    .sort();
}

export const sortedOverrides = (set: Record<string, string> = {}) =>
  Object.fromEntries(Object.entries(set).sort(([left], [right]) => (left < right ? -1 : 1)));

/** Saved policies hold it, so it must never change. */
export function inputDigest(ofFiles: readonly string[], set?: Record<string, string>, sampleSize?: number): string {
  return digestOf(JSON.stringify([sortedOverrides(set), sampleSize ?? null]) + ofFiles.join(""));
}
