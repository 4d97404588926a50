import { type Command, InvalidArgumentError, Option } from "commander";
import type { ExportOptions } from "../../jobs/export/export.js";
import { finiteNumber, jsonOption, wholeNumber } from "../options.js";
import { type Line, printResult } from "../print.js";
import { addInputFlags, INPUT_HELP } from "../training-flags.js";

function collectState(text: string, earlier: Record<string, number> = {}): Record<string, number> {
  const split = text.lastIndexOf("=");
  if (split < 1) throw new InvalidArgumentError("Write it as NAME=VALUE.");
  return { ...earlier, [text.slice(0, split).trim()]: finiteNumber(text.slice(split + 1)) };
}

const stageOrDate = (text: string) =>
  /^\d{4}-\d\d-\d\d$/.test(text) && Date.parse(text) ? text : wholeNumber(1)(text);

export function register(forebay: Command): void {
  const command = forebay
    .command("export")
    .description("write StochOptFormat, the extensive form or one stage as LP or MPS, or a policy's cuts for SDDP.jl")
    .argument("<input>", INPUT_HELP)
    .requiredOption("--out <file>", "its ending decides: .sof.json, .sof.json.gz, .lp, .mps, or .json for cuts")
    .option("--policy <dir>", "the policy whose cuts are written, alone or into one stage")
    .option("--stage <n>", "write this stage, or the one that holds this date, and not the extensive form", stageOrDate)
    .addOption(new Option("--node <name>", "the same, where a stage has several nodes").conflicts("stage"))
    .option("--outcome <n>", "which of that stage's outcomes (default: 1)", wholeNumber(1))
    .option("--state <name=value>", "a state that enters that stage; repeatable", collectState);
  addInputFlags(command)
    .addOption(jsonOption())
    .action(async (input: string, flags: ExportOptions & { json?: boolean }) => {
      const { exportInput } = await import("../../jobs/export/export.js");
      const summary = await exportInput(input, { ...flags, onNotice: (notice) => console.error(notice) });
      const notes = summary.caveats.map((caveat): Line => ["Note", caveat]);
      printResult(summary, flags.json, [["Wrote", summary.file], ["Holding", summary.content], ...notes]);
    });
}
