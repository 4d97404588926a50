#!/usr/bin/env node
import { readdirSync, readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { InfeasibleError, InputError, UnboundedError } from "../common/errors.js";
import { describeFailure, withoutPasswords } from "./failure.js";

/** Each file in commands/ is named for its command and adds it to the command line. */
interface CommandFile {
  register: (forebay: Command) => void;
}

async function createCommandLine(requested: string | undefined): Promise<Command> {
  const manifest = readFileSync(new URL("../../../package.json", import.meta.url), "utf8");
  const { version, description } = JSON.parse(manifest) as { version: string; description: string };
  const forebay = new Command("forebay").description(description).version(version).exitOverride();
  // Commander repeats a mistyped flag, and a value that went to the wrong one. Commands inherit this.
  forebay.configureOutput({ outputError: (text, write) => write(withoutPasswords(text)) });
  const folder = new URL("commands/", import.meta.url);
  const files = readdirSync(folder).filter((file) => file.endsWith(".js"));
  // Start-up counts in the time to a policy, so a known command is loaded alone.
  for (const file of files.includes(`${requested}.js`) ? [`${requested}.js`] : files) {
    ((await import(new URL(file, folder).href)) as CommandFile).register(forebay);
  }
  return forebay;
}

function exitStatusOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof InputError) return 2;
  return error instanceof InfeasibleError || error instanceof UnboundedError ? 3 : 1;
}

// A reader that has left, such as `head`, is no reason to lose a job's files. Any other lost result is a failure.
process.stderr.on("error", () => {});
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE" || process.exitCode) return;
  console.error(`The result could not be printed: ${error.message}`);
  process.exitCode = 1;
});

try {
  await (await createCommandLine(process.argv[2])).parseAsync();
} catch (error) {
  if (!(error instanceof CommanderError)) console.error(withoutPasswords(describeFailure(error)));
  process.exitCode = exitStatusOf(error);
}
