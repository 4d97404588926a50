/** A season's typical day: 24 hourly means, cut into blocks that keep their order. */
import { indicesUpTo } from "../common/arrays.js";
import { durationCurve, fitBlocks, meanSlice, MOST_SLICES, thinned } from "./adequacy/duration.js";
import { HOURS_PER_DAY } from "./grid-system.js";
import type { LoadSlice } from "./system.js";

/** As [hour of the day, from midnight][reading][column]. */
export type DayReadings = number[][][];

/** As [hour][column]. */
export const hourlyMeans = (day: DayReadings): number[][] =>
  day.map((readings) => meanSlice(readings.map((mw) => ({ share: 1, mw }))).mw);

/** By hour: its block. The runs of hours have the least squared error in `netMw`, the load less wind and sun. */
export function blocksOfHours(netMw: number[], count: number): number[] {
  const hours = netMw.map((mw) => ({ share: 1 / HOURS_PER_DAY, mw: [mw] }));
  return fitBlocks(hours, count).map(({ block }) => block);
}

/** The load of every hour that the day stands for. Each hour of the day weighs the same, however often it was read. */
export function slicesOfDay(load: DayReadings, blocks: number[]): LoadSlice[] {
  return load.flatMap((readings, hour) =>
    thinned(durationCurve(readings), MOST_SLICES / HOURS_PER_DAY).map(({ share, mw }) => ({
      share: share / HOURS_PER_DAY,
      block: blocks[hour],
      mw,
    })),
  );
}

/** As [block][column]: the means of hourly values over blocks that follow each other from midnight. */
export function meansOverBlocks(byHour: number[][], shares: number[]): number[][] {
  let end = 0;
  return shares.map((share) => {
    const start = end;
    end += share * HOURS_PER_DAY;
    const overlap = (hour: number) => Math.max(0, Math.min(end, hour + 1) - Math.max(start, hour));
    return meanSlice(indicesUpTo(HOURS_PER_DAY).map((hour) => ({ share: overlap(hour), mw: byHour[hour] }))).mw;
  });
}
