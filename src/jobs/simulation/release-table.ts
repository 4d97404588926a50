/** A policy's releases and water values on a grid of storage and inflow, for each stage of its first year. */
import { setImmediate } from "node:timers/promises";
import { quantile } from "simple-statistics";
import { InfeasibleError } from "../../common/errors.js";
import type { StageResult } from "../../engine/results.js";
import { StageSolver } from "../../engine/stage-solver.js";
import type { PlainTable, Value } from "../../formats/tables/table.js";
import { operationReader } from "../../hydro/operation.js";
import { pathOfSeries } from "../../hydro/paths.js";
import type { Site } from "../../hydro/stage/river.js";
import type { StudyModel } from "../../hydro/translate.js";
import { loadHighs } from "../../lp/highs.js";
import type { PathStep } from "../../program/program.js";
import { seasonValues, type SeriesPath } from "../../scenarios/record.js";
import type { SimulationContext } from "./simulation.js";

const INFLOW_LEVELS = { dry: 0.1, median: 0.5, wet: 0.9 };
const STORAGE_SHARES = Array.from({ length: 11 }, (_, tenths) => tenths / 10);
const COLUMNS = ["stage", "date", "season", "reservoir", "inflow_level", "storage_share", "start_storage"];
const ANSWERS = {
  inflow: "inflow",
  turbined: "turbined",
  spill: "spill",
  storage: "storage",
  water_value: "waterValue",
  water_value_mwh: "waterValuePerMwh",
} as const;

/** Undefined where no reservoir stores water. */
export async function releaseTable(context: SimulationContext, model: StudyModel): Promise<PlainTable | undefined> {
  if (!model.layouts[0].whole.stores.includes(true)) return undefined;
  await loadHighs();
  const solver = new StageSolver(context.session.prepared, context.policy);
  const rows: Value[][] = [];
  try {
    const grid = new Grid(model, solver);
    for (const [level, share] of Object.entries(INFLOW_LEVELS)) {
      let state = model.program.initialState;
      for (const step of pathOfSeries(model, steadySeries(model, share))) {
        // Lets Ctrl-C be heard.
        await setImmediate();
        context.options.signal?.throwIfAborted();
        context.options.show?.(() => `Tabulating releases   ${level} inflows`);
        const next = grid.addStage(step, state, level, rows);
        if (!next) break;
        state = next;
      }
    }
  } finally {
    solver.dispose();
  }
  return { columns: [...COLUMNS, ...Object.keys(ANSWERS)], rows };
}

/** Each inflow at one quantile of its season, and other series at their median. Stage 1's season comes round again. */
function steadySeries({ study: { record, system }, periods }: StudyModel, share: number): SeriesPath {
  const shares = record.names.map((name) => (system.reservoirs.some((each) => each.name === name) ? share : 0.5));
  return periods
    .slice(0, record.seasonsPerYear + 1)
    .map(({ season }) =>
      Float64Array.from(shares, (each, series) => quantile(seasonValues(record, season, series), each)),
    );
}

class Grid {
  private readonly read: ReturnType<typeof operationReader>;

  constructor(
    private readonly model: StudyModel,
    private readonly solver: StageSolver,
  ) {
    this.read = operationReader(model, { overwrite: true });
  }

  /**
   * Returns the state that carries past inflows, operating hours and commitment to the next stage: that of the
   * feasible point nearest to half full.
   */
  addStage(step: PathStep, incoming: Float64Array, level: string, rows: Value[][]): Float64Array | undefined {
    const { program, layouts, periods } = this.model;
    const { template, stage } = program.nodes[step.node];
    const { incoming: columns, outgoing } = program.templates[template];
    const sites = layouts[template].river.sites.filter(({ volume }) => volume);
    const { start, season } = periods[stage - 1];
    const state = incoming.slice();
    let carried: { distance: number; values: Float64Array } | undefined;
    for (const share of STORAGE_SHARES) {
      for (const site of sites) state[columns.indexOf(site.volume!.incoming)] = volumeAt(site, share);
      const result = this.solve(step, state);
      const operation = result && this.read(result);
      for (const site of sites) {
        const answers = Object.values(ANSWERS).map((quantity) => operation?.[quantity][site.index]);
        rows.push([stage, start, season, site.reservoir.name, level, share, volumeAt(site, share), ...answers]);
      }
      const distance = Math.abs(share - 0.5);
      if (result && distance < (carried?.distance ?? Infinity)) carried = { distance, values: result.values };
    }
    const values = carried?.values;
    return values && Float64Array.from(outgoing, (column) => values[column]);
  }

  /** Undefined where hard limits cannot be met from that state. */
  private solve({ node, values }: PathStep, state: Float64Array): StageResult | undefined {
    try {
      return this.solver.solve(node, values, state);
    } catch (error) {
      if (error instanceof InfeasibleError) return undefined;
      throw error;
    }
  }
}

const volumeAt = ({ reservoir: { min, max } }: Site, share: number) => min + share * (max - min);
