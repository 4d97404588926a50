/** What the generators of synthetic cases share. */
import { realpathSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { drawStandardNormal } from "../dist/src/common/random.js";
import { tableOfRecords } from "../dist/src/formats/tables/table.js";

export const round = (value, digits = 4) => Number(value.toPrecision(digits));

export const count = (length) => Array.from({ length }, (_, index) => index + 1);

/** 1 in the peak season, and −1 half a year from it. */
export const wave = (season, peak, seasons) => Math.cos((2 * Math.PI * (season - peak)) / seasons);

export const tablesOf = (records) =>
  Object.fromEntries(Object.entries(records).map(([name, rows]) => [name, tableOfRecords(rows)]));

export const isMain = (moduleUrl) => process.argv[1] && realpathSync(process.argv[1]) === fileURLToPath(moduleUrl);

/**
 * Rows of a log-normal record. Each site's wetness mixes the weather of the whole region, of its basin and its own,
 * and each of those keeps `persistence` of its last value.
 * A site is `{ name, basin, mean, peak, swing }`: `swing` is the log-amplitude of its seasons.
 */
export function inflowRecord({ sites, seasons, years, firstYear, persistence, spread }, random) {
  const weather = new Map();
  const sources = new Set(["region", ...sites.flatMap(({ name, basin }) => [`basin ${basin}`, `site ${name}`])]);
  for (const source of sources) weather.set(source, drawStandardNormal(random));
  const shape = ({ peak, swing }, season) => Math.exp(swing * wave(season, peak, seasons));
  const scales = sites.map(
    (site) => (site.mean * seasons) / count(seasons).reduce((sum, at) => sum + shape(site, at), 0),
  );

  return count(years).flatMap((year) =>
    count(seasons).map((season) => {
      for (const [source, last] of weather) {
        weather.set(source, persistence * last + Math.sqrt(1 - persistence ** 2) * drawStandardNormal(random));
      }
      const inflows = sites.map((site, index) => {
        const wetness =
          0.8 * weather.get("region") +
          0.48 * weather.get(`basin ${site.basin}`) +
          0.36 * weather.get(`site ${site.name}`);
        return [site.name, round(scales[index] * shape(site, season) * Math.exp(spread * wetness - spread ** 2 / 2))];
      });
      return { year: firstYear + year - 1, season, ...Object.fromEntries(inflows) };
    }),
  );
}
