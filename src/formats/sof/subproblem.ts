/** One subproblem: a MathOptFormat model with its state and random variables. */
import { addAll, addTerm, multiply, type Datum } from "../../program/datum.js";
import { absorbAsBounds, addColumn, addCopy, emptyDraft, type StageDraft } from "../../program/draft.js";
import type { Program } from "../../program/program.js";
import type { JsonValue } from "../json-value.js";

export interface Subproblem {
  draft: StageDraft;
  /** None for a feasibility problem. */
  sense?: Program["sense"];
  /** Each random variable's index among the stage's random values. */
  randomIndices: Map<string, number>;
  /** The first columns of the draft; any others are ours. */
  variableNames: string[];
  /** The root's states that it does not declare. */
  omittedStates: Set<string>;
  json: JsonValue;
}

/** A decision's column, or a random variable's value. */
type Variable = number | ((values: Float64Array) => number);

interface Affine {
  terms: Map<number, Datum>;
  constant: Datum;
}

class SubproblemReader {
  readonly draft = emptyDraft();
  private readonly variables = new Map<string, Variable>();

  constructor(declared: JsonValue, randomIndices: Map<string, number>) {
    for (const variable of declared.list()) {
      const name = variable.get("name").string();
      if (this.variables.has(name)) throw variable.error(`the variable "${name}" is declared twice.`);
      const index = randomIndices.get(name);
      this.variables.set(name, index === undefined ? addColumn(this.draft, name) : (values) => values[index]);
    }
  }

  variable(name: JsonValue): Variable {
    return name.lookUp(this.variables, "variable");
  }

  readFunction(json: JsonValue): Affine {
    const terms = new Map<number, Datum>();
    const constants: Datum[] = [];
    const add = (variable: Variable, coefficient: Datum) =>
      typeof variable === "number"
        ? addTerm(terms, variable, coefficient)
        : constants.push(multiply(variable, coefficient));
    const type = json.get("type").string();
    if (type === "Variable") add(this.variable(json.get("name")), 1);
    else if (type === "ScalarAffineFunction" || type === "ScalarQuadraticFunction") {
      const isQuadratic = type === "ScalarQuadraticFunction";
      for (const term of json.get(isQuadratic ? "affine_terms" : "terms").list()) {
        add(this.variable(term.get("variable")), term.get("coefficient").number());
      }
      for (const term of isQuadratic ? json.get("quadratic_terms").list() : []) {
        const [first, second] = [this.variable(term.get("variable_1")), this.variable(term.get("variable_2"))];
        const coefficient = term.get("coefficient").number() / (first === second ? 2 : 1);
        if (typeof first !== "number") add(second, multiply(first, coefficient));
        else if (typeof second !== "number") add(first, multiply(second, coefficient));
        else if (coefficient !== 0) throw term.error("quadratic terms are not supported unless one factor is random.");
      }
      constants.push(json.get("constant").number());
    } else throw json.error(`functions of type ${type} are not supported; scalar linear ones are.`);
    return { terms, constant: addAll(constants) };
  }

  addConstraint(json: JsonValue, index: number): void {
    const name = json.optional("name")?.string() || `constraints[${index}]`;
    const affine = this.readFunction(json.get("function"));
    const set = json.get("set");
    const type = set.get("type").string();
    const limit = (key: string) => set.get(key).number();
    if (type === "LessThan") this.limit(name, affine, -Infinity, limit("upper"));
    else if (type === "GreaterThan") this.limit(name, affine, limit("lower"), Infinity);
    else if (type === "EqualTo") this.limit(name, affine, limit("value"), limit("value"));
    else if (type === "Interval") this.limit(name, affine, limit("lower"), limit("upper"));
    else if (type === "Integer" || type === "ZeroOne") {
      const column = this.decisionEqualTo(affine, name);
      this.draft.columns[column].integer = true;
      if (type === "ZeroOne") this.limit(name, { terms: new Map([[column, 1]]), constant: 0 }, 0, 1);
    } else throw set.error(`sets of type ${type} are not supported.`);
  }

  private limit(name: string, { terms, constant }: Affine, least: number, most: number): void {
    const shifted = (limit: number) => (Number.isFinite(limit) ? addAll([limit, multiply(constant, -1)]) : limit);
    const lower = shifted(least);
    const row = { name, terms, lower, upper: least === most ? lower : shifted(most) };
    if (!absorbAsBounds(this.draft, row)) this.draft.rows.push(row);
  }

  /** The decision that the function is, or else a new one held equal to it. */
  private decisionEqualTo({ terms, constant }: Affine, name: string): number {
    const [[only, coefficient] = []] = terms;
    const isPlain = terms.size === 1 && coefficient === 1 && constant === 0;
    if (isPlain && !this.draft.incoming.includes(only!)) return only!;
    const column = addColumn(this.draft, `${name} (value)`);
    const side = multiply(constant, -1);
    this.draft.rows.push({ name, terms: new Map(terms).set(column, -1), lower: side, upper: side });
    return column;
  }

  /** States take the order of the root's. An omitted one has stand-ins, since every node must pass on the same list. */
  addStates(states: JsonValue, stateNames: string[]): void {
    const { draft } = this;
    const declared = stateNames.map((name) => states.optional(name));
    draft.stateNames = stateNames;
    declared.forEach((state, index) => {
      const column = state ? this.variable(state.get("in")) : addColumn(draft, `${stateNames[index]} (unused in)`);
      if (typeof column !== "number" || draft.incoming.includes(column)) {
        throw state!.get("in").error("an incoming state can be neither a random variable nor another incoming state.");
      }
      draft.incoming.push(column);
    });
    declared.forEach((state, index) => {
      const name = `${stateNames[index]} (out)`;
      const out = state ? this.variable(state.get("out")) : addColumn(draft, name, { lower: 0, upper: 0 });
      if (typeof out !== "number") draft.outgoing.push(this.decisionEqualTo({ terms: new Map(), constant: out }, name));
      else if (draft.incoming.includes(out) || draft.outgoing.includes(out))
        draft.outgoing.push(addCopy(draft, name, out));
      else draft.outgoing.push(out);
    });
  }
}

export function readSubproblem(json: JsonValue, stateNames: string[]): Subproblem {
  const model = json.get("subproblem");
  const randomVariables = json.optional("random_variables")?.list() ?? [];
  const randomNames = new Set(randomVariables.map((name) => name.string()));
  const randomIndices = new Map([...randomNames].map((name, index) => [name, index]));
  const reader = new SubproblemReader(model.get("variables"), randomIndices);
  randomVariables.forEach((name) => reader.variable(name));
  const { draft } = reader;
  const variableNames = draft.columns.map((column) => column.name);

  const states = json.get("state_variables");
  const rootStates = new Map(stateNames.map((name) => [name, name]));
  for (const [name, state] of states.entries())
    state.lookUp(rootStates, "initial value at the root for the state", name);
  reader.addStates(states, stateNames);
  const omittedStates = new Set(stateNames.filter((name) => !states.optional(name)));
  model
    .get("constraints")
    .list()
    .forEach((constraint, index) => reader.addConstraint(constraint, index));

  const sense = model.get("objective").get("sense").oneOf("min", "max", "feasibility");
  const subproblem = { draft, randomIndices, variableNames, omittedStates, json };
  if (sense === "feasibility") return subproblem;
  const { terms, constant } = reader.readFunction(model.get("objective").get("function"));
  terms.forEach((cost, column) => (draft.columns[column].cost = cost));
  draft.constant = constant;
  return { ...subproblem, sense: sense === "min" ? "minimize" : "maximize" };
}
