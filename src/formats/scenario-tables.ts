/** Trees, series, fitted models and their validation as tables. */
import type { ParModel } from "../scenarios/par-model.js";
import type { ScenarioProcess } from "../scenarios/process.js";
import type { RegionalModel } from "../scenarios/regional/model.js";
import type { SystemValidation } from "../scenarios/system-validation.js";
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
export function modelTables({ names, tree, par, regional, wetness }: ScenarioProcess): Record<string, PlainTable> {
  if (par) return { autoregression: autoregressionTable(names, par) };
  if (regional) return regionalTables(names, regional, wetness?.names ?? []);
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
    rows: rows.map(({ name, season, mean, deviation, weights, order, intercept, reach, spread }) => [
      ...[name, season, mean, deviation, order, intercept, reach * spread],
      ...lags.map((_, index) => weights[index]),
    ]),
  };
}

function regionalTables(names: string[], { regions, seasons, choices }: RegionalModel, states: string[]) {
  const regionOf = new Map(regions.flatMap(({ members }) => members.map((series) => [series, names[members[0]]])));
  return {
    regional: {
      columns: ["series", "region", "season", "mean", "floor", ...states],
      rows: names.flatMap((name, series) =>
        seasons.map(({ means, floors, weights }, index) => [
          ...[name, regionOf.get(series), index + 1, means[series], floors[series]],
          ...weights[series],
        ]),
      ),
    },
    regional_choice: {
      columns: ["kind", "regions", "memories", "ridge", "smoothing_months", "skill"],
      rows: choices.map(({ kind, regions, memories, ridge, smoothing, skill }) => [
        ...[kind, regions, memories.join(" "), ridge],
        ...[Number.isFinite(smoothing) ? smoothing : "all", skill],
      ]),
    },
  };
}

/** A file of series, on which a policy can be simulated. Paths are taken one at a time, as the rows are read. */
export function seriesTable(names: string[], paths: Iterable<NamedPath>): PlainTable {
  function* rows() {
    for (const { name, values } of paths) for (const [index, row] of values.entries()) yield [name, index + 1, ...row];
  }
  return { columns: ["scenario", "stage", ...names], rows: { [Symbol.iterator]: rows } };
}

export function validationTable({ system, comparisons }: Validation): PlainTable {
  const rows = comparisons.map(({ series, season, statistic, record, model }) => {
    return [series, season, statistic.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`), record, model];
  });
  return { columns: ["series", "season", "statistic", "record", "model"], rows: [...systemRows(system), ...rows] };
}

function systemRows({ yearly, fiveYear, correlations }: SystemValidation) {
  const pairs = {
    yearly_deviation: yearly?.deviation,
    five_year_deviation: fiveYear?.deviation,
    driest_year: yearly?.driest,
    driest_five_years: fiveYear?.driest,
  };
  return [
    ...Object.entries(pairs).flatMap(([name, pair]) =>
      pair ? [["(energy)", undefined, name, pair.record, pair.model]] : [],
    ),
    ...correlations.map(({ areas, record, model }) => [
      `(${areas.join(" and ")})`,
      undefined,
      "yearly_correlation",
      record,
      model,
    ]),
  ];
}
