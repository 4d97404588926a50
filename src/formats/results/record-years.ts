/** The system's course from each starting year of the record, which the report draws. */
import { sum } from "simple-statistics";
import type { Study } from "../../hydro/system.js";
import type { AreaBalance } from "./area-balance.js";
import type { ResultFolder, RowSink } from "./folder.js";

const COLUMNS = ["year", "fitted", "stage", "stored_gwh", "deficit_mwh", "present_value"];

export class RecordYears {
  private readonly sink: RowSink;

  constructor(
    folder: ResultFolder,
    private readonly study: Study,
  ) {
    this.sink = folder.stream("record_years", COLUMNS);
  }

  /** `year` names the path. It is fitted unless `inflows.years` leaves it out. */
  addStage(year: string, stage: number, balance: AreaBalance): void {
    const { storedGwh, weight, cost } = balance.operation;
    const deficitMw = sum(this.study.system.areas.map((_, area) => balance.average(balance.mw.deficit, area)));
    const isFitted = this.study.record.years.includes(Number(year));
    this.sink([year, isFitted, stage, sum([...storedGwh]), deficitMw * balance.hours, weight * cost]);
  }
}
