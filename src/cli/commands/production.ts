import type { Command } from "commander";
import type { FitError } from "../../hydro/production/types.js";
import { writeProduction, type HeadJobOptions } from "../../jobs/production.js";
import { jsonOption, outOption, setOption, workersOption } from "../options.js";

const percent = (fraction: number) => `${(100 * fraction).toFixed(2)}%`;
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
      if (flags.json) return console.log(JSON.stringify(summary));
      const { plants, planes, tolerance, aboveTolerance, piecewise, constant } = summary;
      console.log(`Plants: ${plants}. Planes: ${planes}. Errors are shares of capacity, and RMSEs are weighted by it.`);
      console.log(`Piecewise: ${describe(piecewise)}`);
      console.log(`Constant:  ${describe(constant)}`);
      if (aboveTolerance.length > 0) {
        const count = `${aboveTolerance.length} of the plants`;
        console.log(`More planes do not bring ${count} within ${percent(tolerance)}: see production_errors.csv.`);
      }
      console.log(`Tables are in ${flags.out}.`);
    });
}
