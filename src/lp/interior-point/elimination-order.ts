/**
 * Approximate minimum degree: an order of elimination that keeps the factors of a symmetric matrix sparse. Eliminating
 * a node joins its neighbours in a clique, which is kept as one list instead of as edges.
 */

export interface Elimination {
  /** The nodes, first to last. */
  order: Int32Array;
  /** By node: those that it is joined to when its turn comes, which is its column's pattern in the factor. */
  cliques: number[][];
}

/** `neighbors` lists each edge at both its ends, and is used up. */
export function eliminateByDegree(neighbors: number[][]): Elimination {
  const count = neighbors.length;
  const order = new Int32Array(count);
  const cliques: number[][] = neighbors.map(() => []);
  /** By node: the live cliques that hold it, each named by the node whose elimination made it. */
  const memberships: number[][] = neighbors.map(() => []);
  const isAbsorbed = new Uint8Array(count);
  const [joinedAt, countedAt, outsiders] = [0, 1, 2].map(() => new Int32Array(count).fill(-1));
  const queue = new DegreeQueue(neighbors.map(({ length }) => length));

  for (let turn = 0; turn < count; turn++) {
    const pivot = (order[turn] = queue.takeLeast());
    const clique = cliques[pivot];
    joinedAt[pivot] = turn;
    for (const nodes of [neighbors[pivot], ...memberships[pivot].map((earlier) => cliques[earlier])]) {
      for (const node of nodes) {
        if (joinedAt[node] !== turn) clique.push(node);
        joinedAt[node] = turn;
      }
    }
    for (const earlier of memberships[pivot]) isAbsorbed[earlier] = 1;

    for (const node of clique) {
      for (const other of memberships[node]) {
        if (countedAt[other] !== turn) outsiders[other] = cliques[other].length;
        countedAt[other] = turn;
        if (--outsiders[other] === 0) isAbsorbed[other] = 1;
      }
    }
    for (const node of clique) {
      keepOnly(neighbors[node], (other) => joinedAt[other] !== turn);
      keepOnly(memberships[node], (other) => !isAbsorbed[other]);
      let degree = neighbors[node].length + clique.length - 1;
      for (const other of memberships[node]) degree += outsiders[other];
      memberships[node].push(pivot);
      queue.move(node, Math.min(degree, count - turn));
    }
  }
  return { order, cliques };
}

function keepOnly(list: number[], isKept: (item: number) => boolean): void {
  let length = 0;
  for (const item of list) if (isKept(item)) list[length++] = item;
  list.length = length;
}

/** Nodes by degree. A node that moves leaves a stale entry behind, which is skipped. */
class DegreeQueue {
  private readonly buckets: number[][] = [];
  private least = 0;

  constructor(private readonly degrees: number[]) {
    for (let node = degrees.length - 1; node >= 0; node--) this.move(node, degrees[node]);
  }

  move(node: number, degree: number): void {
    while (this.buckets.length <= degree) this.buckets.push([]);
    this.buckets[degree].push(node);
    this.degrees[node] = degree;
    this.least = Math.min(this.least, degree);
  }

  takeLeast(): number {
    for (;;) {
      const node = this.buckets[this.least].pop();
      if (node === undefined) this.least++;
      else if (this.degrees[node] === this.least) {
        this.degrees[node] = -1;
        return node;
      }
    }
  }
}
