/**
 * Cuts in SDDP.jl's JSON. There a cut is written about the state at which it was made, and bounds the cost-to-go with the
 * node's discount in it, since SDDP.jl discounts by its edge probabilities.
 */
import { dot, largestMagnitude } from "../common/arrays.js";
import type { Cut } from "../engine/results.js";
import type { Program } from "../program/program.js";
import { readBytes, writeFileAtomic } from "./files.js";
import { JsonValue } from "./json-value.js";
import { addUpMultiCuts } from "./sddp-multi-cuts.js";
import { commonStateNames } from "./sof/state-names.js";
import type { FileProgram } from "./standard-problem.js";
import { uniqueNames } from "./unique-names.js";

export interface NodeCuts {
  node: number;
  cuts: Cut[];
}

const stateNamesOf = (program: Program, node: number) =>
  uniqueNames(program.templates[program.nodes[node].template].stateNames);
const nodeNamesOf = (program: Program) => uniqueNames(program.nodes.map((node) => node.name));

/** States go by their names in the exported StochOptFormat file, which is the model that SDDP.jl will have. */
export function writeSddpCuts(path: string, program: Program, list: readonly NodeCuts[]): void {
  const nodeNames = nodeNamesOf(program);
  const names = commonStateNames(program);
  const document = list.map(({ node, cuts }) => {
    const { discount } = program.nodes[node];
    const byName = (values: Float64Array, factor: number) =>
      Object.fromEntries(names.map((name, at) => [name, factor * (values.at(at) ?? 0)]));
    const single_cuts = cuts.map(({ intercept, slopes, state }) => ({
      intercept: discount * (intercept + dot(slopes, state)),
      coefficients: byName(slopes, discount),
      state: byName(state, 1),
    }));
    return { node: nodeNames[node], single_cuts, multi_cuts: [], risk_set_cuts: [] };
  });
  writeFileAtomic(path, `${JSON.stringify(document)}\n`);
}

/** A slope this much below the others is a solver's zero. */
const ZERO_SLOPE = 1e-9;

interface StateNames {
  /** The node's own, and those of an exported file, which may be more. */
  own: string[];
  common: string[];
  /** SDDP.jl gives every node every state of the model, with a slope of 0 where the node passes none on. */
  anywhere: Map<string, string>;
}

function readCut(json: JsonValue, { own, common, anywhere }: StateNames, discount: number): Cut {
  if (discount === 0) throw json.error("the node's discount is 0, so it has no future to bound.");
  const coefficients = json.get("coefficients");
  const point = json.optional("state");
  const names = common.every((name) => coefficients.optional(name)) ? common.slice(0, own.length) : own;
  for (const [name, value] of [...coefficients.entries(), ...(point?.entries() ?? [])])
    value.lookUp(anywhere, "state", name);
  const slopes = Float64Array.from(names, (name) => coefficients.get(name).number() / discount);
  const zero = ZERO_SLOPE * Math.max(1, largestMagnitude(slopes));
  for (const [name, slope] of coefficients.entries()) {
    if (Math.abs(slope.number()) > zero && !names.includes(name))
      throw slope.error(`this node passes on no state "${name}", so its coefficient must be 0.`);
  }
  const state = Float64Array.from(names, (name) => point?.optional(name)?.number() ?? 0);
  return { intercept: json.get("intercept").number() / discount - dot(slopes, state), slopes, state, iteration: 0 };
}

/** Nodes and states are matched by name. Nothing can check that the cuts were made for this program's numbers. */
export function readSddpCuts(path: string, program: FileProgram): NodeCuts[] {
  const nodes = new Map(nodeNamesOf(program).map((name, node) => [name, node]));
  const leftOut = new Set(program.leftOutNodes);
  const common = commonStateNames(program);
  const named = program.templates.flatMap(({ stateNames, columnNames }) => [
    ...uniqueNames(stateNames),
    ...columnNames,
  ]);
  const anywhere = new Map([...common, ...named].map((name) => [name, name]));
  const sign = program.sense === "maximize" ? -1 : 1;
  return JsonValue.parse(readBytes(path), path)
    .list()
    .filter(
      (json) => !leftOut.has(json.only("node", "single_cuts", "multi_cuts", "risk_set_cuts").get("node").string()),
    )
    .map((json) => {
      const node = json.get("node").lookUp(nodes, "node");
      const names = { own: stateNamesOf(program, node), common, anywhere };
      const read = (cut: JsonValue) => readCut(cut, names, program.nodes[node].discount);
      const single = json.optional("single_cuts")?.list() ?? [];
      const cuts = single.map((cut) => read(cut.only("intercept", "coefficients", "state")));
      return { node, cuts: cuts.concat(addUpMultiCuts(json, sign, read)) };
    });
}
