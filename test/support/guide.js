import assert from "node:assert";
import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

const BUILT = [process.execPath, fileURLToPath(new URL("../../dist/src/cli/main.js", import.meta.url))];

const wordsOf = (line) =>
  [...line.replace(/ +#.*/, "").matchAll(/"([^"]*)"|\S+/g)].map(([whole, quoted]) => quoted ?? whole);
const spaced = (text) => text.replace(/\s+/g, " ").trim();

/**
 * Follows a page of the manual in a folder. It runs each command, saves each `csv` block and applies each `diff` block to
 * the file last named before it, and expects what a `console` block shows, where … stands for anything.
 */
export async function followGuide(page, folder, { command = BUILT, runFlags = [] } = {}) {
  const text = readFileSync(new URL(`../../docs/${page}`, import.meta.url), "utf8");
  const outputs = [];
  const run = async (line) => {
    const words = wordsOf(line.replace(/^(npx )?forebay /, ""));
    if (words[0] === "run") words.push(...runFlags);
    const { stdout, stderr } = await promisify(execFile)(command[0], [...command.slice(1), ...words], { cwd: folder });
    return outputs[outputs.push(spaced(`${stdout} ${stderr}`)) - 1];
  };
  for (const { 1: kind, 2: body, index } of text.matchAll(/^```(\w+)\n(.*?)^```/gms)) {
    const lines = body.trimEnd().split("\n");
    const file = () => join(folder, [...text.slice(0, index).matchAll(/`([\w/-]+\.(?:csv|yaml))`/g)].at(-1)[1]);
    if (kind === "sh") for (const line of lines) await run(line);
    if (kind === "csv") writeFileSync(file(), body);
    if (kind === "diff") {
      const [before, after] = ["-", "+"].map((sign) =>
        lines.flatMap((line) => (line[0] === sign ? line.slice(1) : [])).join("\n"),
      );
      assert(readFileSync(file(), "utf8").includes(before), `${file()} has no "${before}".`);
      writeFileSync(file(), readFileSync(file(), "utf8").replace(before, after));
    }
    if (kind === "console") {
      const output = await run(lines[0].slice(2));
      for (const part of lines.slice(1).flatMap((line) => line.split("…")))
        assert(output.includes(spaced(part)), `"${part}" is not in: ${output}`);
    }
  }
  return outputs;
}
