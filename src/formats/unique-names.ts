/** Hands out names, adding _2, _3, ... to any that is taken. */
export class UniqueNames {
  /** For each name that is taken, the last suffix tried. */
  private readonly suffixes = new Map<string, number>();

  take(wanted: string): string {
    let name = wanted;
    let suffix = this.suffixes.get(wanted) ?? 1;
    while (this.suffixes.has(name)) name = `${wanted}_${++suffix}`;
    this.suffixes.set(wanted, suffix).set(name, 1);
    return name;
  }
}

export function uniqueNames(names: readonly string[]): string[] {
  const taken = new UniqueNames();
  return names.map((name) => taken.take(name));
}
