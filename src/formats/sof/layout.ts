/** Where versions 0.1 and 1 keep the same things. */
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

function layoutOfVersion1(json: JsonValue): Layout {
  json.only("version", "name", "author", "date", "description", "root", "nodes", "subproblems", "validation_scenarios");
  const subproblems = new Map(json.get("subproblems").entries());
  for (const subproblem of subproblems.values()) subproblem.only("state_variables", "random_variables", "subproblem");
  const root = json.get("root");
  return {
    initialState: root
      .get("state_variables")
      .entries()
      .map(([name, value]) => [name, value.number()]),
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
    initialState: root
      .get("state_variables")
      .entries()
      .map(([name, state]) => [name, state.get("initial_value").number()]),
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
  if (major === 1) return layoutOfVersion1(json);
  if (major === 0 && minor === 1) return layoutOfVersion0(json);
  throw version.error(`StochOptFormat ${major}.${minor} is not supported; versions 0.1 and 1 are.`);
}
