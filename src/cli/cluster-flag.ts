import { type Command, Option } from "commander";
import { parseAddress, PASSWORD_VARIABLE } from "../parallel/cluster/options.js";

export function addClusterFlag(command: Command, { isMandatory = false } = {}): Command {
  const help = `the Redis server that links runs and workers: redis://host:port (password: ${PASSWORD_VARIABLE})`;
  // The parser throws an InputError, because commander would repeat the URL with an error of its own kind.
  const option = new Option("--cluster <url>", help).argParser((url) => (parseAddress(url), url));
  return command.addOption(option.makeOptionMandatory(isMandatory));
}
