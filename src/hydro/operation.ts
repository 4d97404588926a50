/** From a solved stage back to the power system. */
import type { StageResult } from "../engine/results.js";
import type { StageTemplate } from "../program/program.js";
import type { Period } from "./calendar.js";
import { gridSteps } from "./grid-operation.js";
import { offerReadings } from "./offer-price.js";
import { BLOCK_QUANTITIES, COST_KINDS, STAGE_QUANTITIES, type Quantity } from "./quantities.js";
import type { StageLayout } from "./stage/build.js";
import type { Reading } from "./stage/draft.js";
import type { PowerSystem } from "./system.js";
import type { StudyModel } from "./translate.js";
import { trueOutputCorrector } from "./true-output.js";

/** quantities.ts says what each quantity means and how it is indexed. */
export interface Operation extends Record<Quantity, Float64Array> {
  period: Period;
  /** By block. */
  blockHours: readonly number[];
  /** Turns this stage's money into present value. */
  weight: number;
  cost: number;
  /** In the order of `COST_KINDS`; they add up to `cost`. */
  costs: Float64Array;
  /** Planned less true output, indexed like `plantMw`. */
  plantFitGapMw: Float64Array;
  /** The priced limits that were missed; each name ends in the unit of its amount. */
  violations: { name: string; amount: number }[];
}

export interface ReaderOptions {
  /** Report the true output of every plant with head data. Default: only of those planned as piecewise. */
  trueOutput?: boolean;
  /** Write each stage over the last one's operation: several times faster, for a caller that keeps none. */
  overwrite?: boolean;
}

/** Below this, a missed limit is the solver's tolerance. */
const LEAST_VIOLATION = 1e-6;

export function operationReader(model: StudyModel, options: ReaderOptions = {}): (result: StageResult) => Operation {
  const { program, layouts, periods } = model;
  const { spans, size } = layOutQuantities(model.study.system);
  const correct = trueOutputCorrector(model, options.trueOutput ?? false);
  const compiled: CompiledStage[] = [];
  let held: Backing | undefined;
  return (result) => {
    const { template, stage } = program.nodes[result.node];
    const reader = (compiled[template] ??= compileStage(layouts[template], program.templates[template], spans, size));
    if (!held || !options.overwrite) held = allocate(spans, size, periods[0]);
    const { numbers, operation } = held;
    numbers.set(reader.constants);
    gather(reader.fromColumns, result.values, numbers);
    gather(reader.fromRandom, result.randomValues, numbers);
    for (const { slot, index, factor, times } of reader.products) {
      numbers[slot] += factor * result.randomValues[index] * result.values[times!];
    }
    gather(reader.fromDuals, result.rowDuals, numbers);
    for (const { kind, column, target } of reader.randomCosts) {
      operation.costs[kind] += result.randomValues[target] * result.values[column];
    }
    operation.period = periods[stage - 1];
    operation.blockHours = reader.blockHours;
    operation.weight = result.weight;
    operation.cost = result.cost;
    operation.violations = reader.violations
      .filter(({ column }) => result.values[column] > LEAST_VIOLATION)
      .map(({ name, column }) => ({ name, amount: result.values[column] }));
    for (const step of reader.gridSteps) step(operation);
    correct(layouts[template], operation);
    return operation;
  };
}

/** An operation, and the one array of which its quantities and costs are views. */
interface Backing {
  numbers: Float64Array;
  operation: Operation;
}

function allocate(spans: Spans, size: number, period: Period): Backing {
  const numbers = new Float64Array(size + COST_KINDS.length);
  const views = [...spans].map(([quantity, { start, end }]) => [quantity, numbers.subarray(start, end)]);
  const quantities = Object.fromEntries(views) as Record<Quantity, Float64Array>;
  const rest = { period, blockHours: [], weight: 1, cost: 0, costs: numbers.subarray(size), violations: [] };
  const plantFitGapMw = new Float64Array(quantities.plantMw.length);
  return { numbers, operation: Object.assign(quantities, rest, { plantFitGapMw }) };
}

type Spans = Map<Quantity, { start: number; end: number }>;

function layOutQuantities(system: PowerSystem): { spans: Spans; size: number } {
  const spans: Spans = new Map();
  let size = 0;
  for (const [quantity, table] of Object.entries({ ...STAGE_QUANTITIES, ...BLOCK_QUANTITIES })) {
    const start = size;
    size += (system[table]?.length ?? 0) * (quantity in BLOCK_QUANTITIES ? system.blocks.length : 1);
    spans.set(quantity as Quantity, { start, end: size });
  }
  return { spans, size };
}

/** A sparse matrix as triplets. */
interface Gather {
  slots: Int32Array;
  indices: Int32Array;
  factors: Float64Array;
}

function gather({ slots, indices, factors }: Gather, source: Float64Array, into: Float64Array): void {
  for (let entry = 0; entry < slots.length; entry++) into[slots[entry]] += factors[entry] * source[indices[entry]];
}

type CompiledStage = ReturnType<typeof compileStage>;

function compileStage(layout: StageLayout, template: StageTemplate, spans: Spans, size: number) {
  const { draft, grid } = layout;
  const readings = [...draft.readings, ...offerReadings(layout, template)];
  const entries: (Pick<Reading, "source" | "index" | "factor" | "times"> & { slot: number })[] = readings.map(
    (reading) => ({ ...reading, slot: (spans.get(reading.quantity)?.start ?? NaN) + reading.entry }),
  );
  const costTargets = new Map(
    draft.bindings.flatMap(({ target }, index) => (target.kind === "cost" ? [[target.column, index]] : [])),
  );
  const randomCosts: { kind: number; column: number; target: number }[] = [];
  for (const [column, name] of draft.costKinds) {
    const [kind, target] = [COST_KINDS.indexOf(name), costTargets.get(column)];
    if (target !== undefined) randomCosts.push({ kind, column, target });
    else entries.push({ source: "column", slot: size + kind, index: column, factor: template.cost[column] });
  }
  const constants = new Float64Array(size + COST_KINDS.length);
  for (const { source, slot, factor } of entries) if (source === "one") constants[slot] += factor;
  const from = (source: Reading["source"]): Gather => {
    const chosen = entries.filter(
      (entry) => entry.source === source && entry.factor !== 0 && entry.times === undefined,
    );
    return {
      slots: Int32Array.from(chosen, (entry) => entry.slot),
      indices: Int32Array.from(chosen, (entry) => entry.index),
      factors: Float64Array.from(chosen, (entry) => entry.factor),
    };
  };
  return {
    constants,
    fromColumns: from("column"),
    fromRandom: from("random"),
    products: entries.filter(({ times }) => times !== undefined),
    fromDuals: from("dual"),
    randomCosts,
    gridSteps: gridSteps(layout),
    violations: draft.violations.map((column) => ({ column, name: template.columnNames[column] })),
    blockHours: grid.blocks.map((block) => block.hours),
  };
}
