import type { PowerSystem } from "./system.js";

/** By reservoir: the area of the first plant that its water reaches, by spilling or else by a canal. */
export function reservoirAreas({
  reservoirs,
  plants,
  canals,
}: Pick<PowerSystem, "reservoirs" | "plants" | "canals">): (string | undefined)[] {
  const spillsTo = new Map(reservoirs.map(({ name, spillsTo }) => [name, spillsTo]));
  return reservoirs.map(({ name }) => {
    const reached = new Set([name]);
    for (const site of reached) {
      const plant = plants.find(({ reservoir }) => reservoir === site);
      if (plant) return plant.area;
      const outlets = [spillsTo.get(site), ...canals.filter(({ from }) => from === site).map(({ to }) => to)];
      for (const outlet of outlets) if (outlet !== undefined) reached.add(outlet);
    }
    return undefined;
  });
}
