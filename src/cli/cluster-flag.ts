import { type Command, Option } from "commander";
import { hidePasswords, parseAddress, PASSWORD_VARIABLE } from "../parallel/cluster/options.js";

export function addClusterFlag(command: Command, { isMandatory = false } = {}): Command {
  const help = `the Redis server that links runs and workers: redis://host:port (password: ${PASSWORD_VARIABLE})`;
  // The parser throws an InputError, because commander would repeat the URL with an error of its own kind.
  const option = new Option("--cluster <url>", help).argParser((url) => (parseAddress(url), url));
  // Commander also repeats a mistyped flag, and a value that went to the wrong one.
  for (const level of [command, command.parent]) {
    level?.configureOutput({ outputError: (text, write) => write(hidePasswords(text)) });
  }
  return command.addOption(option.makeOptionMandatory(isMandatory));
}
