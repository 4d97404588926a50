/** Hashes of a program's numbers, by which a policy knows what its cuts are valid for. */
import { createHash, type Hash } from "node:crypto";
import type { Noise, Program, StageTemplate } from "../program/program.js";
import { outgoingBox } from "./prepare/lower-bounds.js";
import type { Graph } from "./prepare/graph.js";

function addArrays(hash: Hash, ...arrays: (Float64Array | Int32Array | Uint8Array)[]): Hash {
  for (const array of arrays) hash.update(`${array.length}:`).update(array);
  return hash;
}

function addTemplate(hash: Hash, template: StageTemplate): Hash {
  const { cost, lower, upper, integer, rowLower, rowUpper, rows, incoming, outgoing, constant } = template;
  addArrays(
    hash,
    cost,
    lower,
    upper,
    integer,
    rowLower,
    rowUpper,
    rows.starts,
    rows.indices,
    rows.values,
    incoming,
    outgoing,
  );
  return hash.update(`${constant}`);
}

function addNoise(hash: Hash, { targets, values, probabilities }: Noise): Hash {
  return addArrays(hash, values, probabilities).update(JSON.stringify(targets));
}

export function fingerprintOf(program: Program): string {
  const hash = createHash("sha256");
  for (const template of program.templates) addTemplate(hash, template);
  for (const noise of program.noises) addNoise(hash, noise);
  addArrays(hash, program.initialState);
  const nodes = program.nodes.map(({ template, noise, successors, discount, risk }) => [
    template,
    noise,
    successors,
    discount,
    risk,
  ]);
  return hash.update(JSON.stringify([program.sense, program.root, program.rootRisk, nodes])).digest("hex");
}

const DIGEST_LENGTH = 22;
const short = (hash: Hash) => hash.digest("base64").slice(0, DIGEST_LENGTH);
const digestOf = (value: unknown) => short(createHash("sha256").update(JSON.stringify(value)));

/**
 * By cost-to-go: a hash of all that follows it, and of the states that can enter it, over which its cuts hold. Costs-to-go of
 * two programs with the same hash have the same cost-to-go. None under a user's own risk measure, which is code.
 */
export function costToGoFingerprintsOf(program: Program, { costsToGo, costToGoOf, lastToFirst }: Graph): string[] {
  if (costsToGo.some(({ risk }) => risk.kind === "custom")) return [];
  const templates = program.templates.map((template) => short(addTemplate(createHash("sha256"), template)));
  const noises = program.noises.map((noise) => short(addNoise(createHash("sha256"), noise)));
  const stageOf = (node: number) => {
    const { template, noise, discount } = program.nodes[node];
    return [templates[template], noises[noise], discount];
  };
  const edgesOf = (costToGo: number, nameOf: (node: number) => unknown) => [
    costsToGo[costToGo].risk,
    costsToGo[costToGo].successors.map(({ node, probability }) => [probability, nameOf(node)]),
  ];

  // A cycle has no last node to start from, so it is hashed whole, and an edge back into it goes by its target's place.
  const rank = new Map(lastToFirst.map((node, place) => [node, place]));
  const successorsOf = (node: number) => costsToGo[costToGoOf[node]].successors.map((edge) => edge.node);
  const cycle = new Set(
    lastToFirst.flatMap((node) => successorsOf(node).filter((next) => rank.get(next)! >= rank.get(node)!)),
  );
  for (const node of cycle) for (const next of successorsOf(node)) cycle.add(next);
  const placeOf = new Map([...cycle].map((node, place) => [node, place]));
  const cycleDigest = digestOf(
    [...cycle].map((node) => [stageOf(node), edgesOf(costToGoOf[node], (next) => placeOf.get(next))]),
  );

  const onwards: string[] = [];
  for (const node of lastToFirst) {
    const whole = cycle.has(node)
      ? [cycleDigest, placeOf.get(node)]
      : [stageOf(node), edgesOf(costToGoOf[node], (next) => onwards[next])];
    onwards[node] = digestOf(whole);
  }
  const statesAfter = (node: number) => {
    const { stateNames, integer, outgoing } = program.templates[program.nodes[node].template];
    const { lower, upper } = outgoingBox(program, node);
    return `${stateNames.join()} ${lower.join()} ${upper.join()} ${outgoing.map((column) => integer[column]).join()}`;
  };
  return costsToGo.map(({ nodes }, costToGo) =>
    digestOf([program.sense, [...new Set(nodes.map(statesAfter))], edgesOf(costToGo, (node) => onwards[node])]),
  );
}
