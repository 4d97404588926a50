/** The case and each of its variants, on the same paths, each in a folder of its own. */
import { join } from "node:path";
import { InputError } from "../../common/errors.js";
import { confidenceInterval, estimateOf } from "../../common/estimate.js";
import { BASE_VARIANT } from "../../formats/case/changes.js";
import { readCase } from "../../formats/case/read-case.js";
import { inputDigest, fileDigests } from "../../formats/input-digest.js";
import { withResultFolder } from "../../formats/results/claim.js";
import { isStandardFormat } from "../../formats/standard.js";
import { tableOfRecords } from "../../formats/tables/table.js";
import { writeCsvTables } from "../../formats/tables/write-csv.js";
import { writeComparison } from "./report.js";
import { runInput, type RunOptions, type RunSummary } from "./run.js";

export interface VariantResult {
  variant: string;
  bound: number | null;
  meanCost: number | null;
  /** From the base's cost, path by path, with its 95% interval. */
  difference: number | null;
  low: number | null;
  high: number | null;
  status: string;
}

export interface VariantsSummary {
  currency?: string;
  variants: VariantResult[];
  /** How many paths each was run on. */
  paths: number;
  report?: string;
  warnings: string[];
  failures: string[];
}

/** Reads every variant, so that a fault in the last is not found after the others have been trained. */
async function readVariants(path: string, { set = {}, simulations }: RunOptions) {
  if (isStandardFormat(path)) throw new InputError("Only a case has variants. Leave out --variants.");
  if ("variant" in set) throw new InputError("--variants runs them all. Leave out --variant.");
  if (simulations === 0) throw new InputError("Variants are compared on simulated paths. Leave out --simulations 0.");
  const { variants, files } = await readCase(path, set);
  if (variants.length === 0) {
    throw new InputError({
      file: path,
      message: "It has no variants. Name each in the variant column of the changes table.",
    });
  }
  for (const variant of variants) await readCase(path, { ...set, variant });
  return { variants, files };
}

export async function runVariants(path: string, options: RunOptions): Promise<VariantsSummary> {
  const { out, set, signal, onNotice } = options;
  const { variants, files } = await readVariants(path, options);
  const claim = { folder: out, kind: "variants", digest: inputDigest(fileDigests(files), set), inputs: files } as const;
  return withResultFolder(claim, async () => {
    const runs: { variant: string; summary: RunSummary; costs: number[] }[] = [];
    const told = new Set<string>();
    const tellOnce = (notice: string) => told.has(notice) || (told.add(notice) && onNotice?.(notice));
    for (const variant of [BASE_VARIANT, ...variants]) {
      if (signal?.aborted) break;
      // From here on the table speaks only of this call's runs, also after a kill.
      writeCsvTables(out, { variants: variantsTable(compare(runs)) });
      onNotice?.(`Running ${runs.length === 0 ? "the base case" : `the variant "${variant}"`}.`);
      const costs: number[] = [];
      const own = runs.length > 0 && {
        warmStart: join(out, BASE_VARIANT),
        simulations: runs[0].costs.length || undefined,
      };
      const summary = await runInput(path, {
        ...options,
        ...own,
        out: join(out, variant),
        set: runs.length === 0 && set?.variant === undefined ? set : { ...set, variant },
        onNotice: tellOnce,
        onCost: (cost) => costs.push(cost),
      });
      runs.push({ variant, summary, costs: summary.simulation ? costs : [] });
    }
    const results = compare(runs);
    writeCsvTables(out, { variants: variantsTable(results) });
    const labelled = (key: "warnings" | "failures") =>
      runs.flatMap(({ variant, summary }) =>
        summary[key].filter((text) => !told.has(text)).map((text) => `${variant}: ${text}`),
      );
    const folders = runs.map(({ variant }) => join(out, variant));
    return {
      currency: runs.at(0)?.summary.currency,
      variants: results,
      paths: runs.at(0)?.costs.length ?? 0,
      report: runs.length > 1 ? (await writeComparison(folders, join(out, "comparison.html"))).report : undefined,
      warnings: labelled("warnings"),
      failures: labelled("failures"),
    };
  });
}

function compare(runs: { variant: string; summary: RunSummary; costs: number[] }[]): VariantResult[] {
  return runs.map(({ variant, summary: { bound, simulation, status }, costs }) => {
    const isPaired = costs.length > 0 && costs.length === runs[0].costs.length;
    const difference = isPaired ? estimateOf(costs.map((cost, path) => cost - runs[0].costs[path])) : undefined;
    const [low, high] = (difference && confidenceInterval(difference)) ?? [null, null];
    return {
      variant,
      bound,
      meanCost: simulation?.mean ?? null,
      difference: difference?.mean ?? null,
      low,
      high,
      status,
    };
  });
}

function variantsTable(results: VariantResult[]) {
  const records = results.map(({ variant, bound, meanCost, difference, low, high }) => ({
    variant,
    bound,
    mean_cost: meanCost,
    difference,
    low,
    high,
  }));
  return { ...tableOfRecords(records), columns: ["variant", "bound", "mean_cost", "difference", "low", "high"] };
}
