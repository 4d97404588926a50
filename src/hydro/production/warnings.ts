/** Notices about curves that misbehave within the range in which they are used. */
import type { Study } from "../system.js";
import { levelAt, monotoneStretches, polynomialAt } from "./level.js";
import { efficiencyAt, netHead, productivityAt, unitHead } from "./output.js";
import { forebayOf, plantPhysics } from "./physics.js";
import { plantLimits } from "./limits.js";
import { evenlySpaced } from "./surface.js";
import type { Forebay, PlantPhysics } from "./types.js";

/** Regression polynomials often dip by a hair; a fall below this many metres is not worth a warning. */
const NOTABLE_FALL = 0.01;

const rounded = (value: number) => Number(value.toPrecision(4));

export function headWarnings(study: Study): string[] {
  const { system } = study;
  const ofReservoirs = system.reservoirs.flatMap(({ name }) => {
    const forebay = forebayOf(system, name);
    return forebay ? levelFaults(forebay).map((fault) => `Reservoir "${name}": ${fault}`) : [];
  });
  const ofPlants = plantPhysics(study).flatMap((plant) =>
    plant ? plantFaults(plant).map((fault) => `Plant "${plant.name}": ${fault}`) : [],
  );
  return [...ofReservoirs, ...ofPlants];
}

function levelFaults({ level, minVolume, maxVolume }: Forebay): string[] {
  const volumes = evenlySpaced(minVolume, maxVolume, level.kind === "level" ? 2 : 33);
  const levels = volumes.map((volume) => levelAt(level, volume));
  const missing = levels.findIndex(Number.isNaN);
  if (missing >= 0) {
    return [`its volume polynomial never rises through ${rounded(volumes[missing])} hm³. Check volume_0 to volume_4.`];
  }
  if (level.kind === "level") {
    const fall = worstFall(level.coefficients, minVolume, maxVolume);
    return fall ? [`its level ${fall} hm³, as the volume rises. Check level_0 to level_4.`] : [];
  }
  const faults = [];
  if (levels.some((value, index) => value < levels[index - 1] - NOTABLE_FALL)) {
    faults.push("its level falls as the volume rises. Check its level curve.");
  }
  if (
    level.kind === "points" &&
    (level.volumes[0] > minVolume || level.volumes[level.volumes.length - 1] < maxVolume)
  ) {
    faults.push("its rows in levels do not reach from min to max, so the curve is extended in a straight line.");
  }
  return faults;
}

function worstFall(coefficients: number[], low: number, high: number): string | undefined {
  const [worst] = monotoneStretches(coefficients, low, high)
    .map(([from, to]) => ({ from, to, metres: polynomialAt(coefficients, from) - polynomialAt(coefficients, to) }))
    .sort((first, second) => second.metres - first.metres);
  if (worst.metres < NOTABLE_FALL) return undefined;
  return `falls by ${rounded(worst.metres)} m between ${rounded(worst.from)} and ${rounded(worst.to)}`;
}

function plantFaults(plant: PlantPhysics): string[] {
  const { maxFlow } = plantLimits(plant);
  const { head, forebay } = plant;
  const faults = [];
  if (maxFlow > plant.largestSpill && head.tailrace.slice(1).some((term) => term !== 0)) {
    faults.push(
      `its limits allow ${rounded(maxFlow)} m³/s, more than its river can ever bring, so planes fit it coarsely. Give its true max_flow or max_mw.`,
    );
  }
  const fall = worstFall(head.tailrace, 0, 2 * maxFlow);
  if (fall) faults.push(`its tailrace ${fall} m³/s, as the outflow rises. Check tailrace_0 to tailrace_4.`);
  const lowest = netHead(plant, { volume: forebay.minVolume, flow: maxFlow, spill: 0 });
  const highest = netHead(plant, { volume: forebay.maxVolume, flow: 0, spill: 0 });
  if (head.productivityLine ? productivityAt(head, lowest) <= 0 : lowest <= 0) {
    faults.push(
      `it generates nothing at the minimum volume and full flow, where its net head is ${rounded(lowest)} m. Check the level, tailrace and head_loss.`,
    );
  }
  for (const group of head.units) {
    const surface = group.efficiency;
    if (!surface) continue;
    // A surface is seldom meant for a trickle, so a negative value there only keeps the unit off.
    const flows = evenlySpaced(group.minFlow || group.maxFlow / 2, group.maxFlow, 9);
    const values = evenlySpaced(lowest, highest, 9).flatMap((plantHead) =>
      flows.map((flow) => efficiencyAt(surface, flow, unitHead(group, plantHead, flow))),
    );
    const stray = [Math.max(...values), Math.min(...values)].find((value) => value > 1 || value < 0);
    if (stray === undefined) continue;
    faults.push(`a unit's efficiency reaches ${rounded(stray)}, outside 0 to 1. Check efficiency_0 to efficiency_5.`);
  }
  return faults;
}
