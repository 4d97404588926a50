import { flags, Flags, indices, Indices, numbers, Numbers } from "./arrays";

/** The kernel's copy of a linear program, which its owner fills. */
export class Program {
  readonly cost: Numbers;
  readonly lower: Numbers;
  readonly upper: Numbers;
  readonly rowLower: Numbers;
  readonly rowUpper: Numbers;
  readonly isLazy: Flags;
  readonly rowStarts: Indices;
  readonly rowColumns: Indices;
  readonly rowValues: Numbers;
  /** Where a pool's planes sit: the columns of their point, and one column of height for each part. */
  readonly point: Indices;
  readonly heights: Indices;

  constructor(columnCount: i32, rowCount: i32, entryCount: i32, width: i32, partCount: i32) {
    this.cost = numbers(columnCount);
    this.lower = numbers(columnCount);
    this.upper = numbers(columnCount);
    this.rowLower = numbers(rowCount);
    this.rowUpper = numbers(rowCount);
    this.isLazy = flags(rowCount);
    this.rowStarts = indices(rowCount + 1);
    this.rowColumns = indices(entryCount);
    this.rowValues = numbers(entryCount);
    this.point = indices(width);
    this.heights = indices(partCount);
  }
}
