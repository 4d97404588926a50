/** A template as a MathOptFormat model, with one random variable for each random target. */
import type { RandomTarget, StageTemplate } from "../../program/program.js";
import { UniqueNames } from "../unique-names.js";

interface Term {
  variable: string;
  coefficient: number;
}

interface Constraint {
  name?: string;
  function: object;
  set: object;
}

/** A number, or the name of the random variable that stands for it. */
type Quantity = number | string;

function functionOf(entries: [variable: string, coefficient: Quantity][], constant: Quantity = 0): object {
  const terms: Term[] = typeof constant === "string" ? [{ variable: constant, coefficient: 1 }] : [];
  const products: object[] = [];
  for (const [variable, coefficient] of entries) {
    if (typeof coefficient === "string")
      products.push({ variable_1: coefficient, variable_2: variable, coefficient: 1 });
    else if (coefficient !== 0) terms.push({ variable, coefficient });
  }
  const fixed = typeof constant === "string" ? 0 : constant;
  return products.length === 0
    ? { type: "ScalarAffineFunction", terms, constant: fixed }
    : { type: "ScalarQuadraticFunction", affine_terms: terms, quadratic_terms: products, constant: fixed };
}

const variableFunction = (name: string) => ({ type: "Variable", name });

/** Two-sided limits are written as two constraints, which every reader takes, and so may even conflict. */
function limitsOf(lower: Quantity, upper: Quantity): { limit: Quantity; set: (value: number) => object }[] {
  if (lower === upper) return [{ limit: lower, set: (value) => ({ type: "EqualTo", value }) }];
  return [
    { limit: lower, set: (value: number) => ({ type: "GreaterThan", lower: value }) },
    { limit: upper, set: (value: number) => ({ type: "LessThan", upper: value }) },
  ].filter(({ limit }) => typeof limit === "string" || Number.isFinite(limit));
}

class SubproblemWriter {
  readonly randomNames: string[];
  readonly variables: string[] = [];
  readonly constraints: Constraint[] = [];
  private readonly names = new UniqueNames();
  private readonly constraintNames = new UniqueNames();
  private readonly columns: string[];
  private readonly random = new Map<string, string>();

  constructor(
    private readonly template: StageTemplate,
    targets: RandomTarget[],
  ) {
    this.columns = template.columnNames.map((name) => this.addVariable(name || "x"));
    this.randomNames = targets.map((target, index) => {
      const name = this.addVariable(`ω[${index + 1}]`);
      const place = `${"row" in target ? target.row : ""} ${"column" in target ? target.column : ""}`;
      for (const kind of target.kind === "rightSide" ? ["rowLower", "rowUpper"] : [target.kind])
        this.random.set(`${kind} ${place}`, name);
      return name;
    });
  }

  private addVariable(wanted: string): string {
    const name = this.names.take(wanted);
    this.variables.push(name);
    return name;
  }

  private ofColumn(kind: "lower" | "upper" | "cost", column: number): Quantity {
    return this.random.get(`${kind}  ${column}`) ?? this.template[kind][column];
  }

  private addRow(name: string, entries: [string, Quantity][], lower: Quantity, upper: Quantity): void {
    for (const { limit, set } of limitsOf(lower, upper)) {
      const isRandom = typeof limit === "string";
      const left = functionOf(isRandom ? [...entries, [limit, -1]] : entries);
      this.constraints.push({
        name: this.constraintNames.take(name || "c"),
        function: left,
        set: set(isRandom ? 0 : limit),
      });
    }
  }

  addRows(): void {
    const { rowNames, rows } = this.template;
    rowNames.forEach((name, row) => {
      const entries: [string, Quantity][] = [];
      for (let entry = rows.starts[row]; entry < rows.starts[row + 1]; entry++) {
        const column = rows.indices[entry];
        entries.push([this.columns[column], this.random.get(`coefficient ${row} ${column}`) ?? rows.values[entry]]);
      }
      const limit = (kind: "rowLower" | "rowUpper") => this.random.get(`${kind} ${row} `) ?? this.template[kind][row];
      this.addRow(name, entries, limit("rowLower"), limit("rowUpper"));
    });
  }

  addBounds(): void {
    const incoming = new Set(this.template.incoming);
    this.columns.forEach((name, column) => {
      if (incoming.has(column)) return;
      const [lower, upper] = [this.ofColumn("lower", column), this.ofColumn("upper", column)];
      for (const { limit, set } of limitsOf(lower, upper)) {
        if (typeof limit === "number") this.constraints.push({ function: variableFunction(name), set: set(limit) });
      }
      this.addRow(
        `${name} (bound)`,
        [[name, 1]],
        typeof lower === "string" ? lower : -Infinity,
        typeof upper === "string" ? upper : Infinity,
      );
      if (this.template.integer[column])
        this.constraints.push({ function: variableFunction(name), set: { type: "Integer" } });
    });
  }

  /** The format gives every stage the same states, so those that this one lacks are stand-ins, held at 0. */
  states(stateNames: string[]): object {
    const { incoming, outgoing } = this.template;
    const pairs = stateNames.map((name, index) => {
      const pair = {
        in: this.columns[incoming[index]] ?? this.addVariable(`${name} (unused in)`),
        out: this.columns[outgoing[index]] ?? this.addVariable(`${name} (unused out)`),
      };
      if (index >= outgoing.length)
        this.constraints.push({ function: variableFunction(pair.out), set: { type: "EqualTo", value: 0 } });
      return [name, pair] as const;
    });
    return Object.fromEntries(pairs);
  }

  objective(): object {
    const costs = this.columns.map((name, column): [string, Quantity] => [name, this.ofColumn("cost", column)]);
    return functionOf(costs, this.random.get("constant  ") ?? this.template.constant);
  }
}

export function subproblemOf(
  template: StageTemplate,
  targets: RandomTarget[],
  stateNames: string[],
  sense: "min" | "max",
) {
  const writer = new SubproblemWriter(template, targets);
  writer.addRows();
  writer.addBounds();
  return {
    state_variables: writer.states(stateNames),
    random_variables: writer.randomNames,
    subproblem: {
      version: { major: 1, minor: 2 },
      variables: writer.variables.map((name) => ({ name })),
      objective: { sense, function: writer.objective() },
      constraints: writer.constraints,
    },
  };
}
