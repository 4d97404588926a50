/** The base of every error that Forebay raises on purpose; its message is written for the user. */
export class ForebayError extends Error {
  override name = "ForebayError";
}

/** One fault in the user's input. The message says what is wrong and how to mend it. */
export interface InputProblem {
  message: string;
  file?: string;
  /** Counted from 1, as an editor or a spreadsheet shows it. */
  row?: number;
  column?: string;
}

export function describeProblem({ file, row, column, message }: InputProblem): string {
  const place = [file, row !== undefined && `row ${row}`, column !== undefined && `column "${column}"`].filter(Boolean);
  return place.length > 0 ? `${place.join(", ")}: ${message}` : message;
}

/** Bad input or usage; carries every fault that was found. */
export class InputError extends ForebayError {
  override name = "InputError";
  readonly problems: readonly InputProblem[];

  constructor(problems: string | InputProblem | readonly InputProblem[]) {
    const list = typeof problems === "string" ? [{ message: problems }] : [problems].flat();
    super(list.map(describeProblem).join("\n"));
    this.problems = list;
  }
}

/** No decisions satisfy the model's limits. */
export class InfeasibleError extends ForebayError {
  override name = "InfeasibleError";
}

/** The model's objective can be improved without end. */
export class UnboundedError extends ForebayError {
  override name = "UnboundedError";
}

/** A linear program defeated every solver setting. */
export class NumericalError extends ForebayError {
  override name = "NumericalError";
}
