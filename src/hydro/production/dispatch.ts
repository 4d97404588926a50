/**
 * The best way to share a flow among unlike units. Branch and bound chooses how many units of each group run in each
 * allowed band of flow; for each choice that survives, flow is traded between pairs until no trade gains.
 */
import { bisect } from "./level.js";
import type { UnitGroup } from "./types.js";

/** One unit's output at a flow, before its `maxMw`. */
export type UnitOutput = (group: UnitGroup, flow: number) => number;

/** A range of flow in which a running unit may sit. */
interface Band {
  low: number;
  high: number;
  outputMw(flow: number): number;
}

/** Units that carry the same flow each. */
interface Lot {
  band: Band;
  count: number;
  flow: number;
}

const BAND_SAMPLES = 48;
const TRADE_SAMPLES = 8;
const RELATIVE_GAIN = 1e-10;
const GOLDEN_SHARE = (3 - Math.sqrt(5)) / 2;
const UNUSED_FLOW: Band = { low: 0, high: Infinity, outputMw: () => 0 };

export interface Dispatch {
  mw: number;
  /** What the running units take. */
  flow: number;
}

const better = (first: Dispatch, second: Dispatch): Dispatch => (second.mw > first.mw ? second : first);

/** The most that the units can generate from at most `flow`; what they cannot use passes them by. */
export function bestDispatch(groups: readonly UnitGroup[], unitOutput: UnitOutput, flow: number): Dispatch {
  const bands = groups.map((group) => allowedBands(group, unitOutput));
  const { prices, profits } = priceBands(bands);
  const laterProfits = profitsFromEachGroup(groups, profits, prices.length);
  let best: Dispatch = { mw: 0, flow: 0 };

  /** For any price of water, output is at most the water's worth plus each running unit's best profit. */
  const visit = (group: number, band: number, idle: number, lots: Lot[], earned: number[], spare: number): void => {
    if (group === groups.length) {
      best = better(best, bestSharing(lots, spare));
      return;
    }
    const current = bands[group][band];
    const isLast = band === bands[group].length - 1;
    const choices = [];
    for (let count = 0; count <= idle && count * current.low <= spare + flow * 1e-12; count++) {
      const total = earned.map((sum, price) => sum + count * profits[group][band][price]);
      const rest = (price: number) => (isLast ? 0 : (idle - count) * Math.max(0, profits[group][band + 1][price]));
      const bound = Math.min(...total.map((sum, price) => sum + rest(price) + laterProfits[group + 1][price]));
      choices.push({ count, total, bound });
    }
    for (const { count, total, bound } of choices.sort((first, second) => second.bound - first.bound)) {
      if (bound <= best.mw * (1 + RELATIVE_GAIN)) break;
      const next = count > 0 ? [...lots, { band: current, count, flow: current.low }] : lots;
      const left = Math.max(0, spare - count * current.low);
      if (isLast) visit(group + 1, 0, groups[group + 1]?.count ?? 0, next, total, left);
      else visit(group, band + 1, idle - count, next, total, left);
    }
  };
  const waterWorth = prices.map((price) => price * flow);
  visit(0, 0, groups[0].count, [], waterWorth, flow);
  return best;
}

/** One band, or two around a forbidden zone; each ends where the generator is full. */
function allowedBands(group: UnitGroup, unitOutput: UnitOutput): Band[] {
  const { minFlow, maxFlow, maxMw, forbidden } = group;
  const ranges = forbidden
    ? [
        [minFlow, Math.min(maxFlow, forbidden.from)],
        [Math.max(minFlow, forbidden.to), maxFlow],
      ].filter(([low, high]) => low <= high)
    : [[minFlow, maxFlow]];
  if (ranges.length === 0) return [{ ...UNUSED_FLOW, high: 0 }];
  const hasRoom = (flow: number) => unitOutput(group, flow) <= maxMw;
  const outputMw = (flow: number) => Math.min(maxMw, unitOutput(group, flow));
  return ranges.map(([low, high]) => ({ low, high: hasRoom(high) ? high : bisect(low, high, hasRoom), outputMw }));
}

/** Trial prices of water in MW per m³/s, and by group, band and price the most that one unit earns above them. */
function priceBands(bands: Band[][]): { prices: number[]; profits: number[][][] } {
  const curves = bands.map((ofGroup) => ofGroup.map(sampleBand));
  const bestRatios = curves
    .flat()
    .map(({ flows, outputs }) => Math.max(...flows.map((flow, sample) => (flow > 0 ? outputs[sample] / flow : 0))));
  const top = Math.max(...bestRatios);
  const prices = [0, ...bestRatios, ...[0.4, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 1.05, 1.15].map((share) => share * top)];
  const profitOf = ({ flows, outputs }: ReturnType<typeof sampleBand>, price: number) =>
    flows.reduce((most, flow, sample) => Math.max(most, outputs[sample] - price * flow), -Infinity);
  const profits = curves.map((ofGroup) => ofGroup.map((curve) => prices.map((price) => profitOf(curve, price))));
  return { prices, profits };
}

