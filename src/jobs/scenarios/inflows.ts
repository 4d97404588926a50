/** A case's inflow model by itself: its synthetic series, its fitted terms and its validation. */
import { randomStream } from "../../common/random.js";
import { readCase } from "../../formats/case/read-case.js";
import { guardInputs } from "../../formats/files.js";
import { fileDigests, inputDigest } from "../../formats/input-digest.js";
import { withResultFolder } from "../../formats/results/claim.js";
import { checkLimit } from "../../formats/limits.js";
import { modelTables, seriesTable, validationTable } from "../../formats/scenario-tables.js";
import type { PlainTable } from "../../formats/tables/table.js";
import { writeCsvTables } from "../../formats/tables/write-csv.js";
import { horizonOf } from "../../hydro/horizon.js";
import { buildProcess } from "../../scenarios/build.js";
import type { ScenarioProcess } from "../../scenarios/process.js";
import { summaryOfValidation, validateInflows, type ValidationSummary } from "../../scenarios/validation.js";

export interface ScenarioJobOptions {
  out: string;
  /** Dotted keys of study.yaml. */
  set?: Record<string, string>;
  seed?: number;
}

export interface ScenarioJobResult {
  files: string[];
  notices: string[];
  caveats: string[];
}

export interface InflowsResult extends ScenarioJobResult {
  model: ScenarioProcess["model"];
  series: number;
  stages: number;
  validation: ValidationSummary;
  /** Where the model departs from the record. */
  warnings: string[];
}

export async function exportInflows(
  input: string,
  { out, set, seed = 1, series = 100 }: ScenarioJobOptions & { series?: number },
): Promise<InflowsResult> {
  const { study, notices, files } = await readCase(input, set);
  guardInputs(out, files);
  checkLimit("rows", series * study.stages + 1, "synthetic.csv");
  const horizon = horizonOf(study);
  const process = await buildProcess(study.record, study.inflows, horizon, seed);
  const validation = await validateInflows(study.record, study.inflows, horizon, seed, process);
  function* synthetic() {
    for (let index = 1; index <= series; index++) {
      yield { name: `synthetic ${index}`, values: process.sample(randomStream(seed, "synthetic", index)) };
    }
  }
  const tables = {
    synthetic: seriesTable(process.names, synthetic()),
    validation: validationTable(validation),
    ...modelTables(process),
  };
  return {
    model: process.model,
    series,
    stages: study.stages,
    validation: summaryOfValidation(validation),
    warnings: validation.warnings,
    files: await writeTables("inflows", { out, set }, files, tables),
    notices: [...notices, ...process.notices],
    caveats: process.caveats,
  };
}

/** Writes each table as NAME.csv, and returns the paths. */
export function writeTables(
  kind: "inflows" | "tree",
  { out, set }: Pick<ScenarioJobOptions, "out" | "set">,
  inputs: string[],
  tables: Record<string, PlainTable>,
): Promise<string[]> {
  const digest = inputDigest(fileDigests(inputs), set);
  return withResultFolder({ folder: out, kind, digest, inputs }, () => writeCsvTables(out, tables));
}
