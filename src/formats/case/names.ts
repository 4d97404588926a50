import { suggestion } from "../tables/columns.js";
import { Fault } from "../tables/findings.js";
import { keyOf, quoted } from "../tables/grid.js";
import { withoutUnit } from "../tables/unit-names.js";

/** Suggestions compare with every name, which a table that is wrong throughout would make slow. */
const MOST_SUGGESTIONS = 50;

/** The things of one kind. A reference may differ from the name in letter case and spacing, if only one fits. */
export class Names {
  readonly exact: ReadonlySet<string>;
  private readonly byKey = new Map<string, string | undefined>();
  private misses = 0;

  constructor(
    readonly kind: string,
    names: Iterable<string>,
  ) {
    this.exact = new Set(names);
    for (const name of this.exact) this.byKey.set(keyOf(name), this.byKey.has(keyOf(name)) ? undefined : name);
  }

  has(name: string): boolean {
    return this.byKey.has(keyOf(name));
  }

  /** An area is a column's heading, which a reference may repeat with its unit. */
  find(name: string): string | undefined {
    return this.exact.has(name) ? name : (this.byKey.get(keyOf(name)) ?? this.byKey.get(keyOf(withoutUnit(name))));
  }

  resolve(name: string): string | Fault {
    const found = this.find(name);
    if (found !== undefined) return found;
    const close = this.misses++ < MOST_SUGGESTIONS ? suggestion(name, this.exact) : "";
    const listed =
      this.exact.size > 0 && this.exact.size <= 8 ? `Use one of ${[...this.exact].join(", ")}` : "Mend the name";
    return new Fault(`There is no ${this.kind} ${quoted(name)}.${close || ` ${listed}, or add it.`}`);
  }
}

/** Items by a key of theirs, in order of first appearance. */
export function groupBy<Item, Key>(items: Iterable<Item>, keyFor: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const group = groups.get(keyFor(item));
    if (group) group.push(item);
    else groups.set(keyFor(item), [item]);
  }
  return groups;
}

/** Each item whose key an earlier one has, with that earlier one. */
export function repeats<Item>(items: Iterable<Item>, keyFor: (item: Item) => unknown): [repeat: Item, first: Item][] {
  return [...groupBy(items, keyFor).values()].flatMap(([first, ...rest]) =>
    rest.map((item): [Item, Item] => [item, first]),
  );
}
