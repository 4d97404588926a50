/**
 * How one stage's load is covered under outages, as smooth functions of the guaranteed hydro energy and of the power
 * that is loaded. Energies are mean MW. Must-run output lies below the curve, and is no part of it.
 */
import { max, sum } from "simple-statistics";
import { dot, indicesUpTo } from "../../common/arrays.js";
import { Capacity } from "../../hydro/adequacy/capacity.js";
import { shavePeaks, thinned } from "../../hydro/adequacy/duration.js";
import { hydroCapacities, loadSlices, meritOrder } from "../../hydro/adequacy/fleet.js";
import type { StageLayout } from "../../hydro/stage/build.js";
import { EnergyCurve, type Handles } from "./bezier.js";
import { smoothed } from "./smooth.js";

const MOST_SLICES = 96;
const [HYDRO_STEPS, POWER_STEPS] = [64, 256];
const HANDLE_STEPS = 20;
/** Capacity past the peak load serves nothing, and would stretch every step and tolerance. This many peaks are kept. */
const USEFUL_PEAKS = 2;

export interface LoadedUnit {
  /** Its row among the thermals. */
  index: number;
  outageRate: number;
  /** Its least mean output, and the capacity that this takes up and leaves. */
  leastMw: number;
  mustRunMw: number;
  flexibleMw: number;
}

type Surface = (guaranteedMw: number, loadedMw: number) => number;

export class Coverage {
  /** In merit order. */
  readonly units: LoadedUnit[];
  readonly demandMw: number;
  readonly renewableMw: number;
  readonly hydroMw: number;
  readonly flexibleMw: number;
  readonly emergencyMw: Surface;
  readonly lossChance: Surface;
  /** Net of renewables, from the highest down. */
  private readonly loads: Float64Array;
  private readonly shares: number[];
  private readonly baseMw: Surface;
  private readonly startSlope: number;
  /** The mean load less the must-run output. */
  readonly openMw: number;
  private readonly handles: Handles;
  private readonly shavings = new Map<number, Float64Array>();

  /** The curve's shape is fitted at `typicalMw` of guaranteed hydro. */
  constructor(layout: StageLayout, season: number, typicalMw: number) {
    const slices = netSlices(layout, season);
    this.shares = slices.map(({ share }) => share);
    this.loads = Float64Array.from(slices, ({ mw }) => mw[0]);
    this.demandMw = dot(
      this.shares,
      slices.map(({ mw }) => mw[1]),
    );
    this.renewableMw = this.demandMw - dot(this.shares, this.loads);
    const pumpsMw = sum(layout.system.pumps.map(({ maxMw }) => maxMw));
    const mostMw = USEFUL_PEAKS * (max(slices.map(({ mw }) => mw[1])) + pumpsMw) || Infinity;
    this.units = loadedUnits(layout, mostMw);
    this.hydroMw = Math.min(mostMw, sum(hydroCapacities(layout)));
    this.flexibleMw = sum(this.units.map((unit) => unit.flexibleMw));
    this.openMw = this.demandMw - this.renewableMw - sum(this.units.map((unit) => unit.leastMw));

    const capacity = Capacity.of(
      layout.system.thermals.map((unit) => ({ ...unit, maxMw: Math.min(unit.maxMw, mostMw) })),
    );
    const mustRunMw = sum(this.units.map((unit) => unit.mustRunMw));
    const steps = [(this.hydroMw || 1) / HYDRO_STEPS, (this.flexibleMw + this.hydroMw || 1) / POWER_STEPS];
    const smooth = (valueAt: Surface): Surface => {
      const surface = smoothed(([guaranteedMw, loadedMw]) => valueAt(guaranteedMw, loadedMw), steps);
      return (guaranteedMw, loadedMw) => surface([guaranteedMw, loadedMw]);
    };
    const meanOf = (valueOf: (loadMw: number) => number) =>
      smooth((guaranteedMw, loadedMw) => this.meanOverLoad(guaranteedMw, loadedMw - this.flexibleMw, valueOf));
    this.emergencyMw = meanOf((mw) => capacity.shortfallMw(mw));
    this.lossChance = meanOf((mw) => capacity.lossChance(mw));
    this.baseMw = smooth((guaranteedMw) => this.shaved(guaranteedMw).at(-1)! - mustRunMw);
    this.startSlope = availabilityUpTo(this.units, this.baseMw(typicalMw, 0));
    this.handles = this.fitHandles(typicalMw);
  }

