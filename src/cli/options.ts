import { type Command, InvalidArgumentError, Option } from "commander";

export function finiteNumber(text: string): number {
  const value = Number(text);
  if (text.trim() === "" || !Number.isFinite(value)) throw new InvalidArgumentError("Give a number.");
  return value;
}

export function positiveNumber(text: string): number {
  const value = finiteNumber(text);
  if (value <= 0) throw new InvalidArgumentError("Give a number above 0.");
  return value;
}

export function fraction(text: string): number {
  const value = finiteNumber(text);
  if (value < 0 || value >= 1)
    throw new InvalidArgumentError("Give a fraction from 0 to below 1, such as 0.01 for 1%.");
  return value;
}

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = finiteNumber(text);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`Give a whole number ${range}.`);
  };
}

function collectSetting(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const split = text.indexOf("=");
  if (split < 1) throw new InvalidArgumentError("Write it as KEY=VALUE, such as stages=12.");
  return { ...earlier, [text.slice(0, split).trim()]: text.slice(split + 1).trim() };
}

export const setOption = () =>
  new Option("--set <key=value>", "override a study.yaml key, dotted; repeatable").argParser(collectSetting);

/** Wherever settings can be overridden, `--variant NAME` is short for `--set variant=NAME`. */
export function addVariantFlag(command: Command): void {
  if (!command.options.some(({ long }) => long === "--set")) return;
  command.option("--variant <name>", "apply that variant's rows of the changes table").hook("preAction", () => {
    const { variant, set } = command.opts<{ variant?: string; set?: Record<string, string> }>();
    if (variant !== undefined) command.setOptionValue("set", { ...set, variant });
  });
}

export const seedOption = () => new Option("--seed <n>", "seed of all sampling (default: 1)").argParser(wholeNumber(0));
export const workersOption = () =>
  new Option("--workers <n>", "threads to use (default: one a core)").argParser(wholeNumber(1, 1024));
export const jsonOption = () => new Option("--json", "print the result as one JSON object");
export const outOption = () => new Option("--out <dir>", "folder for the results").makeOptionMandatory();
export const resumeOption = () => new Option("--resume", "go on from the policy in the output folder");

export const warmStartOption = () =>
  new Option("--warm-start <dir>", "begin from the policy of an earlier, related study");

export function plainCutsOption(): Option {
  return new Option("--plain-cuts", "decide by the cuts alone, with no fitted correction to the future cost");
}
