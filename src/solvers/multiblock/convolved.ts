/**
 * One stage's power-energy curve by convolution, for given powers of its units. It measures the error of a plan's curve,
 * and takes that curve's place where the error is large. Energies are mean MW.
 */
import { Capacity } from "../../hydro/adequacy/capacity.js";
import type { Coverage } from "./coverage.js";
import { smoothed, type Smooth } from "./smooth.js";

/** Whole distributions, for every unit of every stage, would not fit in memory. */
const TABLE_STEPS = 2048;
/** At a fineness of 1. */
const [HYDRO_STEPS, POWER_STEPS] = [64, 256];

/** How one stage's units and hydro are loaded. */
export interface Loading {
  guaranteedMw: number;
  /** In merit order: the power of each unit, and that of the slices of hydro below it. A last entry is for all slices. */
  powers: number[];
  hydroBelow: number[];
}

export class ConvolvedCurve {
  /** By the number of units loaded. */
  private readonly shortfalls: ((loadMw: number) => number)[];

  constructor(
    private readonly coverage: Coverage,
    readonly loading: Loading,
  ) {
    const { units } = coverage;
    let capacity = Capacity.of(units.map(({ mustRunMw, outageRate }) => ({ maxMw: mustRunMw, outageRate })));
    this.shortfalls = [tabulated(capacity)];
    units.forEach(({ outageRate }, unit) => {
      capacity = capacity.with({ maxMw: loading.powers[unit], outageRate });
      this.shortfalls.push(tabulated(capacity));
    });
  }

  /** Beyond their must-run energy, in merit order; and last, the emergency energy. */
  energies(): number[] {
    const { guaranteedMw, hydroBelow } = this.loading;
    const left = (units: number, slice: number) => this.leftMw(units, guaranteedMw, hydroBelow[slice], 0);
    return hydroBelow.map((_, unit) => left(unit, unit) - (unit < hydroBelow.length - 1 ? left(unit + 1, unit) : 0));
  }

  /** The energy under the first `mw` that are loaded. */
  energyAt(mw: number): number {
    const { guaranteedMw, powers, hydroBelow } = this.loading;
    let [unit, thermalMw] = [0, 0];
    while (unit < powers.length && mw > hydroBelow[unit] + thermalMw + powers[unit]) thermalMw += powers[unit++];
    const hydroMw = Math.min(hydroBelow[unit], mw - thermalMw);
    const left = (withheldMw: number) => this.leftMw(unit, guaranteedMw, hydroMw, withheldMw);
    const { outageRate = 1 } = this.coverage.units[unit] ?? {};
    const leftMw = outageRate * left(0) + (1 - outageRate) * left(hydroMw + thermalMw - mw);
    return this.leftMw(0, guaranteedMw, 0, 0) - leftMw;
  }

  /** By the number of units loaded: `leftMw` as a smooth function of its three other arguments. */
  surfaces(fineness: number): Smooth[] {
    const { hydroMw, flexibleMw } = this.coverage;
    const hydroStep = (hydroMw || 1) / (fineness * HYDRO_STEPS);
    const steps = [hydroStep, hydroStep, (hydroMw + flexibleMw || 1) / (fineness * POWER_STEPS)];
    return this.shortfalls.map((_, units) =>
      smoothed(([guaranteedMw, slicesMw, withheldMw]) => {
        const left = (mw: number) => this.leftMw(units, guaranteedMw, mw, withheldMw);
        // Continued straight past 0, so that smoothing leaves no error in a stage without slices.
        return slicesMw < 0 ? 2 * left(0) - left(-slicesMw) : left(slicesMw);
      }, steps),
    );
  }

  /** The energy left by the first units and by slices of hydro, if `withheldMw` of those units' power is taken away. */
  private leftMw(units: number, guaranteedMw: number, slicesMw: number, withheldMw: number): number {
    const { coverage } = this;
    const unserved = (mw: number) =>
      coverage.meanOverLoad(guaranteedMw, mw, (loadMw) => this.shortfalls[units](loadMw + withheldMw));
    if (units > 0 || this.shortfalls.length === 1) return unserved(slicesMw);
    // Must-run output counts in full in the balance, even in an hour whose load is less.
    return coverage.openMw - guaranteedMw + unserved(slicesMw) - unserved(0);
  }
}

function tabulated(capacity: Capacity): (loadMw: number) => number {
  const fullMw = capacity.levels[capacity.levels.length - 1];
  const step = fullMw / TABLE_STEPS;
  const table = new Float64Array(TABLE_STEPS + 1).map((_, at) => capacity.shortfallMw(at * step));
  return (loadMw) => {
    if (loadMw <= 0) return 0;
    const at = Math.floor(loadMw / step);
    if (at >= TABLE_STEPS) return table[TABLE_STEPS] + loadMw - fullMw;
    return table[at] + (loadMw / step - at) * (table[at + 1] - table[at]);
  };
}
