/** Keeps the working matrix and the variables in step with the program, and with each other as rows come and go. */
import { indices, Indices, Numbers } from "./arrays";
import { LazyRows } from "./lazy-rows";
import { Pairs } from "./pairs";
import { Variables } from "./variables";
import { WorkingMatrix } from "./working-matrix";

export class Loader {
  /** The result of `takeBounds`. */
  readonly changed: Indices;
  changedCount: i32 = 0;

  constructor(
    readonly lazy: LazyRows,
    readonly matrix: WorkingMatrix,
    readonly variables: Variables,
  ) {
    this.changed = indices(variables.capacity);
  }

  takeCoefficients(): void {
    const matrix = this.matrix;
    const rowCount = matrix.rowCount;
    matrix.truncate(0);
    for (let row = 0; row < rowCount; row++) matrix.append(matrix.ids[row]);
  }

  /** Copies the bounds that have changed, and lists their variables. */
  takeBounds(): void {
    const program = this.lazy.program;
    const columnCount = this.matrix.columnCount;
    const lower = this.variables.lower;
    const upper = this.variables.upper;
    const columnLower = program.lower;
    const columnUpper = program.upper;
    let count = 0;
    for (let column = 0; column < columnCount; column++) {
      column = firstChange(lower, columnLower, upper, columnUpper, column, columnCount);
      if (column === columnCount) break;
      lower[column] = columnLower[column];
      upper[column] = columnUpper[column];
      this.changed[count++] = column;
    }
    for (let row = 0, slack = columnCount; row < this.matrix.rowCount; row++, slack++) {
      const id = this.matrix.ids[row];
      if (this.lazy.isPlane(id)) continue;
      if (lower[slack] === program.rowLower[id] && upper[slack] === program.rowUpper[id]) continue;
      lower[slack] = program.rowLower[id];
      upper[slack] = program.rowUpper[id];
      this.changed[count++] = slack;
    }
    this.changedCount = count;
  }

  /** Whether some variable's bounds cross: among all, or among those just changed. */
  haveBoundsCrossed(checksAll: bool): bool {
    const count = checksAll ? this.matrix.variableCount() : this.changedCount;
    for (let index = 0; index < count; index++) {
      const variable = checksAll ? index : this.changed[index];
      if (this.variables.lower[variable] > this.variables.upper[variable]) return true;
    }
    return false;
  }

  /** Unloads the lazy rows that do not bind. Those that are violated may be kept. */
  dropSlackRows(keepsViolated: bool): void {
    const matrix = this.matrix;
    const variables = this.variables;
    let hasDropped = false;
    for (let row = matrix.permanentCount, rowCount = matrix.rowCount; row < rowCount; row++) {
      const slack = matrix.columnCount + row;
      const value = variables.value[slack];
      const isMet = !keepsViolated || (value >= variables.lower[slack] && value <= variables.upper[slack]);
      if (variables.isBasic[slack] && isMet) {
        if (!hasDropped) matrix.truncate(row);
        hasDropped = true;
      } else if (hasDropped) {
        const movedSlack = this.load(matrix.ids[row], variables.isBasic[slack]);
        variables.value[movedSlack] = value;
        variables.reducedCost[movedSlack] = variables.reducedCost[slack];
        variables.direction[movedSlack] = variables.direction[slack];
        variables.edgeWeight[movedSlack] = variables.edgeWeight[slack];
      }
    }
  }

  /** Loads a lazy row and returns its slack. */
  load(id: i32, isSlackBasic: i8): i32 {
    const variables = this.variables;
    const slack = this.matrix.columnCount + this.matrix.append(id);
    variables.lower[slack] = this.lazy.rowLower;
    variables.upper[slack] = this.lazy.rowUpper;
    variables.isBasic[slack] = isSlackBasic;
    variables.direction[slack] = 0;
    variables.reducedCost[slack] = 0;
    variables.edgeWeight[slack] = 1;
    return slack;
  }
}

/** The first index from `from` on at which either bound differs from its new value, or else `to`. */
function firstChange(lower: Numbers, newLower: Numbers, upper: Numbers, newUpper: Numbers, from: i32, to: i32): i32 {
  let at = from;
  for (; at + 1 < to; at += 2) {
    const lowerDiffers = f64x2.ne(Pairs.at(lower, at), Pairs.at(newLower, at));
    if (v128.any_true(v128.or(lowerDiffers, f64x2.ne(Pairs.at(upper, at), Pairs.at(newUpper, at))))) break;
  }
  while (at < to && lower[at] === newLower[at] && upper[at] === newUpper[at]) at++;
  return at;
}
