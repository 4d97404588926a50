import { addAll, addTerm, combine, multiply, type Datum } from "../../program/datum.js";
import { absorbAsBounds, addColumn, emptyDraft, type StageDraft } from "../../program/draft.js";
import { splitStages } from "../../program/split-stages.js";
import type { JsonValue } from "../json-value.js";
import { LIMITS } from "../limits.js";

/** The random values that a stage reads: by name, the index among them and the place of the first use. */
export type RandomNames = Map<string, { index: number; use: JsonValue }>;

function readOperand(json: JsonValue, names: RandomNames): Datum {
  if (Array.isArray(json.raw)) return readList(json, names);
  if (typeof json.raw !== "string") return json.number();
  if (json.raw === "inf" || json.raw === "-inf") return json.raw === "inf" ? Infinity : -Infinity;
  const { index } = names.get(json.raw) ?? { index: names.size };
  if (index === names.size) names.set(json.raw, { index, use: json });
  return (values) => values[index];
}

/** Operations apply from left to right, without precedence. */
function readList(json: JsonValue, names: RandomNames): Datum {
  const items = json.list();
  if (items.length === 0) throw json.error("the list is empty; give a number, a name or operations.");
  if (items.length > LIMITS.nesting * 16) throw json.error(`${items.length} operations in one list are too many.`);
  let result: Datum | undefined;
  for (const item of items) {
    const isOperation = typeof item.raw === "object" && !Array.isArray(item.raw);
    if (!isOperation && result !== undefined) throw item.error('expected {"ADD": value} or {"MUL": value}.');
    if (!isOperation) {
      result = readOperand(item, names);
      continue;
    }
    const operations = item.only("ADD", "MUL").entries();
    if (operations.length !== 1) throw item.error('expected just one of "ADD" and "MUL".');
    const operand = readOperand(operations[0][1], names);
    if (result === undefined) result = operand;
    else result = operations[0][0] === "ADD" ? addAll([result, operand]) : multiply(result, operand);
  }
  return result!;
}

class ProblemReader {
  readonly whole = emptyDraft();
  readonly columnStages: number[] = [];
  readonly rowStages: number[] = [];
  readonly randomNames: RandomNames[] = [];
  private readonly columns: Map<string, number>[] = [];

  addVariable(json: JsonValue): void {
    const name = json.get("name").string();
    const stage = json.get("stage").wholeNumber(LIMITS.stages - 1);
    const columns = (this.columns[stage] ??= new Map());
    if (columns.has(name)) throw json.error(`the variable "${name}" is declared twice in stage ${stage}.`);
    const names = (this.randomNames[stage] ??= new Map());
    const type = json.get("type").oneOf("CONTINUOUS", "INTEGER", "BINARY");
    const [cost, lower, upper] = ["obj", "lb", "ub"].map((key) => readOperand(json.get(key), names));
    const bounds =
      type === "BINARY" ? { lower: combine(lower, 0, Math.max), upper: combine(upper, 1, Math.min) } : { lower, upper };
    columns.set(name, addColumn(this.whole, name, { cost, ...bounds, integer: type !== "CONTINUOUS" }));
    this.columnStages.push(stage);
  }

  addConstraint(json: JsonValue, index: number): void {
    const left = json.get("lhs").list();
    if (left.length === 0) throw json.get("lhs").error("a constraint needs a term, which gives it its stage.");
    const columns = left.map((term) => {
      const stage = term.get("stage").wholeNumber(this.columns.length - 1);
      return term.get("name").lookUp(this.columns[stage], `stage-${stage} variable`);
    });
    const stage = columns.reduce((latest, column) => Math.max(latest, this.columnStages[column]), 0);
    const terms = new Map<number, Datum>();
    left.forEach((term, at) =>
      addTerm(terms, columns[at], readOperand(term.get("coefficient"), this.randomNames[stage])),
    );
    const type = json.get("type").oneOf("EQ", "LEQ", "GEQ");
    const side = readOperand(json.get("rhs"), this.randomNames[stage]);
    const name = json.optional("name")?.string() || `constraints[${index}]`;
    const row = { name, terms, lower: type === "LEQ" ? -Infinity : side, upper: type === "GEQ" ? Infinity : side };
    if (absorbAsBounds(this.whole, row)) return;
    this.whole.rows.push(row);
    this.rowStages.push(stage);
  }
}

export function readProblem(json: JsonValue): { drafts: StageDraft[]; randomNames: RandomNames[] } {
  const reader = new ProblemReader();
  const variables = json.get("variables");
  for (const variable of variables.list()) reader.addVariable(variable);
  const { whole, columnStages, rowStages, randomNames } = reader;
  const empty = randomNames.length === 0 ? 0 : randomNames.findIndex((names) => names === undefined);
  if (empty >= 0) throw variables.error(`stage ${empty} has no variables; stages count from 0, without gaps.`);
  json
    .get("constraints")
    .list()
    .forEach((constraint, index) => reader.addConstraint(constraint, index));
  const laterName = (column: number) => `${whole.columns[column].name}@${columnStages[column]}`;
  const drafts = splitStages({
    whole,
    stageCount: randomNames.length,
    columnStages,
    rowStages,
    constantStage: 0,
    laterName,
  });
  return { drafts, randomNames };
}
