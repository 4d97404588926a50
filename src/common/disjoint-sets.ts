/** Union–find over 0, 1, …, size − 1. */
export class DisjointSets {
  private readonly parents: Int32Array;

  constructor(size: number) {
    this.parents = new Int32Array(size).map((_, index) => index);
  }

  find(member: number): number {
    const { parents } = this;
    while (parents[member] !== member) member = parents[member] = parents[parents[member]];
    return member;
  }

  join(left: number, right: number): void {
    this.parents[this.find(left)] = this.find(right);
  }
}
