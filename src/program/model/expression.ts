import { InputError } from "../../common/errors.js";
import { addAll, multiply, type Datum } from "../datum.js";

export type Operand = Expression | number;

/** @internal The stage that an expression belongs to. */
export interface Scope {
  readonly place: string;
  columnName: (column: number) => string;
}

/** A sum of decisions times coefficients, plus a constant. Coefficients and the constant may be random. */
export class Expression {
  /** @internal */ readonly scope: Scope | undefined;
  /** @internal */ readonly terms: ReadonlyMap<number, Datum>;
  /** @internal */ readonly constant: Datum;

  /** @internal */
  constructor(scope: Scope | undefined, terms: ReadonlyMap<number, Datum>, constant: Datum) {
    this.scope = scope;
    this.terms = terms;
    this.constant = constant;
  }

  plus(...others: Operand[]): Expression {
    return sum([this, ...others]);
  }

  minus(...others: Operand[]): Expression {
    return this.plus(sum(others).times(-1));
  }

  /** One of the two factors must be a number or a random value. */
  times(factor: Operand): Expression {
    const other = expressionOf(factor);
    const scope = commonScope([this, other]);
    if (this.terms.size > 0 && other.terms.size > 0) {
      throw new InputError(
        `${nameOf(this)} times ${nameOf(other)} is not linear; one factor must be a number or a random value.`,
      );
    }
    const [{ terms, constant }, by] = other.terms.size > 0 ? [other, this.constant] : [this, other.constant];
    const scaled = new Map([...terms].map(([column, coefficient]) => [column, multiply(by, coefficient)]));
    return new Expression(scope, scaled, constant === 0 ? 0 : multiply(constant, by));
  }

  equals(other: Operand): Relation {
    return new Relation(this.minus(other), "=");
  }

  atMost(other: Operand): Relation {
    return new Relation(this.minus(other), "<=");
  }

  atLeast(other: Operand): Relation {
    return new Relation(this.minus(other), ">=");
  }

  /** @internal Catches `x + 1` and `x <= 1`, which would otherwise give text or false. */
  valueOf(): never {
    throw new InputError(
      `${nameOf(this)} is not a number; use plus, minus, times, equals, atMost and atLeast in place of operators.`,
    );
  }
}

/** A comparison of two expressions, which holds once it is given to `stage.constraint`. */
export class Relation {
  // Without it the published type would be empty, and anything would pass for one.
  declare private readonly brand: never;
  /** @internal The left side less the right. */ readonly difference: Expression;
  /** @internal */ readonly sign: "=" | "<=" | ">=";

  /** @internal */
  constructor(difference: Expression, sign: Relation["sign"]) {
    this.difference = difference;
    this.sign = sign;
  }
}

function nameOf({ scope, terms }: Expression): string {
  const [column] = terms.keys();
  return scope && column !== undefined ? `"${scope.columnName(column)}"` : "a random value";
}

/** @internal */
export function expressionOf(operand: Operand): Expression {
  if (operand instanceof Expression) return operand;
  if (Number.isFinite(operand)) return new Expression(undefined, new Map(), operand);
  const isState = typeof operand === "object" && operand !== null && "out" in operand;
  if (isState) throw new InputError("a state stands in an expression; use its .in or its .out.");
  const given =
    typeof operand === "number" || operand === undefined ? String(operand) : `A value of type ${typeof operand}`;
  throw new InputError(
    `${given} stands in an expression, where a finite number, a variable or a random value is needed.`,
  );
}

/** @internal Refuses an expression of another stage. */
export function requireScope(expression: Expression, scope: Scope): void {
  if (!expression.scope || expression.scope === scope) return;
  throw new InputError(
    `${nameOf(expression)} of ${expression.scope.place} is used together with ${scope.place}. ` +
      "Only a state carries a value from one stage to the next.",
  );
}

function commonScope(expressions: readonly Expression[]): Scope | undefined {
  const scope = expressions.find((expression) => expression.scope)?.scope;
  if (scope) for (const expression of expressions) requireScope(expression, scope);
  return scope;
}

export function sum(operands: Iterable<Operand>): Expression {
  const expressions = Array.from(operands, expressionOf);
  const parts = new Map<number, Datum[]>();
  for (const { terms } of expressions) {
    for (const [column, coefficient] of terms) {
      if (!parts.get(column)?.push(coefficient)) parts.set(column, [coefficient]);
    }
  }
  const terms = new Map([...parts].map(([column, coefficients]) => [column, addAll(coefficients)]));
  return new Expression(commonScope(expressions), terms, addAll(expressions.map(({ constant }) => constant)));
}
