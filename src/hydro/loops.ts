/** The loops of a network, around each of which Kirchhoff's voltage law holds. */

export interface Edge {
  from: string;
  to: string;
}

/** An edge by its index, taken from `from` to `to` (1) or the other way (−1). */
export interface Crossing {
  edge: number;
  direction: number;
}

/** By bus: the ways out of it. */
export type Exits = Map<string, (Crossing & { bus: string })[]>;

export function addExit(exits: Exits, { from, to }: Edge, edge: number, direction: number): void {
  const [start, bus] = direction > 0 ? [from, to] : [to, from];
  if (!exits.has(start)) exits.set(start, []);
  exits.get(start)!.push({ edge, direction, bus });
}

/** The way of fewest edges between two buses, from its end back; undefined if there is none. */
export function shortestWay(
  exits: Exits,
  start: string,
  end: string,
  isOpen: (edge: number) => boolean,
): Crossing[] | undefined {
  const reached = new Map<string, (Crossing & { before: string }) | undefined>([[start, undefined]]);
  for (const before of reached.keys()) {
    for (const { edge, direction, bus } of exits.get(before) ?? []) {
      if (!reached.has(bus) && isOpen(edge)) reached.set(bus, { edge, direction, before });
    }
    if (!reached.has(end)) continue;
    const way: Crossing[] = [];
    for (let step = reached.get(end); step; step = reached.get(step.before)) way.push(step);
    return way;
  }
  return undefined;
}

/**
 * Loops of which every other is a sum, each led by an edge that no earlier one has. The network is searched breadth
 * first, and each loop is the shortest among the edges met so far, which keeps the rows sparse.
 */
export function independentLoops(edges: Edge[], isInService: (edge: number) => boolean): Crossing[][] {
  const exits: Exits = new Map();
  edges.forEach((ends, edge) => {
    if (isInService(edge)) for (const direction of [1, -1]) addExit(exits, ends, edge, direction);
  });
  const [met, reached] = [new Set<number>(), new Set<string>()];
  const loops: Crossing[][] = [];
  for (const root of exits.keys()) {
    if (reached.has(root)) continue;
    const island = new Set([root]);
    for (const here of island) {
      reached.add(here);
      for (const { edge, direction, bus } of exits.get(here)!) {
        if (met.has(edge)) continue;
        if (island.has(bus))
          loops.push([{ edge, direction }, ...shortestWay(exits, bus, here, (each) => met.has(each))!]);
        island.add(bus);
        met.add(edge);
      }
    }
  }
  return loops;
}
