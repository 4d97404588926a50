/** The power balance of each area in each block: supply − use = demand. */
import type { Term } from "../../lp/linear-program.js";
import type { Quantity } from "../quantities.js";
import type { Driver, PowerSystem } from "../system.js";
import type { StageContext } from "./context.js";
import type { StageDraft } from "./draft.js";
import type { StageSeries } from "./series.js";

export interface Block {
  index: number;
  share: number;
  hours: number;
  /** Follows a name in a row or column: ` in block "peak"`, or nothing where there is one block. */
  suffix: string;
}

export class Grid {
  readonly blocks: Block[];
  /** By area, then block. */
  private readonly balances = new Map<string, number[]>();

  constructor(
    private readonly draft: StageDraft,
    private readonly series: StageSeries,
    private readonly system: PowerSystem,
    { shares, demandMw }: StageContext,
  ) {
    this.blocks = shares.map((share, index) => {
      const suffix = shares.length > 1 ? ` in block "${system.blocks[index]}"` : "";
      return { index, share, hours: share * draft.hours, suffix };
    });
    system.areas.forEach((area, index) => {
      const rows = this.blocks.map((block) => this.addBalance(index, block, demandMw[block.index][index]));
      this.balances.set(area, rows);
    });
  }

  /** The series that multiplies an area's demand, a renewable's output or a thermal's cost. */
  driverOf(table: Driver["table"], name: string): number | undefined {
    const driver = this.system.drivers.find((each) => each.table === table && each.name === name);
    return this.series.indexOf(driver?.series);
  }

  balanceOf(area: string, block: Block): number {
    const rows = this.balances.get(area);
    if (!rows) throw new Error(`There is no area "${area}".`);
    return rows[block.index];
  }

  entry(row: number, block: Block): number {
    return row * this.blocks.length + block.index;
  }

  /** Adds power to an area, or with a sign of −1 takes it. */
  feed(area: string, block: Block, mw: readonly Term[], sign = 1): void {
    const row = this.balanceOf(area, block);
    for (const [column, coefficient] of mw) this.draft.lp.addTerm(row, column, sign * coefficient);
  }

  report(quantity: Quantity, row: number, block: Block, terms: readonly Term[]): void {
    this.draft.report(quantity, this.entry(row, block), terms);
  }

  private addBalance(areaIndex: number, block: Block, demandMw: number): number {
    const area = this.system.areas[areaIndex];
    const [driver, entry] = [this.driverOf("demand", area), this.entry(areaIndex, block)];
    const equals = driver === undefined ? demandMw : 0;
    const row = this.draft.lp.addRow(`demand of "${area}"${block.suffix} (MW)`, [], { equals });
    if (driver === undefined) this.draft.report("demandMw", entry, [], demandMw);
    else this.series.supply(row, driver, demandMw, "demandMw", entry);
    this.draft.reportDual("marginalCost", entry, row, block.hours > 0 ? 1 / block.hours : NaN);
    return row;
  }
}
