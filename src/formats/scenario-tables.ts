/** Trees, series, fitted models and their validation as tables. */
import type { ParModel } from "../scenarios/par-model.js";
import type { ScenarioProcess } from "../scenarios/process.js";
import type { NamedPath } from "../scenarios/record.js";
import {
  probabilityGivenParent,
  scenariosOf,
  type CurvePoint,
  type ScenarioTree,
  type TreeSummary,
} from "../scenarios/tree.js";
import type { Validation } from "../scenarios/validation.js";
import type { PlainTable } from "./tables/table.js";

/** The tables that describe a fitted model, by file name without its ending. */
export function modelTables({ names, tree, par }: ScenarioProcess): Record<string, PlainTable> {
  if (par) return { autoregression: autoregressionTable(names, par) };
  if (!tree) return {};
  return {
    tree: treeTable(names, tree.nodes),
    tree_scenarios: treeScenariosTable(names, tree.nodes),
    tree_moments: treeMomentsTable(names, tree),
    tree_curve: curveTable(tree.curve()),
  };
}

/** Can be read back through `inflows.file`. */
function treeTable(names: string[], tree: ScenarioTree): PlainTable {
  return {
    columns: ["node", "parent", "probability", ...names],
    rows: tree.map((node) => [
      node.name,
      node.parent === undefined ? undefined : tree[node.parent].name,
      probabilityGivenParent(tree, node),
      ...node.values,
    ]),
  };
}

function treeScenariosTable(names: string[], tree: ScenarioTree): PlainTable {
  return {
    columns: ["scenario", "stage", "probability", ...names],
    rows: scenariosOf(tree).flatMap(({ name, probability, values }) =>
      values.map((row, index) => [name, index + 1, probability, ...row]),
    ),
  };
}

function treeMomentsTable(names: string[], { moments: { tree, source } }: TreeSummary): PlainTable {
  const columns = [source.means, tree.means, source.deviations, tree.deviations];
  return {
    columns: ["series", "stage", "source_mean", "tree_mean", "source_deviation", "tree_deviation"],
    rows: names.flatMap((name, series) =>
      tree.means.map((_, index) => [name, index + 1, ...columns.map((column) => column[index][series])]),
    ),
  };
}

function curveTable(curve: CurvePoint[]): PlainTable {
  return {
    columns: ["scenarios", "quantisation_error", "knee"],
    rows: curve.map(({ scenarios, error, isKnee }) => [scenarios, error, isKnee]),
  };
}

function autoregressionTable(names: string[], { seasons }: ParModel): PlainTable {
  const rows = names.flatMap((name, series) =>
    seasons.map(({ terms }, index) => ({ name, season: index + 1, ...terms[series] })),
  );
  const length = rows.reduce((most, { weights }) => Math.max(most, weights.length), 0);
  const lags = Array.from({ length }, (_, index) => `lag_${index + 1}`);
  return {
    columns: ["series", "season", "mean", "deviation", "order", "intercept", "noise_deviation", ...lags],
    rows: rows.map(({ name, season, mean, deviation, weights, intercept, reach, spread }) => [
      ...[name, season, mean, deviation, weights.length, intercept, reach * spread],
      ...lags.map((_, index) => weights[index]),
    ]),
  };
}

/** A file of series, on which a policy can be simulated. Paths are taken one at a time, as the rows are read. */
export function seriesTable(names: string[], paths: Iterable<NamedPath>): PlainTable {
  function* rows() {
    for (const { name, values } of paths) for (const [index, row] of values.entries()) yield [name, index + 1, ...row];
  }
  return { columns: ["scenario", "stage", ...names], rows: { [Symbol.iterator]: rows } };
}

export function validationTable({ comparisons }: Validation): PlainTable {
  return {
    columns: ["series", "season", "statistic", "record", "model"],
    rows: comparisons.map(({ series, season, statistic, record, model }) => {
      return [series, season, statistic.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`), record, model];
    }),
  };
}
