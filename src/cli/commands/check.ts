import type { Command } from "commander";
import { describeCount } from "../../engine/prepare/graph.js";
import { checkInput } from "../../jobs/input/check.js";
import type { InputOptions } from "../../jobs/input/input.js";
import { jsonOption } from "../options.js";
import { formatCount, type Line, printResult, wrappedForTerminal } from "../print.js";
import { systemLines } from "../system-lines.js";
import { addInputFlags, INPUT_HELP } from "../training-flags.js";

export function register(forebay: Command): void {
  addInputFlags(
    forebay
      .command("check")
      .description("validate an input, describe its system and name likely slips")
      .argument("<input>", INPUT_HELP),
  )
    .addOption(jsonOption())
    .action(async (input: string, flags: InputOptions & { json?: boolean }) => {
      const { notices, ...size } = await checkInput(input, flags);
      for (const notice of notices) console.error(wrappedForTerminal(notice));
      const scenarios = size.scenarios === 1 ? "1 scenario" : `${describeCount(size.scenarios)} scenarios`;
      printResult(size, flags.json, [
        ["Valid", size.name],
        ...("system" in size && size.system ? systemLines(size.system) : []),
        ...("variants" in size && size.variants.length > 0
          ? [["Variants", size.variants.join(", ")] satisfies Line]
          : []),
        [
          "Graph",
          `${formatCount(size.stages, "stage")}, ${formatCount(size.nodes, "node")}, ${size.isCyclic ? "cyclic" : scenarios}`,
        ],
        [
          "Largest stage",
          `${formatCount(size.columns, "column")}, ${formatCount(size.rows, "row")}, ${formatCount(size.states, "state")}`,
        ],
        ...size.caveats.map((caveat): Line => ["Note", caveat]),
      ]);
    });
}
