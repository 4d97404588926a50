#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { InfeasibleError, InputError, UnboundedError } from "../common/errors.js";
import { describeFailure, withoutPasswords } from "./failure.js";
import { addVariantFlag } from "./options.js";
import { wrappedForTerminal } from "./print.js";

/** Each file in commands/ is named for its command and adds it to the command line. */
interface CommandFile {
  register: (forebay: Command) => void;
}

/** In the order of `--help`. */
const COMMANDS_BY_TASK = {
  "Prepare a case:": ["init", "check", "convert", "import"],
  "Plan, and read the results:": ["run", "train", "simulate", "report"],
  "Study risk and uncertainty:": ["frontier", "measures", "rolling", "inflows", "tree"],
  "Study heads and production:": ["production", "compare", "nonlinear", "coordinate"],
  "Schedule a day:": ["schedule"],
  "Work with other solvers and machines:": ["export", "bench", "worker"],
};

async function createCommandLine(requested: string | undefined): Promise<Command> {
  const manifest = readFileSync(new URL("../../../package.json", import.meta.url), "utf8");
  const { version, description } = JSON.parse(manifest) as { version: string; description: string };
  const forebay = new Command("forebay").description(description).version(version).exitOverride();
  // Commander repeats a mistyped flag, and a value that went to the wrong one. Commands inherit this.
  forebay.configureOutput({ outputError: (text, write) => write(withoutPasswords(text)) });
  const isKnown = Object.values(COMMANDS_BY_TASK)
    .flat()
    .includes(requested ?? "");
  for (const [task, names] of Object.entries(COMMANDS_BY_TASK)) {
    forebay.commandsGroup(task);
    // Start-up counts in the time to a policy, so a known command is loaded alone.
    for (const name of names.filter((one) => !isKnown || one === requested))
      ((await import(`./commands/${name}.js`)) as CommandFile).register(forebay);
  }
  forebay.commandsGroup("Help:").helpCommand(true);
  forebay.commands.forEach(addVariantFlag);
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
  if (!(error instanceof CommanderError)) console.error(wrappedForTerminal(withoutPasswords(describeFailure(error))));
  process.exitCode = exitStatusOf(error);
}
