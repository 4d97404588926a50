import type { Command } from "commander";
import type { FitError } from "../../hydro/production/types.js";
import { writeProduction, type HeadJobOptions } from "../../jobs/production/production.js";
import { jsonOption, outOption, setOption, workersOption } from "../options.js";
import { formatCount, formatPercent, type Line, printResult } from "../print.js";

const percent = (share: number) => formatPercent(share, 2);
const describe = ({ rmse, worst }: FitError) => `RMSE ${percent(rmse)}, worst error ${percent(worst)}`;

export function register(forebay: Command): void {
  forebay
    .command("production")
    .description("fit the plants' production functions, and write the planes and their errors")
    .argument("<case>", "a case with head data")
    .addOption(outOption())
    .addOption(setOption())
    .addOption(workersOption())
    .addOption(jsonOption())
    .action(async (path: string, flags: Omit<HeadJobOptions, "tell"> & { json?: boolean }) => {
      const summary = await writeProduction(path, { ...flags, tell: console.error });
      const { plants, planes, tolerance, aboveTolerance, piecewise, constant } = summary;
      const misfit = `More planes do not bring ${aboveTolerance.length} of the plants within ${percent(tolerance)}`;
      printResult(summary, flags.json, [
        ["Fitted", `${formatCount(plants, "plant")}, ${formatCount(planes, "plane")}`],
        ["Piecewise", describe(piecewise)],
        ["Constant", describe(constant)],
        ["Note", "Errors are shares of capacity, and RMSEs are weighted by it."],
        ...(aboveTolerance.length > 0 ? [["Warning", `${misfit}: see production_errors.csv.`] satisfies Line] : []),
        ["Saved in", flags.out],
      ]);
    });
}
