import type { Command } from "commander";
import { describeCount } from "../../engine/graph.js";
import { checkInput } from "../../jobs/check.js";
import type { InputOptions } from "../../jobs/input.js";
import { jsonOption } from "../options.js";
import { type Line, printResult } from "../print.js";
import { addInputFlags, INPUT_HELP } from "../training-flags.js";

export function register(forebay: Command): void {
  addInputFlags(
    forebay.command("check").description("validate an input, and solve nothing").argument("<input>", INPUT_HELP),
  )
    .addOption(jsonOption())
    .action(async (input: string, flags: InputOptions & { json?: boolean }) => {
      const { notices, ...size } = await checkInput(input, flags);
      for (const notice of notices) console.error(notice);
      printResult(size, flags.json, [
        ["Valid", size.name],
        [
          "Graph",
          `${size.stages} stages, ${size.nodes} nodes, ${size.isCyclic ? "cyclic" : `${describeCount(size.scenarios)} scenarios`}`,
        ],
        ["Largest stage", `${size.columns} columns, ${size.rows} rows, ${size.states} states`],
        ...size.caveats.map((caveat): Line => ["Note", caveat]),
      ]);
    });
}
