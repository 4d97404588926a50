import type { Command } from "commander";
import { convertCase } from "../../formats/case/convert.js";
import { jsonOption, setOption } from "../options.js";

export function register(forebay: Command): void {
  forebay
    .command("convert")
    .description("write a case folder as a workbook, or a workbook as a folder")
    .argument("<case>", "a case folder or .xlsx workbook")
    .requiredOption("--out <case>", "a new folder, or a new workbook if it ends in .xlsx")
    .addOption(setOption())
    .addOption(jsonOption())
    .action(async (path: string, { out, set, json }: { out: string; set?: Record<string, string>; json?: boolean }) => {
      for (const notice of await convertCase(path, out, set)) console.error(notice);
      console.log(json ? JSON.stringify({ case: out }) : `Wrote ${out}.`);
    });
}
