import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { InputError } from "../../dist/src/common/errors.js";
import { solveExtensive } from "../../dist/src/engine/extensive/extensive.js";
import { readStandard } from "../../dist/src/formats/standard.js";
import { scratchFolder } from "./command.js";

/** Writes the files, objects as JSON, and returns the path of the first. */
export function writeFiles(files, folder = scratchFolder()) {
  for (const [name, content] of Object.entries(files)) {
    const isRaw = typeof content === "string" || content instanceof Uint8Array;
    writeFileSync(join(folder, name), isRaw ? content : JSON.stringify(content, null, 1));
  }
  return join(folder, Object.keys(files)[0]);
}

export const readFiles = (files, options) => readStandard(writeFiles(files), options);

export const optimumOf = async ({ program }) => (await solveExtensive(program)).objective;

const WORDS = ["", "0", "-1", "2", "1e400", "1e30", "NaN", "999999999", "null", "[]", "{}", '"x"', "ROOT", "__proto__"];

/** Spoils a text in one of the ways that editing and copying do. */
export function mutateText(text, random) {
  const pick = (count) => Math.floor(random() * count);
  const lines = text.split("\n");
  const [at, other] = [pick(lines.length), pick(lines.length)];
  const words = text.match(/"[^"\n]*"|[\w.+-]+/g);
  const replaceWord = (by) => {
    const found = [...lines[at].matchAll(/"[^"\n]*"|[\w.+-]+/g)];
    const word = found[pick(found.length)];
    if (word) lines[at] = lines[at].slice(0, word.index) + by + lines[at].slice(word.index + word[0].length);
  };
  const ways = [
    () => lines.splice(at, 1),
    () => lines.splice(at, 0, lines[other]),
    () => ([lines[at], lines[other]] = [lines[other], lines[at]]),
    () => lines.splice(at),
    () => (lines[at] = lines[at].slice(0, pick(lines[at].length))),
    () => replaceWord(WORDS[pick(WORDS.length)]),
    () => replaceWord(words[pick(words.length)]),
  ];
  ways[pick(ways.length)]();
  return lines.join("\n");
}

/** Spoils one value of a JSON document and leaves the text well formed, so that the reader gets past the parser. */
export function mutateJson(text, random) {
  const pick = (list) => list[Math.floor(random() * list.length)];
  const document = JSON.parse(text);
  const places = [];
  const visit = (holder) => {
    for (const key of Object.keys(holder)) {
      places.push([holder, key]);
      if (typeof holder[key] === "object" && holder[key] !== null) visit(holder[key]);
    }
  };
  visit(document);
  const [[holder, key], [source, sourceKey]] = [pick(places), pick(places)];
  const copy = structuredClone(source[sourceKey]);
  holder[key] = pick([
    undefined,
    undefined,
    null,
    0,
    -1,
    0.5,
    3,
    1e308,
    "",
    "inf",
    "__proto__",
    [],
    {},
    copy,
    copy,
    copy,
  ]);
  return JSON.stringify(document);
}

/** Whether `read` gave a result. Otherwise it must have thrown an input error that names a file. */
export async function survives(read) {
  try {
    await read();
    return true;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.problems.at(-1).file, error.message).toBeTruthy();
    return false;
  }
}
