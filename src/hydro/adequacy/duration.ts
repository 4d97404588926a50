/** Load-duration curves: made from hours, cut into blocks, and shaved by hydro. */
import { sum } from "simple-statistics";
import type { LoadSlice } from "../system.js";

/** The hours of the longest month. A season with more, from several years, has its neighbouring ones averaged. */
export const MOST_SLICES = 744;

type Slice = Omit<LoadSlice, "block">;

/** `hours` is as [hour][area]. The slices run from the highest total down. */
export function durationCurve(hours: readonly number[][]): Slice[] {
  const sorted = hours.map((mw) => ({ mw, total: sum(mw) })).sort((left, right) => right.total - left.total);
  return thinned(
    sorted.map(({ mw }) => ({ share: 1 / hours.length, mw })),
    MOST_SLICES,
  );
}

/** At most `count` slices, each the mean of a run of neighbours. */
export function thinned(slices: Slice[], count: number): Slice[] {
  if (slices.length <= count) return slices;
  const edge = (part: number) => Math.round((part * slices.length) / count);
  return Array.from({ length: count }, (_, part) => meanSlice(slices.slice(edge(part), edge(part + 1))));
}

export function meanSlice(slices: readonly Slice[]): Slice {
  const share = sum(slices.map((slice) => slice.share));
  return { share, mw: slices[0].mw.map((_, area) => sum(slices.map((slice) => slice.share * slice.mw[area])) / share) };
}

/** The steps with the least squared error in the total load, by dynamic programming. Needs `count` slices or more. */
export function fitBlocks(curve: Slice[], count: number): LoadSlice[] {
  const [shares, energies] = [[0], [0]];
  curve.forEach(({ share, mw }, index) => {
    shares.push(shares[index] + share);
    energies.push(energies[index] + share * sum(mw));
  });
  // A step's squared error is a constant less this.
  const gain = (from: number, to: number) => (energies[to] - energies[from]) ** 2 / (shares[to] - shares[from]);
  let best = shares.map((_, end) => (end === 0 ? 0 : -Infinity));
  const starts: Int32Array[] = [];
  for (let block = 0; block < count; block++) {
    const [next, start] = [best.map(() => -Infinity), new Int32Array(best.length)];
    for (let end = block + 1; end < best.length; end++) {
      for (let from = block; from < end; from++) {
        const total = best[from] + gain(from, end);
        if (total <= next[end]) continue;
        next[end] = total;
        start[end] = from;
      }
    }
    best = next;
    starts.push(start);
  }
  const fitted: LoadSlice[] = [];
  for (let block = count - 1, end = curve.length; block >= 0; end = starts[block--][end]) {
    for (let index = starts[block][end]; index < end; index++) fitted[index] = { ...curve[index], block };
  }
  return fitted;
}

/**
 * Takes `mwh` off the highest loads, by at most `maxMw` from each and never below 0. `loads` must run from the highest
 * down, and still do afterwards; so shaving with several plants, one after another in any order, is as flat as can be.
 * Returns the energy that found a place.
 */
export function shavePeaks(loads: Float64Array, hours: ArrayLike<number>, mwh: number, maxMw: number): number {
  if (!(mwh > 0 && maxMw > 0)) return 0;
  // The level falls; the loads from `full` up to `cut` are those that fall with it.
  let [level, left, width, full, cut] = [loads[0], mwh, 0, 0, 0];
  while (level > 0 && full < loads.length) {
    const joins = cut < loads.length ? loads[cut] : -Infinity;
    const leaves = full < cut ? loads[full] - maxMw : -Infinity;
    const next = Math.max(joins, leaves, 0);
    if (full < cut && width * (level - next) >= left) {
      level -= left / width;
      left = 0;
      break;
    }
    if (full < cut) left -= width * (level - next);
    level = next;
    if (joins >= leaves) width += hours[cut++];
    else width -= hours[full++];
  }
  for (let slice = 0; slice < loads.length; slice++) {
    if (loads[slice] > level) loads[slice] = Math.max(level, loads[slice] - maxMw);
  }
  return mwh - left;
}
