import type { Command } from "commander";
import { writeComparison, writeReport } from "../../jobs/simulation/report.js";
import { jsonOption } from "../options.js";
import { type Line, printResult } from "../print.js";

export function register(forebay: Command): void {
  forebay
    .command("report")
    .description("rebuild the HTML report of a results folder, or compare several runs")
    .argument("<dir>", "the --out folder of an earlier command")
    .argument("[other-dirs...]", "more folders, each to compare with the first")
    .option("--out <file>", "the page to write (default: report.html, or comparison.html, in the first folder)")
    .addOption(jsonOption())
    .action(async (folder: string, others: string[], { out, json }: { out?: string; json?: boolean }) => {
      const written =
        others.length === 0
          ? { report: await writeReport(folder, out) }
          : await writeComparison([folder, ...others], out);
      const tables: Line[] = "tables" in written ? [["Tables", written.tables.join(", ")]] : [];
      printResult(written, json, [["Report", written.report], ...tables]);
    });
}
