/** The named sets of an RHS, RANGES or BOUNDS section. */

export interface SetEntry {
  set: string;
  /** Each number that the entry gives, such as a column's upper bound. */
  places: string[];
}

/**
 * MPS means several sets as alternatives, of which the first counts, but some writers name each entry as they please.
 * So a set is left out only if it gives a number that an earlier one has given.
 */
export function entriesInUse<Entry extends SetEntry>(section: string, entries: Entry[], notices: Set<string>): Entry[] {
  const placesBySet = new Map<string, string[]>();
  for (const { set, places } of entries) {
    if (!placesBySet.has(set)) placesBySet.set(set, []);
    placesBySet.get(set)!.push(...places);
  }
  const owners = new Map<string, string>();
  const used = new Set([""]);
  for (const [set, places] of placesBySet) {
    if (set === "") continue;
    const rival = owners.get(places.find((place) => owners.has(place))!);
    if (rival !== undefined) {
      notices.add(`The core has several ${section} sets; "${rival}" is used and "${set}" is not.`);
      continue;
    }
    used.add(set);
    for (const place of places) owners.set(place, set);
  }
  const [, first, second] = used;
  if (second !== undefined) {
    notices.add(
      `The core's ${section} sets, such as "${first}" and "${second}", give different numbers, so all of them are ` +
        "used. Some readers use only the first.",
    );
  }
  return entries.filter(({ set }) => used.has(set));
}
