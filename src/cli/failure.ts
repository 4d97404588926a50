/** What is printed when a command fails. */
import { inspect } from "node:util";
import { ForebayError } from "../common/errors.js";
import { hidePasswords } from "../parallel/cluster/options.js";

/** Advice on how to write an address, which would otherwise be taken for one. */
const ADDRESS_FORM = "redis://[user:password@]";

/** Any message may repeat a word of the command line, and any word may be a misplaced address. */
export function withoutPasswords(text: string): string {
  return text.split(ADDRESS_FORM).map(hidePasswords).join(ADDRESS_FORM);
}

/** Only a fault in Forebay itself gets a stack trace. */
export function describeFailure(error: unknown): string {
  if (error instanceof ForebayError) return error.message;
  if (!(error instanceof Error) || !("syscall" in error)) {
    return `Forebay met an error that it did not expect. Please report it, with this:\n${inspect(error)}`;
  }
  const { code, path, message } = error as NodeJS.ErrnoException;
  if (code !== "ENOENT" || !path?.endsWith(".wasm")) return message;
  return `${path} is missing. Install Forebay again or, in a checkout, run: npm run build`;
}
