/**
 * The graph for INDEP and BLOCKS: one node a period, whose outcomes are the product of that period's blocks. A block that
 * is known before the last period it changes must be remembered, so in those periods there is a node for each outcome.
 */
import { randomStream } from "../../common/random.js";
import { compileVarying, type CompiledStage, type StageDraft } from "../../program/draft.js";
import type { ProgramGraph } from "../../program/fold-lattice.js";
import {
  combinationCount,
  listOutcomes,
  MOST_OUTCOMES,
  sampleOutcomes,
  setCombination,
  setFactor,
  type Factor,
} from "../../program/outcomes.js";
import type { Edge, Noise, ProgramNode } from "../../program/program.js";
import { sharedNoises } from "../../program/sharing.js";
import { checkLimit } from "../limits.js";
import { fileDistribution } from "../standard-problem.js";
import type { RandomData, Slot } from "./random-data.js";
import type { Block } from "./stoch.js";

/** A larger table of outcomes times random values is sampled too. */
const MOST_TABLE_VALUES = 50_000_000;

interface Vector {
  known: number;
  lastUsed: number;
  slots: Slot[];
  outcomes: number[][];
  probabilities: number[];
  quantile?: Block["quantile"];
}

function vectorOf(block: Block, data: RandomData, owners: Map<Slot, Block>): Vector {
  const first = new Map<Slot, number>();
  block.outcomes.forEach(({ changes }, outcome) => {
    for (const { slot, value, line } of changes) {
      const owner = owners.get(slot) ?? block;
      if (owner !== block)
        throw line.error(`This number is already made random by ${owner.name}, on line ${owner.line.row}.`);
      if (slot.period < block.period) {
        const { names } = data.periods;
        throw line.error(
          `This number is needed in period ${names[slot.period]}, but known only in ${names[block.period]}.`,
        );
      }
      owners.set(slot, block);
      if (outcome === 0 || !first.has(slot))
        first.set(slot, outcome === 0 ? value : data.coreValues[slot.period][slot.index]);
    }
  });
  checkLimit("cells", first.size * block.outcomes.length, block.line.file);
  const given = block.outcomes.map((outcome) => outcome.probability);
  const probabilities = fileDistribution(given, block.name, data.notices, (message) => block.line.error(message));
  const outcomes = block.outcomes.map(({ changes, line }) => {
    const stated = new Set(changes.map(({ slot }) => slot));
    for (const [slot, value] of first)
      if (!stated.has(slot)) data.noteInherited(block.name, "its first outcome", slot, value, line);
    const values = new Map(first);
    for (const { slot, value } of changes) values.set(slot, value);
    return [...values.values()];
  });
  const slots = [...first.keys()];
  return {
    known: block.period,
    lastUsed: slots.reduce((last, slot) => Math.max(last, slot.period), block.period),
    slots,
    outcomes: outcomes.filter((_, outcome) => probabilities[outcome] > 0),
    probabilities: probabilities.filter((probability) => probability > 0),
    quantile: block.quantile,
  };
}

function factorIn(period: number, { slots, outcomes, probabilities, quantile }: Vector): Factor {
  const isHere = (_: unknown, index: number) => slots[index].period === period;
  return {
    slots: slots.filter(isHere).map((slot) => slot.index),
    outcomes: outcomes.map((values) => values.filter(isHere)),
    probabilities,
    quantile,
  };
}

interface Period {
  name: string;
  stage: CompiledStage;
  base: Float64Array;
  /** Drawn on entering a node. */
  drawn: Factor[];
  /** Their combinations tell the period's nodes apart. */
  remembered: Vector[];
  rememberedFactors: Factor[];
}

/** Each outcome of each factor in turn, which shows every number that varies. */
function* probes(base: Float64Array, factors: Factor[]): Generator<Float64Array> {
  const values = base.slice();
  yield values;
  for (const factor of factors) {
    for (let outcome = factor.outcomes.length - 1; outcome >= 0; outcome--) {
      setFactor(factor, outcome, values);
      yield values;
    }
  }
}

function planPeriod(period: number, draft: StageDraft, vectors: Vector[], data: RandomData): Period {
  const live = vectors.filter(({ known, lastUsed }) => known <= period && period <= lastUsed);
  const remembered = live.filter(({ known, lastUsed }) => known < lastUsed);
  const rememberedFactors = remembered.map((vector) => factorIn(period, vector));
  const drawn = live.filter(({ known, lastUsed }) => known === lastUsed).map((vector) => factorIn(period, vector));
  const base = Float64Array.from(data.coreValues[period]);
  const factors = [...drawn, ...rememberedFactors];
  setCombination(factors, 0, base);
  const stage = compileVarying(draft, probes(base, factors));
  const varies = ({ outcomes }: Factor) =>
    outcomes.some((values) => values.some((value, at) => value !== outcomes[0][at]));
  return { name: data.periods.names[period], stage, base, drawn: drawn.filter(varies), remembered, rememberedFactors };
}

