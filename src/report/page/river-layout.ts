/** Places rivers on a grid, as a railway map does: water runs left to right, and each tributary has its own row. */

export interface Place {
  column: number;
  row: number;
}

interface Basin {
  places: Map<string, Place>;
  columns: number;
  rows: number;
}

/** `downstream` gives each site's next one. The grid is `columns` wide, or as wide as the longest river. */
export function layOutRivers(downstream: ReadonlyMap<string, string | undefined>, columns: number): Map<string, Place> {
  const basins = findBasins(downstream).sort((a, b) => b.places.size - a.places.size);
  const width = Math.max(columns, ...basins.map((basin) => basin.columns));
  const placed = new Map<string, Place>();
  // The first free column of each row; a basin goes to the highest rows that have room for it.
  const edges: number[] = [];
  for (const basin of basins) {
    const leftAt = (top: number) => Math.max(0, ...edges.slice(top, top + basin.rows));
    let top = 0;
    while (leftAt(top) + basin.columns > width) top++;
    const left = leftAt(top);
    for (const [name, { column, row }] of basin.places) placed.set(name, { column: left + column, row: top + row });
    for (let row = top; row < top + basin.rows; row++) edges[row] = left + basin.columns;
  }
  return placed;
}

function findBasins(downstream: ReadonlyMap<string, string | undefined>): Basin[] {
  const upstream = new Map([...downstream.keys()].map((name) => [name, [] as string[]]));
  const mouths: string[] = [];
  const joined = new Map<string, string>();
  for (const [name, next] of downstream) {
    let end = next;
    while (end !== undefined && joined.has(end)) end = joined.get(end);
    // A reach that would close a circle is left out of the layout.
    if (next === undefined || !upstream.has(next) || end === name) mouths.push(name);
    else {
      upstream.get(next)?.push(name);
      joined.set(name, next);
    }
  }
  return mouths.map((mouth) => layOutBasin(mouth, upstream));
}

function layOutBasin(mouth: string, upstream: ReadonlyMap<string, string[]>): Basin {
  const lengths = new Map<string, number>();
  const lengthOf = (name: string): number => {
    if (!lengths.has(name)) lengths.set(name, 1 + Math.max(0, ...(upstream.get(name) ?? []).map(lengthOf)));
    return lengths.get(name) ?? 1;
  };
  const columns = lengthOf(mouth);
  const places = new Map<string, Place>();
  // The last used column of each row. Rivers are placed from their sources down, so a row fills from the left.
  const ends: number[] = [];
  const place = (name: string, column: number, row: number): void => {
    places.set(name, { column, row });
    ends[row] = Math.max(ends[row] ?? -1, column);
    const [stem, ...tributaries] = (upstream.get(name) ?? []).toSorted((a, b) => lengthOf(b) - lengthOf(a));
    if (stem !== undefined) place(stem, column - 1, row);
    for (const tributary of tributaries) {
      const source = column - lengthOf(tributary);
      place(
        tributary,
        column - 1,
        Math.max(
          row,
          ends.findLastIndex((end) => end >= source),
        ) + 1,
      );
    }
  };
  place(mouth, columns - 1, 0);
  return { places, columns, rows: ends.length };
}
