/** Where the versions keep the same things. 0.2 and 0.3 are laid out like 1. */
import type { JsonValue } from "../json-value.js";

export type FileEdge = [to: string, probability: JsonValue];

export interface FileNode {
  name: string;
  json: JsonValue;
  /** Holds state_variables, random_variables and the model. Nodes that share it hold the same object. */
  subproblem: JsonValue;
  successors: FileEdge[];
}

export interface Layout {
  initialState: [name: string, value: number][];
  first: FileEdge[];
  nodes: FileNode[];
  scenarios: JsonValue[][];
}

const KEYS = [
  "version",
  "name",
  "author",
  "date",
  "description",
  "root",
  "nodes",
  "subproblems",
  "validation_scenarios",
];

/** Up to version 0.2, each value is wrapped in an object. */
function initialStateOf(root: JsonValue, isWrapped: boolean): Layout["initialState"] {
  const states = root.get("state_variables").entries();
  return states.map(([name, state]) => [name, (isWrapped ? state.get("initial_value") : state).number()]);
}

function layoutOfVersion1(json: JsonValue, isVersion02: boolean): Layout {
  // The schema of 0.2 still allows a list of edges, beside the successors that it requires.
  json.only(...KEYS, ...(isVersion02 ? ["edges"] : []));
  const subproblems = new Map(json.get("subproblems").entries());
  for (const subproblem of subproblems.values()) subproblem.only("state_variables", "random_variables", "subproblem");
  const root = json.get("root");
  return {
    initialState: initialStateOf(root, isVersion02),
    first: root.get("successors").entries(),
    nodes: json
      .get("nodes")
      .entries()
      .map(([name, node]) => ({
        name,
        json: node.only("subproblem", "realizations", "successors"),
        subproblem: node.get("subproblem").lookUp(subproblems, "subproblem"),
        successors: node.optional("successors")?.entries() ?? [],
      })),
    scenarios:
      json
        .optional("validation_scenarios")
        ?.list()
        .map((scenario) => scenario.list()) ?? [],
  };
}

/** An edge that the successors lack would be lost in silence. */
function requireListedEdges(layout: Layout, json: JsonValue): Layout {
  const successorsOf = new Map(layout.nodes.map(({ name, successors }) => [name, successors]));
  for (const edge of json.optional("edges")?.list() ?? []) {
    const [from, to] = [edge.get("from").string(), edge.get("to").string()];
    const listed = (successorsOf.get(from) ?? layout.first).find(([name]) => name === to);
    if (listed?.[1].raw !== edge.get("probability").raw)
      throw edge.error(`the successors of "${from}" do not have this edge; version 0.2 goes by those.`);
  }
  return layout;
}

function layoutOfVersion0(json: JsonValue): Layout {
  const root = json.get("root");
  const nodes = json
    .get("nodes")
    .entries()
    .map(([name, node]): FileNode => {
      node.only("state_variables", "random_variables", "realizations", "subproblem");
      return { name, json: node, subproblem: node, successors: [] };
    });
  const first: FileEdge[] = [];
  const edgesFrom = new Map(nodes.map((node) => [node.name, node.successors]));
  const rootName = root.get("name");
  if (edgesFrom.has(rootName.string())) throw rootName.error("a node has the same name as the root.");
  edgesFrom.set(rootName.string(), first);
  for (const edge of json.get("edges").list()) {
    edge
      .get("from")
      .lookUp(edgesFrom, "node")
      .push([edge.get("to").string(), edge.get("probability")]);
  }
  return {
    initialState: initialStateOf(root, true),
    first,
    nodes,
    scenarios:
      json
        .optional("test_scenarios")
        ?.list()
        .map((scenario) => scenario.get("scenario").list()) ?? [],
  };
}

export function readLayout(json: JsonValue): Layout {
  const version = json.get("version");
  const [major, minor] = [version.get("major").number(), version.get("minor").number()];
  if (major === 1 || (major === 0 && minor === 3)) return layoutOfVersion1(json, false);
  if (major === 0 && minor === 2) return requireListedEdges(layoutOfVersion1(json, true), json);
  if (major === 0 && minor === 1) return layoutOfVersion0(json);
  throw version.error(`StochOptFormat ${major}.${minor} is not supported; versions 0.1 to 0.3 and 1 are.`);
}
