import { didYouMean } from "../../common/suggest.js";
import { type Distribution, DISTRIBUTIONS } from "./distributions.js";
import type { Change, Mode, RandomData } from "./random-data.js";
import { readSections, skipTitle, type Line, type Section } from "./sections.js";
import { findPeriod } from "./time.js";

/** An independent random variable or vector. */
export interface Block {
  name: string;
  /** When it becomes known. */
  period: number;
  line: Line;
  outcomes: { probability: number; changes: Change[]; line: Line }[];
  /** For a continuous variable: the values of its changes. Its `outcomes` are then only two examples. */
  quantile?: (probability: number) => number[];
}

export interface Scenario {
  name: string;
  /** None for a child of the core. */
  parent?: Scenario;
  /** Of the whole path. */
  probability: number;
  /** The first period in which it has a node of its own. */
  period: number;
  line: Line;
  changes: Change[];
}

export interface Stoch {
  blocks: Map<string, Block>;
  scenarios: Map<string, Scenario>;
}

interface Header {
  mode: Mode;
  /** None for a discrete one. */
  distribution?: Distribution;
}

function headerOf({ name, header }: Section): Header {
  const words = header.words.slice(1).map((word) => word.toUpperCase());
  const mode = words.find((word) => word === "REPLACE" || word === "ADD" || word === "MULTIPLY");
  const known = ["DISCRETE", ...(name === "INDEP" ? DISTRIBUTIONS.keys() : [])];
  const kind = words.find((word) => known.includes(word)) ?? "DISCRETE";
  const other = words.find((word) => word !== mode && word !== kind);
  if (other) throw header.error(`${name} ${other} is not supported; only ${known.join(", ")} distributions are.`);
  return { mode: mode ?? "REPLACE", distribution: DISTRIBUTIONS.get(kind) };
}

function probabilityAt(line: Line, index: number): number {
  const value = line.number(index);
  if (value < 0 || value > 1) throw line.error(`The probability ${value} is not from 0 to 1.`);
  return value;
}

function earliestPeriod(changes: Change[], { periods }: RandomData): number {
  return changes.reduce((earliest, { slot }) => Math.min(earliest, slot.period), periods.names.length - 1);
}

/** A label that the time file lacks is needless where it can only mean `own`, the period of its entries. */
function periodOfLabel(label: string, own: number, line: Line, { periods: { names }, notices }: RandomData): number {
  const alike = names.findIndex((name) => name.toUpperCase() === label.toUpperCase());
  if (alike >= 0 && !names.includes(label)) return alike;
  const isNeedless = own <= 1 || Number(/\d+$/.exec(label)?.[0]) === own + 1;
  if (alike >= 0 || !isNeedless) return findPeriod(names, label, line);
  notices.add(`The time file has no period "${label}", so it is read as ${names[own]}, the period of its entries.`);
  return own;
}

function addOutcome(
  { blocks }: Stoch,
  block: Omit<Block, "outcomes">,
  outcome: Omit<Block["outcomes"][number], "line">,
): void {
  const known = blocks.get(block.name) ?? { ...block, outcomes: [] };
  if (known.period !== block.period)
    throw block.line.error(`On line ${known.line.row}, ${block.name} has another period.`);
  if (known.outcomes.length > 0 && (known.quantile ?? block.quantile))
    throw block.line.error(`On line ${known.line.row}, ${block.name} already has a distribution.`);
  known.outcomes.push({ ...outcome, line: block.line });
  blocks.set(block.name, known);
}

