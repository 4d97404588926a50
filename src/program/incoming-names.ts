import type { Program } from "./program.js";

/** The names of the states that enter a node: those under which the node before passes them on. */
export function incomingNames({ nodes, templates }: Program, node: number): string[] {
  const before = nodes.find(({ successors }) => successors.some((edge) => edge.node === node));
  if (before) return templates[before.template].stateNames;
  // The initial state has no names of its own. A column that is named after the state in its place stands for it.
  const { incoming, columnNames, stateNames } = templates[nodes[node].template];
  return Array.from(incoming, (column, place) => {
    const own = stateNames.at(place);
    return own !== undefined && columnNames[column].includes(own) ? own : columnNames[column];
  });
}
