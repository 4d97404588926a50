import { Argument, type Command } from "commander";
import { jsonOption, wholeNumber } from "../options.js";

interface ImportFlags {
  out: string;
  year?: number;
  json?: boolean;
}

export function register(forebay: Command): void {
  forebay
    .command("import")
    .description("convert a NEWAVE deck to a case, and list what was not carried over")
    .addArgument(new Argument("<format>", "the format to convert from").choices(["newave"]))
    .argument("<deck>", "the deck's folder")
    .requiredOption("--out <case>", "a new folder, or an .xlsx workbook")
    .option(
      "--year <year>",
      "freeze the system and demand at this year (default: follow the deck month by month)",
      wholeNumber(1),
    )
    .addOption(jsonOption())
    .action(async (_format: string, deck: string, { out, year, json }: ImportFlags) => {
      const { importDeck, reportOf } = await import("../../formats/newave/import-deck.js");
      const imported = await importDeck(deck, out, year);
      const { reservoirs, plants, thermals = 0 } = imported.rows;
      const summary = `Wrote ${out}: ${reservoirs} reservoirs, ${plants} hydro plants and ${thermals} thermals.`;
      console.log(json ? JSON.stringify(imported) : `${summary}\n\n${reportOf(imported)}`);
    });
}
