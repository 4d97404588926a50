/** Turns one simulation of a program that is no case into tables, a path at a time. */
import type { SimulatedPath, StageResult } from "../../engine/results.js";
import type { Program } from "../../program/program.js";
import { uniqueNames } from "../unique-names.js";
import { CostTables } from "./costs.js";
import type { ResultFolder } from "./folder.js";
import { DetailTable, type Recording, type RecordingOptions } from "./recording.js";
import { stageColumns, StageStatistics } from "./statistics.js";

/** The nodes of a stage share statistics, in which variables are matched by name. */
interface Variables {
  statistics: StageStatistics;
  /** Each of a template's own variables, as its column and its cell. */
  places: [column: number, cell: number][];
}

export class ProgramRecorder {
  private readonly costs: CostTables;
  private readonly detail: DetailTable;
  private readonly variablesOfNode: Variables[];

  constructor(
    private readonly folder: ResultFolder,
    private readonly program: Program,
    private readonly options: RecordingOptions,
  ) {
    this.costs = new CostTables(folder, [], undefined, options);
    this.detail = new DetailTable(folder, "path_variables", ["node", "variable", "value"], options);
    this.variablesOfNode = layOutVariables(program);
  }

  addPath(name: string, { cost, stages }: SimulatedPath): void {
    const isDetailed = this.detail.takesPath();
    stages.forEach((stage, step) => {
      this.costs.addStage(stage);
      if (step < this.options.stages) this.addStage(stage, step, isDetailed ? name : undefined);
    });
    this.costs.endPath(name, cost);
  }

  /** Needs a path or more. */
  finish(): Recording {
    const sink = this.folder.stream("variables", stageColumns(["variable"]));
    const tables = [...new Set(this.variablesOfNode.map(({ statistics }) => statistics))];
    for (const statistics of tables) statistics.write(sink, this.options.source, []);
    const { statistics } = this.variablesOfNode[this.program.root[0].node];
    const variables = statistics.cells.map(({ keys }, cell) => ({ name: keys[0], value: statistics.mean(0, cell) }));
    return {
      ...this.costs.finish([], this.program.sense),
      violations: [],
      detailedPaths: DetailTable.countsOf([this.detail]),
      firstStage: { variables: variables.filter(({ value }) => !Number.isNaN(value)) },
    };
  }

  private addStage({ node, values }: StageResult, step: number, detailedPath: string | undefined): void {
    const { statistics, places } = this.variablesOfNode[node];
    statistics.row.fill(NaN);
    for (const [column, cell] of places) statistics.row[cell] = values[column];
    statistics.add(step);
    if (detailedPath === undefined) return;
    for (const [column, cell] of places) {
      this.detail.add(detailedPath, step, [
        this.program.nodes[node].name,
        statistics.cells[cell].keys[0],
        values[column],
      ]);
    }
  }
}

function layOutVariables({ nodes, templates, root }: Program): Variables[] {
  // Where a node can be met at different depths, as in a cycle, any variable may turn up in any stage.
  const isLayered =
    root.every(({ node }) => nodes[node].stage === 1) &&
    nodes.every(({ stage, successors }) => successors.every(({ node }) => nodes[node].stage === stage + 1));
  const groups = new Map<number, { cellOf: Map<string, number>; placesOf: Map<number, Variables["places"]> }>();
  const groupOf = (stage: number) => (isLayered ? stage : 0);
  for (const { stage, template } of nodes) {
    const group = groups.get(groupOf(stage)) ?? { cellOf: new Map<string, number>(), placesOf: new Map() };
    groups.set(groupOf(stage), group);
    if (group.placesOf.has(template)) continue;
    const incoming = new Set(templates[template].incoming);
    const places: Variables["places"] = [];
    uniqueNames(templates[template].columnNames).forEach((name, column) => {
      if (incoming.has(column)) return;
      if (!group.cellOf.has(name)) group.cellOf.set(name, group.cellOf.size);
      places.push([column, group.cellOf.get(name)!]);
    });
    group.placesOf.set(template, places);
  }
  const statisticsOf = new Map(
    [...groups].map(([key, { cellOf }]) => [
      key,
      new StageStatistics([...cellOf.keys()].map((name) => ({ keys: [name] }))),
    ]),
  );
  return nodes.map(({ stage, template }) => ({
    statistics: statisticsOf.get(groupOf(stage))!,
    places: groups.get(groupOf(stage))!.placesOf.get(template)!,
  }));
}
