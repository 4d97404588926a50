/** A number of a model: fixed, or a function of the stage's random values. */
export type Datum = number | ((values: Float64Array) => number);

export const valueOf = (datum: Datum, values: Float64Array): number =>
  typeof datum === "number" ? datum : datum(values);

/** Stays a plain number when both sides are. */
export function combine(left: Datum, right: Datum, operation: (left: number, right: number) => number): Datum {
  if (typeof left === "number" && typeof right === "number") return operation(left, right);
  return (values) => operation(valueOf(left, values), valueOf(right, values));
}

export function addAll(parts: readonly Datum[]): Datum {
  let fixed = 0;
  const random: Exclude<Datum, number>[] = [];
  for (const part of parts) {
    if (typeof part === "number") fixed += part;
    else random.push(part);
  }
  if (random.length === 0) return fixed;
  if (random.length === 1 && fixed === 0) return random[0];
  return (values) => random.reduce((total, part) => total + part(values), fixed);
}

export const multiply = (left: Datum, right: Datum): Datum =>
  right === 1 ? left : combine(left, right, (a, b) => a * b);

/** Adds to a column's coefficient. */
export function addTerm(terms: Map<number, Datum>, column: number, coefficient: Datum): void {
  const earlier = terms.get(column);
  terms.set(column, earlier === undefined ? coefficient : addAll([earlier, coefficient]));
}
