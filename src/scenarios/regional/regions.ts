/** Groups series that are wet and dry together. */
import { dot, indicesUpTo } from "../../common/arrays.js";
import { scoreOf, type Panel, type Regions } from "./panel.js";

/**
 * Ward's clustering of the series' scores, each weighted by its usual deviation in MW, so that small streams join a
 * large river and do not take a region of their own. Returns the groupings into 1, 2… `most` regions, which are nested.
 * Regions, and the members of each, come largest first.
 */
export function nestedRegions({ anomalies, deviations, seasons }: Panel, most: number): Regions[] {
  const members = indicesUpTo(deviations[0].length);
  const scores = members.map((member) =>
    Float64Array.from(anomalies, (row, stage) => scoreOf(row[member], deviations[stage % seasons][member])),
  );
  const sizes = members.map((member) => Math.hypot(...deviations.map((row) => row[member])) || Number.MIN_VALUE);
  const masses = [...sizes];
  const squares = scores.map((own) => dot(own, own));
  const costs = members.map(() => new Float64Array(members.length));
  for (const first of members) {
    for (let second = 0; second < first; second++) {
      const distance = squares[first] + squares[second] - 2 * dot(scores[first], scores[second]);
      costs[first][second] = costs[second][first] = distance / (1 / masses[first] + 1 / masses[second]);
    }
  }

  const groups = new Map(members.map((member) => [member, [member]]));
  const groupings: Regions[] = [];
  for (;;) {
    const active = [...groups.keys()];
    if (active.length <= most) {
      groupings[active.length - 1] = active
        .toSorted((first, second) => masses[second] - masses[first])
        .map((group) => groups.get(group)!.toSorted((first, second) => sizes[second] - sizes[first]));
    }
    if (active.length === 1) return groupings;
    const [kept, merged] = cheapestPair(costs, active);
    for (const other of active) {
      if (other === kept || other === merged) continue;
      const toBoth =
        (masses[kept] + masses[other]) * costs[kept][other] + (masses[merged] + masses[other]) * costs[merged][other];
      costs[kept][other] = costs[other][kept] =
        (toBoth - masses[other] * costs[kept][merged]) / (masses[kept] + masses[merged] + masses[other]);
    }
    masses[kept] += masses[merged];
    groups.get(kept)!.push(...groups.get(merged)!);
    groups.delete(merged);
  }
}

function cheapestPair(costs: Float64Array[], active: number[]): [number, number] {
  let [first, second] = active;
  for (let row = 0; row < active.length; row++) {
    const from = costs[active[row]];
    for (let column = row + 1; column < active.length; column++) {
      if (from[active[column]] < costs[first][second]) [first, second] = [active[row], active[column]];
    }
  }
  return [first, second];
}
