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
  outcomes: { probability: number; changes: Change[] }[];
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

function addOutcome({ blocks }: Stoch, block: Omit<Block, "outcomes">, outcome: Block["outcomes"][number]): void {
  const known = blocks.get(block.name) ?? { ...block, outcomes: [] };
  if (known.period !== block.period)
    throw block.line.error(`On line ${known.line.row}, ${block.name} has another period.`);
  if (known.outcomes.length > 0 && (known.quantile ?? block.quantile))
    throw block.line.error(`On line ${known.line.row}, ${block.name} already has a distribution.`);
  known.outcomes.push(outcome);
  blocks.set(block.name, known);
}

function readIndependent(stoch: Stoch, line: Line, { mode, distribution }: Header, data: RandomData): void {
  const [first, second] = distribution?.parameters ?? ["value", "probability"];
  const { words } = line;
  const nameLength = data.isBound(line) ? 3 : 2;
  line.expect(`column row ${first} [period] ${second}`, nameLength + 2, nameLength + 3);
  const changes = data.changes(line, mode, true);
  const hasPeriod = words.length === nameLength + 3;
  const period = hasPeriod ? findPeriod(data.periods.names, words[nameLength + 1], line) : changes[0].slot.period;
  const name = `"${words.slice(0, nameLength).join(" ")}"`;
  if (!distribution)
    return addOutcome(stoch, { name, period, line }, { probability: probabilityAt(line, words.length - 1), changes });

  if (changes[0].slot.period > period)
    throw line.error("A continuous value that is known before its own period is not supported.");
  const given = distribution.quantileOf(line.number(nameLength), line.number(words.length - 1), line);
  const quantile = (probability: number) =>
    changes.map(({ slot }) => data.combine(slot.place, mode, given(probability)));
  const [low, high] = [0.25, 0.75].map(quantile).map((values) => ({
    probability: 0.5,
    changes: changes.map((change, index) => ({ ...change, value: values[index] })),
  }));
  addOutcome(stoch, { name, period, line, quantile }, low);
  stoch.blocks.get(name)!.outcomes.push(high);
}

function openOutcome(stoch: Stoch, line: Line, data: RandomData): Change[] {
  line.expect("BL block period probability", 4);
  const outcome = { probability: probabilityAt(line, 3), changes: [] };
  const period = findPeriod(data.periods.names, line.words[2], line);
  addOutcome(stoch, { name: `the block "${line.words[1]}"`, period, line }, outcome);
  return outcome.changes;
}

function openScenario({ scenarios }: Stoch, line: Line, data: RandomData): Change[] {
  line.expect("SC name parent probability period", 5);
  const [, name, parentName, , periodName] = line.words;
  if (scenarios.has(name)) throw line.error(`The scenario "${name}" is declared twice.`);
  const parent = scenarios.get(parentName);
  if (!parent && !/^'?ROOT'?$/i.test(parentName)) {
    throw line.error(`No scenario "${parentName}" comes before this one.${didYouMean(parentName, scenarios.keys())}`);
  }
  const period = findPeriod(data.periods.names, periodName, line);
  const scenario = { name, parent, probability: probabilityAt(line, 3), period, line, changes: [] };
  scenarios.set(name, scenario);
  return scenario.changes;
}

/** Reads a section in which lines that start with `opener` are each followed by entries. */
function readGroups(section: Section, opener: string, data: RandomData, open: (line: Line) => Change[]): void {
  const { mode } = headerOf(section);
  let changes: Change[] | undefined;
  for (const line of section.lines) {
    const [first, second] = line.words;
    const isEntry = data.core.columnIndices.has(first) && data.core.rowIndices.has(second);
    if (first === opener && !isEntry) changes = open(line);
    else if (changes) changes.push(...data.changes(line, mode));
    else throw line.error(`Expected a line that starts with ${opener}.`);
  }
}

export function readStoch(file: string, data: RandomData): Stoch {
  const stoch: Stoch = { blocks: new Map(), scenarios: new Map() };
  for (const section of readSections(file)) {
    if (section.name === "INDEP") {
      const header = headerOf(section);
      for (const line of section.lines) readIndependent(stoch, line, header, data);
    } else if (section.name === "BLOCKS") readGroups(section, "BL", data, (line) => openOutcome(stoch, line, data));
    else if (section.name === "SCENARIOS") readGroups(section, "SC", data, (line) => openScenario(stoch, line, data));
    else skipTitle(section, "STOCH", "INDEP, BLOCKS and SCENARIOS");
    if (stoch.blocks.size > 0 && stoch.scenarios.size > 0) {
      throw section.header.error("SCENARIOS together with INDEP or BLOCKS is not supported.");
    }
  }
  return stoch;
}
