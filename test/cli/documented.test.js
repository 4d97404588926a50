import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { flagsByCommand } from "../support/commands.js";

const docs = new URL("../../docs/", import.meta.url);
const read = (page) => readFileSync(new URL(page, docs), "utf8");
const pages = readdirSync(docs, { recursive: true }).filter((name) => name.endsWith(".md"));

test.each([...flagsByCommand])(
  "%s is in the table of commands, and each of its flags is there or on a page that shows it",
  (name, flags) => {
    expect(read("reference/commands.md")).toContain(`| \`${name} `);
    const own = pages.filter((page) => page === "reference/commands.md" || read(page).includes(`forebay ${name}`));
    const documented = new Set(own.flatMap((page) => read(page).match(/--[a-z][a-z-]*/g)));
    expect(flags.filter((flag) => !documented.has(flag))).toEqual([]);
  },
);
