import type { Command } from "commander";
import { starterCase } from "../../formats/case/starter.js";
import { requireVacant, writeCase } from "../../formats/case/write-case.js";
import { jsonOption } from "../options.js";

export function register(forebay: Command): void {
  forebay
    .command("init")
    .description("write a small starter case to edit into your own")
    .argument("<case>", "a new folder, or a new workbook if it ends in .xlsx")
    .addOption(jsonOption())
    .action(async (path: string, { json }: { json?: boolean }) => {
      requireVacant(path);
      await writeCase(path, starterCase());
      const word = /^[\w./-]+$/.test(path) ? path : `"${path}"`;
      const advice = `Wrote a starter case to ${path}. Run it with:\n  npx forebay run ${word} --out results`;
      console.log(json ? JSON.stringify({ case: path }) : advice);
    });
}
