/** The rows that load one stage's units on its power-energy curve, with slices of uncertain hydro between them. */
import type { LinearProgramBuilder, Term } from "../../lp/linear-program.js";
import type { NonlinearRow } from "../../lp/successive.js";
import type { EnergyCurve } from "./bezier.js";
import type { Coverage } from "./coverage.js";

/** Columns of the stage, all in mean MW. */
export interface CoverColumns {
  guaranteed: number;
  /** Expected hydro, less the guaranteed. */
  uncertain: number;
  emergency: number;
  /** By thermal. */
  outputs: number[];
}

export interface CurveRows {
  /** The emergency energy, the energy beyond the thermals, and then each unit's energy in merit order. */
  nonlinear: NonlinearRow[];
  columns: CoverColumns;
  /** Where the curve ends. */
  loaded: number;
  /** In merit order: the capacity that each unit loads beyond its must-run part. */
  powers: number[];
  /** Where each unit begins, and last where the curve ends; with the part of that power which is thermal. */
  places: { bottom: number; thermalBelow: number }[];
  /** The row that limits the slices of hydro. */
  hydroCapacity: number;
  /** Every unit in full, with no hydro between them. */
  start: Term[];
}

/** As shares of the system's capacity: the least power loaded, and the step of difference quotients. */
const [LEAST_POWER, STEP] = [1e-4, 1e-6];

export function addCurveRows(
  lp: LinearProgramBuilder,
  coverage: Coverage,
  columns: CoverColumns,
  suffix: string,
): CurveRows {
  const { units, hydroMw, flexibleMw } = coverage;
  const { guaranteed, uncertain, emergency, outputs } = columns;
  const sizeMw = hydroMw + flexibleMw || 1;
  const loaded = lp.addColumn(`power loaded${suffix}`, { lower: LEAST_POWER * sizeMw });
  const near = new Neighbourhood(coverage, STEP * sizeMw);
  const common = { lower: 0, upper: 0, scale: coverage.demandMw || 1 };
  const sizes = [hydroMw || 1, sizeMw];
  const start: Term[] = [[loaded, flexibleMw]];
  const thermalPower = lp.addColumn(`thermal power loaded${suffix}`);
  start.push([thermalPower, flexibleMw]);
  // These are floors: an equation would repeat the balance wherever no hydro is uncertain.
  const covering = (name: string, terms: Term[], power: number, around: Neighbourhood): NonlinearRow => ({
    ...common,
    name: name + suffix,
    lower: -Infinity,
    terms,
    inputs: [guaranteed, power],
    sizes,
    evaluate(values, slopes) {
      const { emergencyMw } = around.centre(values);
      if (slopes) around.differentiate(slopes, (moved) => moved.emergencyMw);
      return emergencyMw;
    },
  });
  const nonlinear = [
    covering("emergency energy", [[emergency, -1]], loaded, near),
    // However the curve errs, uncertain hydro cannot spare more emergency energy than it has.
    covering(
      "energy beyond the thermals",
      [
        [emergency, -1],
        [uncertain, -1],
      ],
      thermalPower,
      new Neighbourhood(coverage, STEP * sizeMw),
    ),
  ];
  const places: CurveRows["places"] = [];
  let [below, thermals, belowMw]: [Term[], Term[], number] = [[], [], 0];
  const powers = units.map(({ index, leastMw, flexibleMw: unitMw }) => {
    const label = `of thermal ${index + 1}${suffix}`;
    const [bottom, power] = [lp.addColumn(`place ${label}`), lp.addColumn(`power ${label}`, { upper: unitMw })];
    lp.addRow(`order ${label}`, [[bottom, 1], ...below], { lower: 0 });
    const thermalBelow = lp.addColumn(`thermal power below the place ${label}`);
    lp.addRow(`thermal power below the place ${label}`, [[thermalBelow, 1], ...thermals], { equals: 0 });
    places.push({ bottom, thermalBelow });
    start.push([bottom, belowMw], [thermalBelow, belowMw], [power, unitMw]);
    thermals = [thermalBelow, power].map((column) => [column, -1]);
    below = [bottom, power].map((column) => [column, -1]);
    belowMw += unitMw;
    nonlinear.push({
      ...common,
      name: `energy ${label}`,
      terms: [[outputs[index], -1]],
      inputs: [guaranteed, loaded, bottom, power],
      // Energy is nearly linear in a unit's own power, which may therefore cross its whole range at once.
      sizes: [...sizes, sizeMw, sizeMw],
      evaluate(values, slopes) {
        const { curve } = near.centre(values);
        const [low, high] = [curve.at(values[2]), curve.at(values[2] + values[3])];
        if (slopes) {
          near.differentiate(slopes, (moved) => moved.curve.energyNear(high) - moved.curve.energyNear(low));
          [slopes[2], slopes[3]] = [high.slope - low.slope, high.slope];
        }
        return leastMw + high.energy - low.energy;
      },
    });
    return power;
  });
  lp.addRow(`end of the curve${suffix}`, [[loaded, 1], ...below], { lower: 0 });
  lp.addRow(`thermal power${suffix}`, [[thermalPower, 1], ...thermals], { equals: 0 });
  places.push({ bottom: loaded, thermalBelow: thermalPower });
  const hydroPower: Term[] = [
    [loaded, 1],
    [guaranteed, 1],
    [thermalPower, -1],
  ];
  const hydroCapacity = lp.addRow(`hydro capacity${suffix}`, hydroPower, {
    upper: Math.max(hydroMw, flexibleMw > 0 ? 0 : LEAST_POWER * sizeMw),
  });
  return { nonlinear, columns, loaded, powers, places, hydroCapacity, start };
}

interface Cover {
  curve: EnergyCurve;
  emergencyMw: number;
}

/** The covers at and around a point, which is the first two inputs of a row. A stage's rows share them. */
class Neighbourhood {
  private point = [NaN, NaN];
  private middle!: Cover;
  /** By input: a step ahead, and a step behind. */
  private around?: Cover[][];

  constructor(
    private readonly coverage: Coverage,
    private readonly stepMw: number,
  ) {}

  centre(values: Float64Array): Cover {
    if (values[0] === this.point[0] && values[1] === this.point[1]) return this.middle;
    this.point = [values[0], values[1]];
    this.around = undefined;
    return (this.middle = this.coverAt(this.point));
  }

  /** Writes the first two slopes, at the last centre. */
  differentiate(slopes: Float64Array, valueOf: (cover: Cover) => number): void {
    const { point, stepMw } = this;
    this.around ??= [0, 1].map((input) =>
      [stepMw, -stepMw].map((step) => this.coverAt(point.with(input, point[input] + step))),
    );
    this.around.forEach(
      ([ahead, behind], input) => (slopes[input] = (valueOf(ahead) - valueOf(behind)) / (2 * stepMw)),
    );
  }

  private coverAt([guaranteedMw, loadedMw]: number[]): Cover {
    const { coverage } = this;
    return {
      curve: coverage.curveAt(guaranteedMw, loadedMw),
      emergencyMw: coverage.emergencyMw(guaranteedMw, loadedMw),
    };
  }
}
