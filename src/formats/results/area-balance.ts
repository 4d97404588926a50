import type { Operation } from "../../hydro/operation.js";
import type { PowerSystem } from "../../hydro/system.js";

export const SOURCES = [
  "demand",
  "hydro",
  "thermal",
  "renewable",
  "net_import",
  "deficit",
  "fit_gap",
  "pumping",
  "curtailed",
  "battery",
  "losses",
  "market",
] as const;

export type Source = (typeof SOURCES)[number];

/** The kinds of unit, with the table that lists them and the quantities of their power and flow. */
export const UNIT_KINDS = [
  { kind: "hydro", table: "plants", mw: "plantMw", flow: "plantFlow" },
  { kind: "thermal", table: "thermals", mw: "thermalMw", flow: undefined },
  { kind: "renewable", table: "renewables", mw: "renewableMw", flow: undefined },
  { kind: "pump", table: "pumps", mw: "pumpMw", flow: "pumpFlow" },
] as const;

/** One stage's operation with its power added up by area. It is written over for each stage. */
export class AreaBalance {
  operation!: Operation;
  /** Each is indexed by `area × blocks + block`. */
  readonly mw: Record<Source, Float64Array>;
  hours = 0;
  private readonly shares: Float64Array;
  private readonly numbers: Float64Array;
  private readonly marketAreas: number[];
  private readonly areasOf: Record<
    "plants" | "thermals" | "renewables" | "pumps" | "batteries" | "from" | "to" | "lineFrom" | "lineTo",
    number[]
  >;

  constructor(system: PowerSystem) {
    const { areas, blocks, plants, thermals, renewables, pumps, links, lines = [], batteries = [] } = system;
    const size = areas.length * blocks.length;
    this.numbers = new Float64Array(SOURCES.length * size);
    const views = SOURCES.map((source, index) => [source, this.numbers.subarray(index * size, (index + 1) * size)]);
    this.mw = Object.fromEntries(views) as Record<Source, Float64Array>;
    this.shares = new Float64Array(blocks.length);
    const placesOf = (rows: { area: string }[]) => rows.map(({ area }) => areas.indexOf(area));
    this.marketAreas = placesOf(system.markets ?? []);
    this.areasOf = {
      plants: placesOf(plants),
      thermals: placesOf(thermals),
      renewables: placesOf(renewables),
      pumps: placesOf(pumps),
      batteries: placesOf(batteries),
      lineFrom: lines.map(({ from }) => areas.indexOf(from)),
      lineTo: lines.map(({ to }) => areas.indexOf(to)),
      from: links.map(({ from }) => areas.indexOf(from)),
      to: links.map(({ to }) => areas.indexOf(to)),
    };
  }

  read(operation: Operation): void {
    const { mw, areasOf, shares } = this;
    this.operation = operation;
    this.hours = operation.blockHours.reduce((total, hours) => total + hours, 0);
    for (let block = 0; block < shares.length; block++) shares[block] = operation.blockHours[block] / this.hours;
    this.numbers.fill(0);
    mw.demand.set(operation.demandMw);
    mw.deficit.set(operation.deficitMw);
    mw.fit_gap.set(operation.fitGapMw);
    this.addUp(mw.hydro, operation.plantMw, areasOf.plants);
    this.addUp(mw.thermal, operation.thermalMw, areasOf.thermals);
    this.addUp(mw.renewable, operation.renewableMw, areasOf.renewables);
    this.addUp(mw.curtailed, operation.curtailedMw, areasOf.renewables);
    this.addUp(mw.market, operation.marketMw, this.marketAreas);
    this.addUp(mw.pumping, operation.pumpMw, areasOf.pumps);
    this.addUp(mw.net_import, operation.linkMw, areasOf.to);
    this.addUp(mw.net_import, operation.linkMw, areasOf.from, -1);
    this.addUp(mw.net_import, operation.lineMw, areasOf.lineTo);
    this.addUp(mw.net_import, operation.lineMw, areasOf.lineFrom, -1);
    this.addUp(mw.battery, operation.dischargeMw, areasOf.batteries);
    this.addUp(mw.battery, operation.chargeMw, areasOf.batteries, -1);
    mw.losses.set(operation.lossMw);
  }

  /** The mean by hours over one row's blocks. A block of no hours has no price, so it is skipped. */
  average(byBlock: Float64Array, row: number): number {
    const { shares } = this;
    let mean = 0;
    for (let block = 0; block < shares.length; block++) {
      if (shares[block] > 0) mean += shares[block] * byBlock[row * shares.length + block];
    }
    return mean;
  }

  private addUp(into: Float64Array, byBlock: Float64Array, areas: number[], factor = 1): void {
    const blocks = this.shares.length;
    for (let row = 0; row < areas.length; row++) {
      for (let block = 0; block < blocks; block++) {
        into[areas[row] * blocks + block] += factor * byBlock[row * blocks + block];
      }
    }
  }
}