/** The outcome of each remembered vector at one of a period's nodes. */
function memoryOf({ remembered }: Period, node: number): Map<Vector, number> {
  const memory = new Map<Vector, number>();
  for (const vector of remembered.toReversed()) {
    memory.set(vector, node % vector.outcomes.length);
    node = Math.floor(node / vector.outcomes.length);
  }
  return memory;
}

/** The edges to the period's nodes that agree with what is remembered. */
function edgesInto({ remembered }: Period, start: number, memory: Map<Vector, number>): Edge[] {
  let edges = [{ node: 0, probability: 1 }];
  for (const vector of remembered) {
    const known = memory.get(vector);
    const choices = known === undefined ? [...vector.probabilities.entries()] : [[known, 1]];
    edges = edges.flatMap(({ node, probability }) =>
      choices.map(([outcome, chance]) => ({
        node: node * vector.outcomes.length + outcome,
        probability: probability * chance,
      })),
    );
  }
  return edges.map(({ node, probability }) => ({ node: start + node, probability }));
}

const nodeCount = (period: Period) => combinationCount(period.rememberedFactors);

const isContinuous = ({ drawn }: Period) => drawn.some(({ quantile }) => quantile);

const outcomeCount = (period: Period) => (isContinuous(period) ? Infinity : combinationCount(period.drawn));

function isSampled(period: Period): boolean {
  const count = outcomeCount(period);
  const size = count * nodeCount(period) * period.stage.targets.length;
  return count > MOST_OUTCOMES || (period.drawn.length > 1 && size > MOST_TABLE_VALUES);
}

export class BlockGraph {
  private readonly periods: Period[];
  private readonly listed = new Map<string, Noise>();

  constructor(
    blocks: Block[],
    drafts: StageDraft[],
    data: RandomData,
    private readonly file: string,
  ) {
    const owners = new Map<Slot, Block>();
    const vectors = blocks.map((block) => vectorOf(block, data, owners));
    this.periods = drafts.map((draft, period) => planPeriod(period, draft, vectors, data));
    let branches = 0;
    this.periods.forEach((period, index) => {
      const fresh = period.rememberedFactors.filter((_, at) => period.remembered[at].known === index);
      branches += (index === 0 ? 1 : nodeCount(this.periods[index - 1])) * combinationCount(fresh);
    });
    checkLimit("nodes", branches, file);
  }

  get sampledStages(): { stage: number; outcomes: number; isContinuous: boolean }[] {
    return this.periods.flatMap((period, index) =>
      isSampled(period)
        ? [{ stage: index + 1, outcomes: outcomeCount(period), isContinuous: isContinuous(period) }]
        : [],
    );
  }

  build(seed: number, replication: number, sampleSize: number): ProgramGraph {
    const noises = sharedNoises();
    const nodes: ProgramNode[] = [];
    this.periods.forEach((period, index) => {
      const count = nodeCount(period);
      const nextStart = nodes.length + count;
      const next = this.periods.at(index + 1);
      if (count > 1)
        checkLimit("outcomes", count * (isSampled(period) ? sampleSize : combinationCount(period.drawn)), this.file);
      for (let node = 0; node < count; node++) {
        const base = period.base.slice();
        setCombination(period.rememberedFactors, node, base);
        const noise = isSampled(period)
          ? sampleOutcomes(
              period.stage,
              base,
              period.drawn,
              sampleSize,
              randomStream(seed, "sample", replication, index),
            )
          : this.listOnce(`${index} ${node}`, period, base);
        nodes.push({
          name: count === 1 ? period.name : `${period.name} ${node + 1}`,
          stage: index + 1,
          template: index,
          noise: count === 1 ? noises.items.push(noise) - 1 : noises.add(noise),
          successors: next ? edgesInto(next, nextStart, memoryOf(period, node)) : [],
          discount: 1,
        });
      }
    });
    const templates = this.periods.map((period) => period.stage.template);
    return { templates, noises: noises.items, nodes, root: edgesInto(this.periods[0], 0, new Map()) };
  }

  private listOnce(key: string, { stage, drawn }: Period, base: Float64Array): Noise {
    if (!this.listed.has(key)) this.listed.set(key, listOutcomes(stage, base, drawn));
    return this.listed.get(key)!;
  }
}