function readIndependent(stoch: Stoch, line: Line, { mode, distribution }: Header, data: RandomData): void {
  const [first, second] = distribution?.parameters ?? ["value", "probability"];
  const { words } = line;
  const nameLength = data.isBound(line) ? 3 : 2;
  line.expect(`column row ${first} [period] ${second}`, nameLength + 2, nameLength + 3);
  const changes = data.changes(line, mode, true);
  const hasPeriod = words.length === nameLength + 3;
  const own = changes[0].slot.period;
  const period = hasPeriod ? periodOfLabel(words[nameLength + 1], own, line, data) : own;
  const name = `"${words.slice(0, nameLength).join(" ")}"`;
  if (!distribution)
    return addOutcome(stoch, { name, period, line }, { probability: probabilityAt(line, words.length - 1), changes });

  if (own > period) throw line.error("A continuous value that is known before its own period is not supported.");
  const given = distribution.quantileOf(line.number(nameLength), line.number(words.length - 1), line);
  const quantile = (probability: number) =>
    changes.map(({ slot }) => data.combine(slot.place, mode, given(probability)));
  const [low, high] = [0.25, 0.75].map(quantile).map((values) => ({
    probability: 0.5,
    changes: changes.map((change, index) => ({ ...change, value: values[index] })),
  }));
  addOutcome(stoch, { name, period, line, quantile }, low);
  stoch.blocks.get(name)!.outcomes.push({ ...high, line });
}

/** A line that opens an outcome or a scenario, with the entries under it. */
interface Group {
  line: Line;
  changes: Change[];
}

function addBlockOutcome(stoch: Stoch, { line, changes }: Group, data: RandomData): void {
  line.expect("BL block [period] probability", 3, 4);
  const { words } = line;
  const name = `the block "${words[1]}"`;
  const own = stoch.blocks.get(name)?.period ?? earliestPeriod(changes, data);
  const period = words.length === 4 ? periodOfLabel(words[2], own, line, data) : own;
  addOutcome(stoch, { name, period, line }, { probability: probabilityAt(line, words.length - 1), changes });
}

function addScenario({ scenarios }: Stoch, { line, changes }: Group, data: RandomData): void {
  line.expect("SC name parent probability period [bound]", 5, 6);
  // SCIP adds a lower bound on the scenario's cost, as a hint to its own solver.
  if (line.words.length === 6) line.number(5);
  const [, name, parentName, , label] = line.words;
  if (scenarios.has(name)) throw line.error(`The scenario "${name}" is declared twice.`);
  const parent = scenarios.get(parentName);
  if (!parent && !/^'?ROOT'?$/i.test(parentName)) {
    throw line.error(`No scenario "${parentName}" comes before this one.${didYouMean(parentName, scenarios.keys())}`);
  }
  const period = periodOfLabel(label, earliestPeriod(changes, data), line, data);
  scenarios.set(name, { name, parent, probability: probabilityAt(line, 3), period, line, changes });
}

/** Reads a section in which lines that start with `opener` are each followed by entries. */
function readGroups(section: Section, opener: string, data: RandomData): Group[] {
  const { mode } = headerOf(section);
  const groups: Group[] = [];
  for (const line of section.lines) {
    const [first, second] = line.words;
    const isEntry = data.core.columnIndices.has(first) && data.core.rowIndices.has(second);
    if (first === opener && !isEntry) groups.push({ line, changes: [] });
    else if (groups.length > 0) groups[groups.length - 1].changes.push(...data.changes(line, mode));
    else throw line.error(`Expected a line that starts with ${opener}.`);
  }
  return groups;
}

export function readStoch(file: string, data: RandomData): Stoch {
  const stoch: Stoch = { blocks: new Map(), scenarios: new Map() };
  for (const section of readSections(file, data.notices, data.core.dollarNames)) {
    if (section.name === "INDEP") {
      const header = headerOf(section);
      for (const line of section.lines) readIndependent(stoch, line, header, data);
    } else if (section.name === "BLOCKS") {
      for (const group of readGroups(section, "BL", data)) addBlockOutcome(stoch, group, data);
    } else if (section.name === "SCENARIOS") {
      for (const group of readGroups(section, "SC", data)) addScenario(stoch, group, data);
    } else skipTitle(section, "STOCH", "INDEP, BLOCKS and SCENARIOS");
    if (stoch.blocks.size > 0 && stoch.scenarios.size > 0) {
      throw section.header.error("SCENARIOS together with INDEP or BLOCKS is not supported.");
    }
  }
  return stoch;
}
