import type { Command } from "commander";
import { writeComparison, writeReport } from "../../jobs/simulation/report.js";
import { jsonOption } from "../options.js";
import { printResult } from "../print.js";

export function register(forebay: Command): void {
  forebay
    .command("report")
    .description("rebuild the HTML report of a results folder, or set two runs side by side")
    .argument("<dir>", "the --out folder of an earlier command")
    .argument("[other-dir]", "a second folder, to compare with the first")
    .option("--out <file>", "the page to write (default: report.html, or comparison.html, in the first folder)")
    .addOption(jsonOption())
    .action(async (folder: string, other: string | undefined, { out, json }: { out?: string; json?: boolean }) => {
      const report = await (other === undefined ? writeReport(folder, out) : writeComparison(folder, other, out));
      printResult({ report }, json, [["Report", report]]);
    });
}
