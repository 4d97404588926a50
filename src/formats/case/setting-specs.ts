/** Every key of study.yaml, defined once: the reader and the JSON Schema both come from here. */
import type { InputProblem } from "../../common/errors.js";
import { INFLOW_MODELS } from "../../scenarios/settings.js";
import { DAY_AHEAD_SETTINGS } from "../day-ahead/setting-specs.js";
import { LIMITS } from "../limits.js";
import { choice, date, flag, fraction, number, positive, season, text, whole, type Column } from "../tables/columns.js";
import { Fault } from "../tables/findings.js";
import { keyOf, quoted, type Cell } from "../tables/grid.js";
import { span } from "./spans.js";

export const CASE_FORMAT = 1;

export interface SettingSpec<Value = unknown> {
  kind: Column<Value>;
  about: string;
  isRequired?: boolean;
  /** Whether it is always a list of such values, or may be one. */
  list?: "always" | "allowed";
  /** A file or folder, named from the case's folder. */
  isPath?: boolean;
}

/** A setting as it was written. */
export interface SettingEntry {
  /** Dotted, and in the form of `keyOf`. */
  key: string;
  /** "" where the key is given no value. */
  value: Cell | Cell[];
  place: Pick<InputProblem, "file" | "row">;
  note?: string;
}

const format: Column<number> = {
  ...whole(1),
  schema: { const: CASE_FORMAT },
  parse(cell, context) {
    const value = whole(1).parse(cell, context);
    if (value instanceof Fault || value <= CASE_FORMAT) return value;
    return new Fault(`This version reads format ${CASE_FORMAT}, not ${value}. Install a newer Forebay.`);
  },
};

const encoding: Column<string> = {
  ...text(),
  parse(cell) {
    try {
      return new TextDecoder(
        String(cell)
          .replace(/^cp-?932$/i, "shift_jis")
          .replace(/^cp-?949$/i, "euc-kr"),
      ).encoding;
    } catch {
      return new Fault(`${quoted(cell)} is no known encoding. Give one such as windows-1252, gbk or shift_jis.`);
    }
  },
};

function orAuto(kind: Column<number>): Column<number | "auto"> {
  return {
    ...kind,
    schema: { anyOf: [kind.schema, { const: "auto" }] },
    parse: (cell, context) => (keyOf(cell) === "auto" ? "auto" : kind.parse(cell, context)),
  };
}

const MOST_REGIONS = 20;
/** Ten years of weeks. */
export const LONGEST_MEMORY = 520;

const yearRange = { ...span(whole(1), "may be open"), schema: { anyOf: [{ type: "string" }, { type: "integer" }] } };

const share = () => number({ exclusiveMinimum: 0, maximum: 1 });

