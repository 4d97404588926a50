import { InputError } from "../../common/errors.js";
import { combine, multiply, type Datum } from "../datum.js";
import { addColumn, emptyDraft } from "../draft.js";
import { combinationCount, MOST_OUTCOMES, type Factor } from "../outcomes.js";
import { distributionFault, normalised } from "../probabilities.js";
import { checkKeys } from "./check-keys.js";
import { Expression, expressionOf, Relation, requireScope, sum, type Operand, type Scope } from "./expression.js";

export interface VariableOptions {
  /** Default 0. A bound may be random. */
  min?: Operand;
  /** Default Infinity. */
  max?: Operand;
  type?: "continuous" | "integer" | "binary";
  /** Decided before this stage's random values are seen. */
  beforeOutcome?: boolean;
}

export interface State {
  /** What the previous stage left, or the initial value. */
  readonly in: Expression;
  /** What this stage leaves: a decision. */
  readonly out: Expression;
}

/** One stage problem, as it is being described. */
export interface Stage {
  /** Counted from 1; in a cycle, that of the first visit. */
  readonly number: number;
  /** The name of the graph's node. */
  readonly node: string;
  variable(name: string, options?: VariableOptions): Expression;
  /** A variable that the next stage can use. The options are those of `out`. */
  state(name: string, options?: VariableOptions): State;
  /** A state of the previous stage that this one uses but does not pass on. */
  incoming(name: string): Expression;
  /** Values that are drawn together, each with one number an outcome. Separate calls are independent. */
  random<Name extends string>(
    outcomes: Record<Name, readonly number[]>,
    probabilities?: readonly number[],
  ): Record<Name, Expression>;
  constraint(name: string, relation: Relation): void;
  /** Adds to the stage's cost, or to its profit when maximising. */
  objective(amount: Operand): void;
}

/** @internal */
export class StageRecorder implements Stage, Scope {
  readonly draft = emptyDraft();
  /** Columns by name; `variables` includes the outgoing states. */
  readonly variables = new Map<string, number>();
  readonly statesIn = new Map<string, number>();
  readonly statesOut = new Map<string, number>();
  readonly early = new Set<number>();
  readonly constraintNames = new Set<string>();
  readonly randomNames: string[] = [];
  readonly factors: Factor[] = [];
  private readonly amounts: Expression[] = [];
  private isClosed = false;

  constructor(
    readonly number: number,
    readonly node: string,
    readonly place: string,
  ) {}

  columnName(column: number): string {
    return this.draft.columns[column].name;
  }

  variable(name: string, options: VariableOptions = {}): Expression {
    this.checkNew("variable", name, this.variables.has(name));
    checkKeys(`the variable "${name}"`, options, ["min", "max", "type", "beforeOutcome"]);
    const { min = 0, max = Infinity, type = "continuous", beforeOutcome = false } = options;
    if (!["continuous", "integer", "binary"].includes(type)) {
      throw new InputError(`the type of "${name}" is ${type}; use continuous, integer or binary.`);
    }
    let [lower, upper] = [this.bound(name, "min", min), this.bound(name, "max", max)];
    if (type === "binary") [lower, upper] = [combine(lower, 0, Math.max), combine(upper, 1, Math.min)];
    if (typeof lower === "number" && typeof upper === "number") {
      if (lower > upper) throw new InputError(`the min of "${name}", ${lower}, is above its max, ${upper}.`);
    } else if (beforeOutcome) {
      throw new InputError(
        `"${name}" is decided before the outcome, so it cannot have a random bound. Use a constraint.`,
      );
    }
    const column = addColumn(this.draft, name, { lower, upper, integer: type !== "continuous" });
    this.variables.set(name, column);
    if (beforeOutcome) this.early.add(column);
    return this.expressionFor(column);
  }

  state(name: string, options?: VariableOptions): State {
    const out = this.variable(name, options);
    this.statesOut.set(name, this.variables.get(name)!);
    const incoming = () => this.incoming(name);
    // A getter, since a state may begin in this stage and then has no incoming value.
    return {
      out,
      get in() {
        return incoming();
      },
    };
  }

  incoming(name: string): Expression {
    if (!this.statesIn.has(name)) {
      this.checkNew("state", name, false);
      this.statesIn.set(name, addColumn(this.draft, `${name}.in`));
    }
    return this.expressionFor(this.statesIn.get(name)!);
  }

