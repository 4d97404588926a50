/** The risk of unserved demand by area and year, and of missing a priced limit. */
import { QuantileSketch } from "../../common/quantiles.js";
import type { Period } from "../../hydro/calendar.js";
import type { Operation } from "../../hydro/operation.js";
import type { AreaBalance } from "./area-balance.js";
import type { ResultFolder } from "./folder.js";
import { EXACT_PATHS, TAIL_SHARE } from "./statistics.js";
import { TOTAL } from "./summary.js";

/** A deficit below this share of the demand is the solver's tolerance. */
const LEAST_DEFICIT_SHARE = 1e-7;

export class DeficitRisk {
  private readonly years: (number | string)[];
  private readonly areas: string[];
  /** Of the path in hand, by year and area; the last of each is the total. */
  private readonly mwh: Float64Array;
  private readonly pathsShort: Float64Array;
  private readonly sketch: QuantileSketch;

  constructor(
    areas: string[],
    private readonly periods: Period[],
  ) {
    this.years = [...new Set(periods.map(({ year }) => year)), TOTAL];
    this.areas = [...areas, TOTAL];
    this.mwh = new Float64Array(this.years.length * this.areas.length);
    this.pathsShort = new Float64Array(this.mwh.length);
    this.sketch = new QuantileSketch(this.mwh.length, EXACT_PATHS.overHorizon);
  }

  addStage(step: number, balance: AreaBalance): void {
    const width = this.areas.length;
    for (let area = 0; area < width - 1; area++) {
      const mw = balance.average(balance.mw.deficit, area);
      if (mw <= LEAST_DEFICIT_SHARE * balance.average(balance.mw.demand, area)) continue;
      for (const year of [this.periods[step].year - this.periods[0].year, this.years.length - 1]) {
        for (const column of [area, width - 1]) this.mwh[year * width + column] += mw * balance.hours;
      }
    }
  }

  /** Returns the path's unserved MWh. */
  endPath(): number {
    const { mwh } = this;
    const total = mwh[mwh.length - 1];
    this.sketch.add(mwh);
    mwh.forEach((value, cell) => (this.pathsShort[cell] += Number(value > 0)));
    mwh.fill(0);
    return total;
  }

  finish(folder: ResultFolder, source: string) {
    const { years, areas, sketch, pathsShort } = this;
    const columns = ["simulation", "year", "area", "probability", "mean_mwh", "var95_mwh", "cvar95_mwh"];
    const sink = folder.stream("deficit_risk", columns);
    pathsShort.forEach((paths, cell) => {
      const spread = sketch.distribution(cell)!;
      const keys = [source, years[Math.floor(cell / areas.length)], areas[cell % areas.length]];
      sink([...keys, paths / sketch.count, spread.mean, spread.quantile(1 - TAIL_SHARE), spread.tailMean(TAIL_SHARE)]);
    });
    const whole = pathsShort.length - 1;
    return { probability: pathsShort[whole] / sketch.count, meanMwh: sketch.mean(whole) };
  }
}

interface Misses {
  paths: number;
  lastPath: number;
  stages: number;
  total: number;
  largest: number;
}

export class ViolationRisk {
  private paths = 0;
  private readonly byLimit = new Map<string, Misses>();

  addStage({ violations }: Operation): void {
    for (const { name, amount } of violations) {
      let misses = this.byLimit.get(name);
      if (!misses) this.byLimit.set(name, (misses = { paths: 0, lastPath: -1, stages: 0, total: 0, largest: 0 }));
      if (misses.lastPath < this.paths) misses.paths++;
      misses.lastPath = this.paths;
      misses.stages++;
      misses.total += amount;
      misses.largest = Math.max(misses.largest, amount);
    }
  }

  endPath(): void {
    this.paths++;
  }

  finish(folder: ResultFolder, source: string) {
    const columns = ["simulation", "limit", "probability", "mean_stages", "mean_amount", "max_amount"];
    const sink = folder.stream("violations", columns);
    const ranked = [...this.byLimit].sort(
      ([, left], [, right]) => right.paths - left.paths || right.stages - left.stages,
    );
    return ranked.map(([limit, { paths, stages, total, largest }]) => {
      sink([source, limit, paths / this.paths, stages / this.paths, total / stages, largest]);
      return { limit, probability: paths / this.paths };
    });
  }
}
