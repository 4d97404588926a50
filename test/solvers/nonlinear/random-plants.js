/** Seeded random plants with units that are switched on and off, and their best plans by brute force. */
import { randomStream } from "../../../dist/src/common/random.js";
import { headCase, HOURS } from "./cases.js";

const CHEAP_MW = 60;

/** Flow limits are whole numbers, so that a search over whole m³/s meets them. */
export function randomPlant(seed, stages) {
  const random = randomStream(seed, "units");
  const whole = (low, high) => low + Math.floor((high - low + 1) * random());
  const groups = whole(1, 2);
  const units = Array.from({ length: groups }, () => {
    const maxFlow = whole(25, 45);
    const [bestFlow, drop] = [maxFlow * (0.7 + 0.2 * random()), [0, 0.3, 0.7][whole(0, 2)]];
    const isZoned = random() < 0.3;
    return {
      ...{ plant: "Dam", count: whole(1, 4 - groups), max_mw: whole(85, 120) * 0.01 * maxFlow, max_flow: maxFlow },
      min_flow: [0, 1, Math.round(0.35 * maxFlow), Math.round(0.7 * maxFlow)][whole(0, 3)],
      loss_factor: drop && 0.002 * random(),
      ...{ efficiency_0: 0.92 - drop, efficiency_1: (2 * drop) / bestFlow, efficiency_4: -drop / bestFlow ** 2 },
      forbidden_from: isZoned ? Math.round(0.5 * maxFlow) : undefined,
      forbidden_to: isZoned ? Math.round(0.8 * maxFlow) : undefined,
    };
  });
  const fullFlow = units.reduce((total, { count, max_flow }) => total + count * max_flow, 0);
  return {
    units,
    water: whole(10, Math.min(200, Math.round(0.9 * stages * fullFlow))),
    rise: 0.1 * random(),
    tailrace: 0.04 * random(),
    demands: Array.from({ length: stages }, () => CHEAP_MW + whole(0, fullFlow)),
  };
}

export const caseOf = ({ units, water, rise, tailrace, demands }) =>
  headCase({
    lake: { initial: water, level_1: rise },
    plant: { max_mw: 500, max_flow: 300, tailrace_0: 0, tailrace_1: tailrace },
    settings: { stages: demands.length },
    tables: {
      units,
      demand: demands.map((Town, index) => ({ stage: index + 1, Town })),
      deficit: [{ depth: 1, cost: 500 }],
      thermals: [
        { name: "Coal", area: "Town", max_mw: CHEAP_MW, cost: 20 },
        { name: "Oil", area: "Town", max_mw: 300, cost: 100 },
      ],
    },
  });

/** By flow in steps of `step`: the most that the units give from exactly that flow, over every way to share it. */
export function outputsAt(units, head, step) {
  let best = [0];
  for (const unit of units.flatMap((group) => Array(group.count).fill(group))) {
    const next = best.slice();
    for (let steps = unit.min_flow / step; steps <= unit.max_flow / step; steps++) {
      const flow = steps * step;
      if (flow > unit.forbidden_from && flow < unit.forbidden_to) continue;
      const efficiency = unit.efficiency_0 + unit.efficiency_1 * flow + unit.efficiency_4 * flow ** 2;
      const mw = 0.00981 * efficiency * (head - unit.loss_factor * flow ** 2) * flow;
      if (mw > unit.max_mw) continue;
      best.forEach((others, used) => (next[used + steps] = Math.max(next[used + steps] ?? 0, others + mw)));
    }
    best = next;
  }
  return best;
}

/** The least cost of a stage that starts with `volume` and lets out `outflow`. */
function stageCost({ units, rise, tailrace, demands }, stage, volume, outflow, step) {
  const outputs = outputsAt(units, 100 + rise * (volume - outflow / 2) - tailrace * outflow, step);
  const usable = outputs.filter((mw, steps) => steps * step <= outflow + 1e-6 && mw <= demands[stage] + 1e-6);
  const thermalMw = demands[stage] - Math.max(...usable);
  return HOURS * (20 * thermalMw + 80 * Math.max(0, thermalMw - CHEAP_MW));
}

/** Over every split of the water in whole hm³. Any left after the last stage is spilled or kept, whichever costs less. */
export function bruteForce(plant) {
  const known = new Map();
  const costFrom = (stage, volume) => {
    if (stage === plant.demands.length) return 0;
    const key = `${stage} ${volume}`;
    const outflows = Array.from({ length: volume + 1 }, (_, outflow) => outflow);
    const costOf = (outflow) => stageCost(plant, stage, volume, outflow, 1) + costFrom(stage + 1, volume - outflow);
    if (!known.has(key)) known.set(key, Math.min(...outflows.map(costOf)));
    return known.get(key);
  };
  return costFrom(0, plant.water);
}