export const SETTINGS = {
  format: { kind: format, isRequired: true, about: "The version of the case format." },
  name: { kind: text(), isRequired: true, about: "The study's title." },
  currency: { kind: text(), about: "A label for money, such as BRL." },
  start: { kind: date(), isRequired: true, about: "The first day of stage 1, such as 2030-01-01." },
  step: {
    kind: choice("month", "week", "hour"),
    isRequired: true,
    about: "The length of a stage: month, week, or hour for a day-ahead case.",
  },
  stages: { kind: whole(1, LIMITS.stages), about: "How many stages the study has." },
  end: { kind: date(), about: "The study's last day, in place of stages." },
  hours: { kind: positive(), about: "Hours in every stage. Default: the calendar month, or 168." },
  discount: { kind: share(), about: "Stage t's cost is multiplied by discount^(t-1). Default 1." },
  discount_rate: {
    kind: { ...fraction(), schema: { anyOf: [fraction().schema, { type: "string", pattern: "%$" }] } },
    about: "A yearly rate, such as 0.08 or 8%, in place of discount.",
  },
  year_start: {
    kind: { ...season(12), schema: { anyOf: [season(12).schema, { type: "string" }] } },
    about: "The month in which the years of yearly limits begin, such as January. Default: with stage 1.",
  },
  variant: { kind: text(), about: "The variant of the changes table that holds. Default: none." },
  cyclic: { kind: flag(), about: "Whether the last year of stages repeats for ever. Default false." },
  production: { kind: choice("constant", "piecewise"), about: "Default: piecewise for plants that have head data." },
  production_tolerance: { kind: share(), about: "The RMSE that piecewise fits aim for, as a share of capacity." },
  load_blocks: { kind: whole(1, 24), about: "How many blocks to fit to the hourly load table. Default 3." },
  chronological: {
    kind: flag(),
    about: "Whether the blocks, in order, make up a day that repeats through the stage. Default false.",
  },
  emergency_cost: {
    kind: positive(),
    about: "Per MWh that outages are expected to leave unserved. Default: not priced.",
  },
  "inflows.model": { kind: choice(...INFLOW_MODELS), about: "Default historical." },
  "inflows.years": { kind: yearRange, about: "The years of the record to fit and sample on, such as 1931..1990." },
  "inflows.regions": {
    kind: orAuto(whole(1, MOST_REGIONS)),
    about: "How many regions the regional model has, or auto.",
  },
  "inflows.memories": {
    kind: whole(1, LONGEST_MEMORY),
    list: "always",
    about: "The stages that each state of a region remembers, such as [1, 12]. Default: by cross-validation.",
  },
  "inflows.max_order": { kind: whole(0, 12), about: "The most lags of a fitted autoregression." },
  "inflows.annual": {
    kind: flag(),
    about: "Adds the mean of the last year to the autoregression: PAR(p)-A. Default false.",
  },
  "inflows.outcomes": {
    kind: whole(1, LIMITS.outcomes),
    about: "Outcomes a stage (par), or the most a node (lattice).",
  },
  "inflows.source": {
    kind: choice("record", "regional", "par"),
    about: "What a tree or lattice is made from. Default record.",
  },
  "inflows.samples": { kind: whole(2, LIMITS.outcomes), about: "How many synthetic series the source draws." },
  "inflows.scenarios": { kind: orAuto(whole(1, LIMITS.nodes)), about: "The most leaves of the tree, or auto." },
  "inflows.branching": {
    kind: whole(1, LIMITS.nodes),
    list: "always",
    about: "Branches into stage 1, 2, 3 and so on.",
  },
  "inflows.softness": {
    kind: orAuto(number({ minimum: 0, maximum: 2 })),
    about: "How far a node also follows the series next to its own; 0 makes it their plain mean.",
  },
  "inflows.keep_extremes": {
    kind: flag(),
    about: "Adds the driest and wettest series to a tree, and restores the variance of its energy. Default false.",
  },
  "inflows.reduce_to": { kind: whole(1, LIMITS.nodes), about: "Cuts the tree down to this many scenarios." },
  "inflows.file": { kind: text(), isPath: true, about: "A CSV file that holds the tree itself." },
  "inflows.nodes": { kind: whole(1, LIMITS.nodes), about: "The most nodes in a stage of the lattice." },
  "risk.measure": {
    kind: choice("mean", "cvar", "worst", "entropic", "chi-squared", "wasserstein"),
    about: "Default: cvar with lambda, entropic with gamma, chi-squared with radius.",
  },
  "risk.lambda": {
    kind: fraction(),
    list: "allowed",
    about: "The weight on the worst outcomes; a list goes by stage.",
  },
  "risk.alpha": {
    kind: share(),
    list: "allowed",
    about: "The share of outcomes that are the worst; a list goes by stage.",
  },
  "risk.gamma": { kind: positive(), about: "Entropic risk aversion, per unit of currency." },
  "risk.radius": {
    kind: number({ minimum: 0 }),
    list: "allowed",
    about: "How far the probabilities may be from the given ones; a list goes by stage.",
  },
  "terminal.policy": { kind: text(), isPath: true, about: "The folder of a saved policy that values the final water." },
  "terminal.stage": { kind: whole(1, LIMITS.stages), about: "The stage of that policy whose end is this study's end." },
  ...DAY_AHEAD_SETTINGS,
  "files.encoding": { kind: encoding, about: "The code page of files that are not Unicode." },
  "files.decimal": { kind: choice("point", "comma"), about: "The decimal mark, where a table does not show it." },
  "files.date_order": { kind: choice("day-first", "month-first"), about: "How to read a date such as 01/02/2030." },
  "files.gap": { kind: text(), about: "A code that marks a gap in the record, such as -999; or none." },
} satisfies Record<string, SettingSpec>;

export type SettingKey = keyof typeof SETTINGS;

type Shaped<Spec, Value> = Spec extends { list: "always" }
  ? Value[]
  : Spec extends { list: "allowed" }
    ? Value | Value[]
    : Value;

/** The settings that were given and are sound. */
export type SettingValues = {
  [Key in SettingKey]?: Shaped<(typeof SETTINGS)[Key], (typeof SETTINGS)[Key]["kind"]["empty"]>;
};

interface ObjectSchema {
  type: "object";
  properties: Record<string, object>;
  required: string[];
  additionalProperties: false;
}

/** The JSON Schema of study.yaml, as published in docs/study.schema.json. */
export function studySchema(): object {
  const group = (): ObjectSchema => ({ type: "object", properties: {}, required: [], additionalProperties: false });
  const root = group();
  for (const [key, { kind, about, isRequired, list }] of Object.entries<SettingSpec>(SETTINGS)) {
    const [first, second] = key.split(".") as [string, string?];
    const parent = second ? ((root.properties[first] ??= group()) as ObjectSchema) : root;
    const array = { type: "array", items: kind.schema, minItems: 1 };
    const shape = list === "always" ? array : list === "allowed" ? { anyOf: [kind.schema, array] } : kind.schema;
    parent.properties[second ?? first] = { description: about, ...shape };
    if (isRequired) parent.required.push(second ?? first);
  }
  const anyOf = [{ required: ["stages"] }, { required: ["end"] }];
  return { $schema: "http://json-schema.org/draft-07/schema#", title: "Forebay study.yaml", ...root, anyOf };
}