function sampleBand(band: Band): { flows: number[]; outputs: number[] } {
  const flows = [];
  for (let sample = 0; sample <= BAND_SAMPLES; sample++) {
    flows.push(band.low + ((band.high - band.low) * sample) / BAND_SAMPLES);
  }
  return { flows, outputs: flows.map((flow) => band.outputMw(flow)) };
}

function profitsFromEachGroup(groups: readonly UnitGroup[], profits: number[][][], priceCount: number): number[][] {
  const sums = [new Array<number>(priceCount).fill(0)];
  for (let group = groups.length - 1; group >= 0; group--) {
    const bestBand = (price: number) => Math.max(0, ...profits[group].map((byPrice) => byPrice[price]));
    sums.unshift(sums[0].map((sum, price) => sum + groups[group].count * bestBand(price)));
  }
  return sums;
}

/** Like units share equally, except that one may do better alone, on the convex foot of its curve. */
function bestSharing(committed: Lot[], spare: number): Dispatch {
  const room = committed.reduce((sum, { band, count }) => sum + count * (band.high - band.low), 0);
  const share = room > 0 ? Math.min(1, spare / room) : 0;
  const lots = committed.map((lot) => ({ ...lot, flow: lot.band.low + share * (lot.band.high - lot.band.low) }));
  lots.push({ band: UNUSED_FLOW, count: 1, flow: Math.max(0, spare - room) });
  let best = tradeUntilSettled(lots);
  for (const divided of lots.filter(({ count }) => count > 1)) {
    const split = lots.map((lot) => ({ ...lot, count: lot === divided ? lot.count - 1 : lot.count }));
    best = better(best, tradeUntilSettled([...split, { ...divided, count: 1 }]));
  }
  return best;
}

function tradeUntilSettled(lots: Lot[]): Dispatch {
  const totalMw = () => lots.reduce((sum, { band, count, flow }) => sum + count * band.outputMw(flow), 0);
  let total = totalMw();
  for (let sweep = 0; sweep < 50; sweep++) {
    for (let first = 0; first < lots.length; first++) {
      for (let second = first + 1; second < lots.length; second++) trade(lots[first], lots[second]);
    }
    const before = total;
    total = totalMw();
    if (lots.length <= 2 || total <= before * (1 + RELATIVE_GAIN)) break;
  }
  return { mw: total, flow: lots.reduce((sum, lot) => sum + (lot.band === UNUSED_FLOW ? 0 : lot.count * lot.flow), 0) };
}

/** Moves the best amount of flow from `giver` to `taker`, or back. */
function trade(taker: Lot, giver: Lot): void {
  const least = -Math.min(taker.count * (taker.flow - taker.band.low), giver.count * (giver.band.high - giver.flow));
  const most = Math.min(taker.count * (taker.band.high - taker.flow), giver.count * (giver.flow - giver.band.low));
  if (most <= least) return;
  const outputMw = (moved: number) =>
    taker.count * taker.band.outputMw(taker.flow + moved / taker.count) +
    giver.count * giver.band.outputMw(giver.flow - moved / giver.count);
  const moved = highestPoint(outputMw, least, most);
  if (outputMw(moved) <= outputMw(0)) return;
  taker.flow += moved / taker.count;
  giver.flow -= moved / giver.count;
}

/** A coarse scan finds the hill, and a golden-section search climbs it. */
function highestPoint(height: (argument: number) => number, least: number, most: number): number {
  const step = (most - least) / TRADE_SAMPLES;
  let peak = least;
  let peakHeight = height(least);
  const consider = (argument: number) => {
    const value = height(argument);
    if (value <= peakHeight) return false;
    peak = argument;
    peakHeight = value;
    return true;
  };
  for (let sample = 1; sample <= TRADE_SAMPLES; sample++) consider(least + sample * step);
  let low = Math.max(least, peak - step);
  let high = Math.min(most, peak + step);
  while (high - low > step * 1e-5) {
    const previous = peak;
    const goesUp = high - peak > peak - low;
    const trial = peak + GOLDEN_SHARE * ((goesUp ? high : low) - peak);
    if (trial === peak) break;
    const isHigher = consider(trial);
    if (isHigher === goesUp) low = isHigher ? previous : trial;
    else high = isHigher ? previous : trial;
  }
  return peak;
}
