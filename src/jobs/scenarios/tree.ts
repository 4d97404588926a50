import { InputError } from "../../common/errors.js";
import { readCase } from "../../formats/case/read-case.js";
import { guardInputs } from "../../formats/files.js";
import { modelTables, seriesTable } from "../../formats/scenario-tables.js";
import { horizonOf } from "../../hydro/horizon.js";
import { buildProcess } from "../../scenarios/build.js";
import { recordPaths } from "../../scenarios/record.js";
import { writeTables, type ScenarioJobOptions, type ScenarioJobResult } from "./inflows.js";

export interface TreeResult extends ScenarioJobResult {
  scenarios: number;
  nodes: number;
  stages: number;
  /** How many series the tree is measured against. */
  sourceSeries: number;
  quantisationError: number;
  varianceKept: number;
  energyVarianceKept: number;
  drierShare: number;
}

/** The case's scenario tree, whatever inflow model the case itself names. */
export async function exportTree(
  input: string,
  { out, set, seed = 1, scenarios }: ScenarioJobOptions & { scenarios?: number | "auto" },
): Promise<TreeResult> {
  const size = scenarios === undefined ? undefined : { "inflows.scenarios": String(scenarios) };
  const { study, notices, files } = await readCase(input, { "inflows.model": "tree", ...set, ...size });
  guardInputs(out, files);
  const horizon = { ...horizonOf(study), cycleTo: undefined };
  const process = await buildProcess(study.record, study.inflows, horizon, seed);
  const { tree } = process;
  if (!tree) throw new InputError("This command always makes a tree. Leave out --set inflows.model.");
  const tables = {
    ...modelTables(process),
    record_series: seriesTable(process.names, recordPaths(study.record, horizon)),
  };
  return {
    scenarios: tree.scenarios,
    nodes: tree.nodes.length,
    stages: study.stages,
    sourceSeries: tree.sourceSeries,
    quantisationError: tree.quantisationError,
    varianceKept: tree.varianceKept,
    energyVarianceKept: tree.energyVarianceKept,
    drierShare: tree.drierShare,
    files: await writeTables("tree", { out, set }, files, tables),
    notices: [...notices, ...process.notices],
    caveats: process.caveats,
  };
}
