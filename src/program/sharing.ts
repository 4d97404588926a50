import { createHash } from "node:crypto";
import type { Noise, StageTemplate } from "./program.js";

function fingerprint(description: unknown, arrays: (Float64Array | Int32Array | Uint8Array)[]): string {
  const hash = createHash("sha256").update(JSON.stringify([description, arrays.map((array) => array.length)]));
  for (const array of arrays) hash.update(array);
  return hash.digest("base64");
}

/** A list in which equal items are stored once. */
export class SharedList<Item> {
  readonly items: Item[] = [];
  private readonly indices = new Map<string, number>();

  constructor(private readonly keyOf: (item: Item) => string) {}

  /** The index of the item, or of an equal one that came before. */
  add(item: Item): number {
    const key = this.keyOf(item);
    if (!this.indices.has(key)) this.indices.set(key, this.items.push(item) - 1);
    return this.indices.get(key)!;
  }
}

export const sharedTemplates = () =>
  new SharedList<StageTemplate>((stage) =>
    fingerprint(
      [stage.columnNames, stage.rowNames, stage.stateNames, stage.constant],
      [
        ...[stage.cost, stage.lower, stage.upper, stage.integer, stage.rowLower, stage.rowUpper, stage.lazy],
        ...[stage.rows.starts, stage.rows.indices, stage.rows.values, stage.incoming, stage.outgoing],
      ],
    ),
  );

export const sharedNoises = () =>
  new SharedList<Noise>((noise) => fingerprint([noise.targets, noise.labels], [noise.values, noise.probabilities]));
