import { readdirSync, readFileSync } from "node:fs";
import { Command } from "commander";
import { expect, test } from "vitest";

const docs = new URL("../../docs/", import.meta.url);
const read = (page) => readFileSync(new URL(page, docs), "utf8");
const pages = readdirSync(docs).filter((name) => name.endsWith(".md"));

const forebay = new Command();
for (const file of readdirSync(new URL("../../src/cli/commands/", import.meta.url))) {
  (await import(`../../dist/src/cli/commands/${file.replace(/\.ts$/, "")}.js`)).register(forebay);
}

test.each(forebay.commands.map((command) => [command.name(), command]))(
  "%s is in the table of commands, and each of its flags is there or on a page that shows it",
  (name, { options }) => {
    expect(read("commands.md")).toContain(`| \`${name} `);
    const own = pages.filter((page) => page === "commands.md" || read(page).includes(`forebay ${name}`));
    const documented = new Set(own.flatMap((page) => read(page).match(/--[a-z][a-z-]*/g)));
    expect(options.map(({ long }) => long).filter((flag) => !documented.has(flag))).toEqual([]);
  },
);
