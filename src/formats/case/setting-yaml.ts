import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type Document } from "yaml";
import { InputError } from "../../common/errors.js";
import { LIMITS } from "../limits.js";
import { cleanText, keyOf } from "../tables/grid.js";
import type { SettingEntry } from "./setting-specs.js";

/** The parser recurses, so depth is bounded beforehand, by brackets, indentation and leading dashes. */
function checkYamlNesting(text: string, file: string): void {
  let brackets = 0;
  const indents: number[] = [];
  text.split("\n").forEach((line, index) => {
    if (/^\s*(#|$)/.test(line)) return;
    const indent = line.search(/\S/);
    while ((indents.at(-1) ?? -1) >= indent) indents.pop();
    let deepest = indents.push(indent) + (line.match(/[-?:] /g)?.length ?? 0);
    const blockDepth = deepest;
    for (const sign of line.match(/[[\]{}]/g) ?? []) {
      brackets = Math.max(0, brackets + ("[{".includes(sign) ? 1 : -1));
      deepest = Math.max(deepest, blockDepth + brackets);
    }
    if (deepest <= LIMITS.nesting) return;
    const message = `It nests more deeply than the limit of ${LIMITS.nesting} levels.`;
    throw new InputError({ file, row: index + 1, message });
  });
}

function flatten(document: Document, placeOf: (node: unknown) => SettingEntry["place"]): SettingEntry[] {
  const textOf = (node: unknown): string => {
    const target = isAlias(node) ? node.resolve(document) : node;
    if (target === null) return "";
    if (!isScalar(target)) throw new InputError({ ...placeOf(node), message: "A single value is needed here." });
    const text = cleanText(String(target.value));
    return target.type === "PLAIN" && /^(~|null)$/.test(text) ? "" : text;
  };
  const visit = (node: unknown, path: string[], place: SettingEntry["place"]): SettingEntry[] => {
    if (isMap(node)) return node.items.flatMap(({ key, value }) => visit(value, [...path, textOf(key)], placeOf(key)));
    const note = isNode(node) ? node.comment?.trim() : undefined;
    return [{ key: keyOf(path.join(".")), value: isSeq(node) ? node.items.map(textOf) : textOf(node), place, note }];
  };
  return visit(document.contents, [], {});
}

export function parseYamlEntries(text: string, file: string): SettingEntry[] {
  checkYamlNesting(text, file);
  const lineCounter = new LineCounter();
  // Every value is read as text, so that each key's own kind decides what it means.
  const document = parseDocument(text, { schema: "failsafe", uniqueKeys: false, prettyErrors: false, lineCounter });
  const placeAt = (offset: number) => ({ file, row: lineCounter.linePos(offset).line });
  const [error] = document.errors;
  if (error) {
    const mend = "Write each setting as key: value, and put quotation marks around a value that has a colon.";
    throw new InputError({ ...placeAt(error.pos[0]), message: `This is not valid YAML (${error.message}). ${mend}` });
  }
  if (!isMap(document.contents)) {
    throw new InputError({ file, message: "It holds no settings. Write one a line, as key: value." });
  }
  return flatten(document, (node) => placeAt(isNode(node) ? (node.range?.[0] ?? 0) : 0));
}