  curveAt(guaranteedMw: number, loadedMw: number, handles = this.handles): EnergyCurve {
    const ends = {
      baseMw: this.baseMw(guaranteedMw, 0),
      startSlope: this.startSlope,
      endMw: loadedMw,
      endEnergy: this.openMw - guaranteedMw - this.emergencyMw(guaranteedMw, loadedMw),
      endSlope: this.lossChance(guaranteedMw, loadedMw),
    };
    return new EnergyCurve(ends, handles);
  }

  /**
   * The mean over the hours of a function of the load that is left to the thermals. Power loaded beyond theirs is hydro,
   * of which no hour has more than the capacity; power withheld, a negative `extraMw`, is load.
   */
  meanOverLoad(guaranteedMw: number, extraMw: number, valueOf: (loadMw: number) => number): number {
    const { shares, loads, hydroMw } = this;
    const shaved = this.shaved(guaranteedMw);
    let mean = 0;
    for (let slice = 0; slice < loads.length; slice++) {
      mean += shares[slice] * valueOf(Math.max(shaved[slice] - extraMw, loads[slice] - hydroMw));
    }
    return mean;
  }

  /** Net pumping adds to every hour alike. */
  private shaved(guaranteedMw: number): Float64Array {
    let loads = this.shavings.get(guaranteedMw);
    if (loads) return loads;
    loads = this.loads.map((mw) => mw - Math.min(0, guaranteedMw));
    shavePeaks(loads, this.shares, guaranteedMw, this.hydroMw);
    this.shavings.set(guaranteedMw, loads);
    return loads;
  }

  /** Least squares, against the energy of the first one, two, … units by convolution. */
  private fitHandles(guaranteedMw: number): Handles {
    if (this.flexibleMw === 0) return [1, 1];
    const loads = this.shaved(guaranteedMw);
    let capacity = Capacity.of(this.units.map(({ mustRunMw, outageRate }) => ({ maxMw: mustRunMw, outageRate })));
    let mw = 0;
    const points = this.units.map(({ flexibleMw, outageRate }) => {
      capacity = capacity.with({ maxMw: flexibleMw, outageRate });
      const unserved = dot(
        this.shares,
        loads.map((load) => capacity.shortfallMw(load)),
      );
      return { mw: (mw += flexibleMw), energy: Math.max(0, this.openMw - guaranteedMw - unserved) };
    });
    const steps = indicesUpTo(HANDLE_STEPS).map((step) => (step + 1) / HANDLE_STEPS);
    const trials = steps
      .flatMap((first) => steps.map((second): Handles => [first, second]))
      .map((handles) => {
        const curve = this.curveAt(guaranteedMw, this.flexibleMw, handles);
        const misses = points.map((point) => curve.at(point.mw).energy - point.energy);
        return { handles, squares: dot(misses, misses) };
      });
    return trials.reduce((best, trial) => (trial.squares < best.squares ? trial : best)).handles;
  }
}

/** Each slice's `mw` is its load net of renewables, and its whole load. */
function netSlices(layout: StageLayout, season: number) {
  const { system, context } = layout;
  const slices = loadSlices(layout, season).map(({ share, block, mw }) => {
    const renewableMw = sum(system.renewables.map(({ maxMw }, row) => maxMw * context.availability[row][block]));
    return { share, mw: [Math.max(0, sum(mw) - renewableMw), sum(mw)] };
  });
  return thinned(
    slices.sort((left, right) => right.mw[0] - left.mw[0]),
    MOST_SLICES,
  );
}

function loadedUnits({ system }: StageLayout, mostMw: number): LoadedUnit[] {
  return meritOrder(system, system.areas).map(({ index, minMw, maxMw, commitment, outageRate = 0 }) => {
    const available = 1 - outageRate;
    const leastMw = commitment ? 0 : Math.min(minMw, available * maxMw);
    const mustRunMw = leastMw && leastMw / available;
    const flexibleMw = available && Math.max(0, Math.min(maxMw, mostMw) - mustRunMw);
    return { index, outageRate, leastMw, mustRunMw, flexibleMw };
  });
}

/** The mean availability of the units that carry the base load; of the first, if there is none. */
function availabilityUpTo(units: LoadedUnit[], baseMw: number): number {
  let [mw, availableMw] = [0, 0];
  for (const { flexibleMw, outageRate } of units) {
    if (mw > 0 && mw >= baseMw) break;
    mw += flexibleMw;
    availableMw += (1 - outageRate) * flexibleMw;
  }
  return mw > 0 ? availableMw / mw : 1;
}
