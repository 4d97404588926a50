/**
 * The rows of a plant whose units are switched on and off: one for each lot's output, and one for their sum. While the
 * counts are being chosen, each lot gives way to the hull of its curve at the head in hand, and the sum carries the
 * first-order effect of a change in head.
 */
import { sum } from "simple-statistics";
import type { Term } from "../../lp/linear-program.js";
import type { NonlinearRow } from "../../lp/linearized.js";
import { unitOutputMw } from "../../hydro/production/output.js";
import { evenlySpaced } from "../../hydro/production/surface.js";
import type { PlantPhysics, UnitLot } from "../../hydro/production/types.js";
import type { LotColumns } from "../../hydro/stage/units.js";
import { HEAD_STEP, Inputs, slopeOf, STEP, type Height } from "./row-inputs.js";

/** Enough for the hull to lie within about 0.2% of a usual efficiency curve. */
const TANGENTS = 6;
const [COUNT, FLOW] = [0, 1];

export interface SwitchedPlant {
  /** What all of its rows have in common; the terms are minus its output. */
  common: Pick<NonlinearRow, "name" | "terms" | "lower" | "upper" | "scale">;
  physics: PlantPhysics;
  /** The part of each unit that is in service. */
  share: number;
  lots: LotColumns[];
  flowSize: number;
  /** Adds the inputs of its net head, with flows of this size. */
  addHead: (inputs: Inputs, flowSize: number) => Height;
  /** The lowest and the highest net head that it can have. */
  heads: [number, number];
}

export function unitRows(plant: SwitchedPlant): NonlinearRow[] {
  return [...plant.lots.map((lot) => lotRow(plant, lot)), sumRow(plant)];
}

/** One unit's output, with the part of it that is in service. */
function unitCurve({ physics: { head }, share }: SwitchedPlant, { group }: UnitLot) {
  return (metres: number, flow: number) => share * unitOutputMw(head, head.units[group], metres, flow / share);
}

function lotInputs({ addHead }: SwitchedPlant, { count, flow }: LotColumns, flowSize: number) {
  const inputs = new Inputs();
  inputs.add(count, 0);
  inputs.add(flow, flowSize);
  return { head: addHead(inputs, flowSize), inputs: inputs.columns, sizes: inputs.sizes };
}

function lotRow(plant: SwitchedPlant, columns: LotColumns): NonlinearRow {
  const { common, share, lots, flowSize, heads } = plant;
  const { lot, mw, flow } = columns;
  const unitMw = unitCurve(plant, lot);
  const { head, inputs, sizes } = lotInputs(plant, columns, flowSize);
  const [low, high] = [share * lot.low, share * lot.high];
  const ratios = evenlySpaced(...heads, 5).flatMap((metres) =>
    evenlySpaced(low || STEP * high, high, 25).map((each) => unitMw(metres, each) / each),
  );
  const group = lots.find((rival) => rival.lot.group === lot.group)!.count;
  return {
    ...common,
    terms: [[mw, -1]],
    inputs,
    sizes,
    evaluate(values, slopes) {
      slopes?.fill(0);
      const count = values[COUNT];
      if (count <= 0) return 0;
      const [metres, each] = [head.metres(values), values[FLOW] / count];
      const value = unitMw(metres, each);
      if (slopes) {
        slopes[FLOW] = slopeOf((trial) => unitMw(metres, trial), each, value, STEP * high);
        head.addSlopes(values, slopes, count * slopeOf((trial) => unitMw(trial, each), metres, value, HEAD_STEP));
      }
      return count * value;
    },
    ceiling: [
      [mw, 1],
      // With a margin for what lies between the samples.
      [flow, -1.005 * Math.max(...ratios)],
    ],
    relaxed: hullRows(plant, columns),
    lot: lot.isAlwaysOn ? undefined : { low, high, most: share * lot.maxMw, group },
  };
}

/** Lines in the count and the flow: some above the curve, and one below it. */
function hullRows(plant: SwitchedPlant, columns: LotColumns): NonlinearRow[] {
  const { lot, mw } = columns;
  const unitMw = unitCurve(plant, lot);
  const { head, inputs, sizes } = lotInputs(plant, columns, 0);
  const tangents = lot.isStraight || lot.low === lot.high ? 1 : TANGENTS;
  const flows = evenlySpaced(plant.share * lot.low, plant.share * lot.high, 2 * tangents + 1);
  let known = { metres: NaN, outputs: flows };
  const lineRow = (from: number, to: number, side: "above" | "below"): NonlinearRow => ({
    ...plant.common,
    ...(side === "above" ? { upper: Infinity } : { lower: -Infinity }),
    terms: [[mw, -1]],
    inputs,
    sizes,
    evaluate(values, slopes) {
      const metres = head.metres(values);
      if (metres !== known.metres) known = { metres, outputs: flows.map((flow) => unitMw(metres, flow)) };
      const { outputs } = known;
      const perFlow = flows.length > 1 ? (outputs[to] - outputs[from]) / (flows[to] - flows[from]) : 0;
      const height = (side === "above" ? Math.max : Math.min)(...outputs.map((each, at) => each - perFlow * flows[at]));
      // Rounding noise in place of a 0 would lead the scaling astray.
      const perUnit = Math.abs(height) > 1e-9 * plant.common.scale ? height : 0;
      slopes?.fill(0).set([perUnit, perFlow]);
      return perUnit * values[COUNT] + perFlow * values[FLOW];
    },
  });
  const above = Array.from({ length: tangents }, (_, line) => lineRow(2 * line, 2 * line + 2, "above"));
  return [...above, lineRow(0, 2 * tangents, "below")];
}

function sumRow(plant: SwitchedPlant): NonlinearRow {
  const { common, lots, addHead } = plant;
  const terms = [...common.terms, ...lots.map(({ mw }): Term => [mw, 1])];
  const inputs = new Inputs();
  const places = lots.map(({ lot, count, flow }) => ({
    unitMw: unitCurve(plant, lot),
    count: inputs.add(count, 0),
    flow: inputs.add(flow, 0),
  }));
  const head = addHead(inputs, 0);
  const outputMw = (values: Float64Array, metres: number) =>
    sum(
      places.map(({ unitMw, count, flow }) =>
        values[count] > 0 ? values[count] * unitMw(metres, values[flow] / values[count]) : 0,
      ),
    );
  const withHeadEffect: NonlinearRow = {
    ...common,
    terms,
    inputs: inputs.columns,
    sizes: inputs.sizes,
    evaluate(values, slopes) {
      if (!slopes) return 0;
      const metres = head.metres(values);
      const perMetre = slopeOf((trial) => outputMw(values, trial), metres, outputMw(values, metres), HEAD_STEP);
      head.addSlopes(values, slopes.fill(0), perMetre);
      return 0;
    },
  };
  return {
    ...common,
    terms,
    inputs: [],
    sizes: [],
    evaluate: () => 0,
    ceiling: terms.map(([column, factor]) => [column, -factor]),
    relaxed: [withHeadEffect],
  };
}
