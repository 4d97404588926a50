import { basename } from "node:path";
import { compileVarying } from "../../program/draft.js";
import { foldLattice } from "../../program/fold-lattice.js";
import { readBytes } from "../files.js";
import { JsonValue } from "../json-value.js";
import { type FileProgram, findCompanion, type StandardProblem } from "../standard-problem.js";
import { readLattice } from "./lattice.js";
import { readProblem } from "./problem.js";

export function readMsp(path: string, stem: string): StandardProblem {
  const notices = new Set<string>();
  const json = JsonValue.parse(readBytes(path), path).only("version", "name", "maximize", "variables", "constraints");
  const version = json.optional("version");
  if (version && !/^MSMLP 1(\.|$)/.test(version.string())) {
    throw version.error(`the version "${version.string()}" is not supported; MSMLP 1.1 is.`);
  }
  const { drafts, randomNames } = readProblem(json);
  const latticeFile = findCompanion(path, stem, [".lattice.json"]);
  const latticeJson = JsonValue.parse(readBytes(latticeFile), latticeFile);
  const lattice = readLattice(latticeJson, randomNames, notices);
  const layers = lattice.map((nodes, stage) => ({
    stage: compileVarying(
      drafts[stage],
      nodes.map((node) => node.values),
    ),
    nodes,
  }));
  const graph = foldLattice(
    layers,
    lattice[0].map((_, node) => ({ node, probability: 1 / lattice[0].length })),
  );
  const isChain = graph.nodes.length === layers.length;
  const kept = new Set(graph.nodes.map(({ name }) => name));
  const leftOutNodes = isChain ? [] : latticeJson.entries().flatMap(([id]) => (kept.has(id) ? [] : id));
  if (isChain) graph.nodes.forEach((node, stage) => (node.name = String(stage)));
  if (graph.root.length > 1 || graph.noises[graph.nodes[0].noise].probabilities.length > 1) {
    notices.add(`The ${lattice[0].length} nodes of stage 0 are taken as equally likely, each with its own decision.`);
  }
  const program: FileProgram = {
    name: json.optional("name")?.string() || basename(stem),
    sense: json.get("maximize").boolean() ? "maximize" : "minimize",
    ...graph,
    initialState: new Float64Array(0),
    caveats: [],
    ...(leftOutNodes.length > 0 && { leftOutNodes }),
  };
  return { program, files: [path, latticeFile], notices: [...notices] };
}
