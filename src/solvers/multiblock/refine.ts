/** The error of a plan's power-energy curves, and the same program on the convolution in their place. */
import type { NonlinearProgram, NonlinearRow } from "../../lp/linearized.js";
import { ConvolvedCurve } from "./convolved.js";
import type { Interval, MultiblockProblem } from "./problem.js";

export interface MeasuredCurve {
  curve: ConvolvedCurve;
  /** The largest miss of a unit's energy or the emergency energy, as a share of the stage's demand. */
  error: number;
}

export function measureCurve(interval: Interval, values: Float64Array): MeasuredCurve {
  const { coverage, columns, powers, places } = interval;
  const curve = new ConvolvedCurve(coverage, {
    guaranteedMw: values[columns.guaranteed],
    powers: powers.map((power) => Math.max(0, values[power])),
    hydroBelow: places.map(({ bottom, thermalBelow }) => Math.max(0, values[bottom] - values[thermalBelow])),
  });
  const planned = coverage.units.map(({ index, leastMw }) => values[columns.outputs[index]] - leastMw);
  planned.push(values[columns.emergency]);
  const misses = curve.energies().map((energy, place) => Math.abs(energy - planned[place]));
  return { curve, error: Math.max(...misses) / (coverage.demandMw || 1) };
}

/** Its rows and columns stand where the problem's do. Each curve is exact at its own powers, and first-order nearby. */
export function onConvolution(problem: MultiblockProblem, curves: MeasuredCurve[], fineness: number): NonlinearProgram {
  const { linear, intervals, heads } = problem;
  const rowUpper = linear.rowUpper.slice();
  // The convolution holds every hour to the hydro capacity, so the slices may reach it where no peak was shaved.
  for (const { hydroCapacity, coverage } of intervals) rowUpper[hydroCapacity] += coverage.hydroMw;
  const rows = intervals.flatMap((interval, step) => convolvedRows(interval, curves[step].curve, fineness));
  return { linear: { ...linear, rowUpper }, nonlinear: [...heads, ...rows] };
}

function convolvedRows(interval: Interval, curve: ConvolvedCurve, fineness: number): NonlinearRow[] {
  const { coverage, columns, powers, places, nonlinear } = interval;
  const [emergency, beyondThermals, ...energies] = nonlinear;
  const surfaces = curve.surfaces(fineness);
  const convolvedMw = [0];
  for (const mw of curve.loading.powers) convolvedMw.push(convolvedMw.at(-1)! + mw);
  const gradient = [0, 0, 0];

  /** Inputs: the guaranteed hydro, a place on the curve, the thermal power below it, and any unit's power above it. */
  const addLeft = (units: number, sign: number, values: Float64Array, ownMw: number, slopes?: Float64Array) => {
    const point = [values[0], values[1] - values[2], convolvedMw[units] - values[2] - ownMw];
    const leftMw = surfaces[units](point, slopes && gradient);
    if (slopes) {
      slopes[0] += sign * gradient[0];
      slopes[1] += sign * gradient[1];
      slopes[2] -= sign * (gradient[1] + gradient[2]);
    }
    return sign * leftMw;
  };
  const sizeMw = coverage.hydroMw + coverage.flexibleMw || 1;
  const placed = (row: NonlinearRow, place: number, ...more: number[]) => {
    const inputs = [columns.guaranteed, places[place].bottom, places[place].thermalBelow, ...more];
    return { ...row, inputs, sizes: inputs.map((_, input) => (input === 0 ? row.sizes[0] : sizeMw)) };
  };
  const all = powers.length;
  return [
    { ...placed(emergency, all), evaluate: (values, slopes) => addLeft(all, 1, values, 0, slopes?.fill(0)) },
    // The units' energies and the emergency energy now add up by themselves.
    { ...beyondThermals, inputs: [], sizes: [], upper: Infinity, evaluate: () => 0 },
    ...energies.map((row, unit): NonlinearRow => ({
      ...placed(row, unit, powers[unit]),
      evaluate(values, slopes) {
        const energy = addLeft(unit, 1, values, 0, slopes?.fill(0)) + addLeft(unit + 1, -1, values, values[3], slopes);
        if (slopes) slopes[3] = gradient[2];
        return coverage.units[unit].leastMw + energy;
      },
    })),
  ];
}