  random<Name extends string>(
    outcomes: Record<Name, readonly number[]>,
    probabilities?: readonly number[],
  ): Record<Name, Expression> {
    const lists = Object.entries<readonly number[]>(outcomes);
    if (lists.length === 0 || lists.some(([, values]) => typeof values !== "object" || !(values?.length > 0))) {
      throw new InputError("random takes a list of outcomes for each name, such as { inflow: [0, 50, 100] }.");
    }
    const count = (probabilities ?? lists[0][1]).length;
    const slots = lists.map(([name, values]) => {
      this.checkNew("random value", name, this.randomNames.includes(name));
      if (values.length !== count)
        throw new InputError(`"${name}" has ${values.length} outcomes, where ${count} are expected.`);
      const bad = values.findIndex((value) => typeof value !== "number" || Number.isNaN(value));
      if (bad >= 0) throw new InputError(`outcome ${bad + 1} of "${name}" is ${values[bad]}; give a number.`);
      return this.randomNames.push(name) - 1;
    });
    const fault = probabilities && distributionFault(probabilities);
    if (fault) throw new InputError(`the probabilities of "${lists[0][0]}" ${fault}`);
    const chances = normalised(Array.from({ length: count }, (_, outcome) => probabilities?.[outcome] ?? 1));
    const possible = [...chances.keys()].filter((outcome) => chances[outcome] > 0);
    this.addFactor({
      slots,
      outcomes: possible.map((outcome) => lists.map(([, values]) => values[outcome])),
      probabilities: possible.map((outcome) => chances[outcome]),
    });
    const expressions = slots.map((slot) => [
      this.randomNames[slot],
      new Expression(this, new Map(), (values) => values[slot]),
    ]);
    return Object.fromEntries(expressions) as Record<Name, Expression>;
  }

  constraint(name: string, relation: Relation): void {
    this.checkNew("constraint", name, this.constraintNames.has(name));
    if (!(relation instanceof Relation)) {
      throw new InputError(`the constraint "${name}" needs a relation made with equals, atMost or atLeast.`);
    }
    const { terms, constant } = this.own(relation.difference);
    const side = multiply(constant, -1) || 0;
    const [lower, upper] = [relation.sign === "<=" ? -Infinity : side, relation.sign === ">=" ? Infinity : side];
    this.draft.rows.push({ name, terms: new Map(terms), lower, upper });
    this.constraintNames.add(name);
  }

  objective(amount: Operand): void {
    this.checkOpen();
    this.amounts.push(this.own(amount));
  }

  close(): void {
    const { terms, constant } = sum(this.amounts);
    terms.forEach((cost, column) => (this.draft.columns[column].cost = cost));
    this.draft.constant = constant;
    this.isClosed = true;
  }

  private addFactor(factor: Factor): void {
    this.factors.push(factor);
    const count = combinationCount(this.factors);
    if (count <= MOST_OUTCOMES) return;
    throw new InputError(
      `its independent random values combine to ${count.toLocaleString("en")} outcomes, past the limit of a million. ` +
        "Draw a sample of them, and give it to one call of random.",
    );
  }

  private expressionFor(column: number): Expression {
    return new Expression(this, new Map([[column, 1]]), 0);
  }

  private own(operand: Operand): Expression {
    const expression = expressionOf(operand);
    requireScope(expression, this);
    return expression;
  }

  private bound(name: string, side: "min" | "max", operand: Operand): Datum {
    if (operand === (side === "min" ? -Infinity : Infinity)) return operand;
    if (typeof operand === "number" && !Number.isFinite(operand))
      throw new InputError(`the ${side} of "${name}" cannot be ${operand}.`);
    const { terms, constant } = this.own(operand);
    if (terms.size > 0) throw new InputError(`the ${side} of "${name}" holds a variable; write it as a constraint.`);
    return constant;
  }

  private checkOpen(): void {
    if (this.isClosed) throw new InputError(`${this.place} is complete; describe each stage within its own call.`);
  }

  private checkNew(what: string, name: string, isTaken: boolean): void {
    this.checkOpen();
    if (typeof name !== "string" || name === "") throw new InputError(`a ${what} needs a name as its first argument.`);
    if (isTaken) throw new InputError(`there are two ${what}s named "${name}".`);
  }
}
