import { readdirSync } from "node:fs";
import { Command } from "commander";

const forebay = new Command();
for (const file of readdirSync(new URL("../../src/cli/commands/", import.meta.url))) {
  (await import(`../../dist/src/cli/commands/${file.replace(/\.ts$/, "")}.js`)).register(forebay);
}

export const flagsByCommand = new Map(
  forebay.commands.map((command) => [command.name(), command.options.map(({ long }) => long)]),
);
