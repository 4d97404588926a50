import { describeProblem, InputError, type InputProblem } from "../../common/errors.js";

/** A column that is wrong all the way down would bury every other fault. */
const MOST_PER_COLUMN = 20;

/** Why a cell cannot be read, and how to mend it. */
export class Fault {
  constructor(readonly message: string) {}
}

/** Gathers the faults and notices of some input, so that the user hears of them all at once. */
export class Findings {
  readonly notices: string[] = [];
  private readonly problems: InputProblem[] = [];
  private readonly counts = new Map<string | undefined, Map<string | undefined, number>>();

  problem(problem: InputProblem): void {
    const columns = this.counts.get(problem.file) ?? new Map<string | undefined, number>();
    const count = (columns.get(problem.column) ?? 0) + 1;
    this.counts.set(problem.file, columns.set(problem.column, count));
    if (count <= MOST_PER_COLUMN) this.problems.push(problem);
  }

  notice(notice: InputProblem): void {
    this.notices.push(describeProblem(notice));
  }

  hasProblemsIn(file: string): boolean {
    return this.counts.has(file);
  }

  /** The action's result; if it refuses its input, the reasons are kept and reading goes on. */
  attempt<Result>(action: () => Result): Result | undefined {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      for (const problem of error.problems) this.problem(problem);
      return undefined;
    }
  }

  /** Throws every problem found, file by file and row by row. */
  throwProblems(): void {
    if (this.problems.length === 0) return;
    const ordered = [...this.counts].flatMap(([file, columns]) => [
      ...this.problems.filter((problem) => problem.file === file).sort((a, b) => (a.row ?? 0) - (b.row ?? 0)),
      ...[...columns]
        .filter(([, count]) => count > MOST_PER_COLUMN)
        .map(([column, count]) => ({ file, column, message: `${count - MOST_PER_COLUMN} more faults follow these.` })),
    ]);
    throw new InputError(ordered);
  }
}
