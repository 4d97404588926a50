import { drawStandardNormal, randomStream } from "../../dist/src/common/random.js";
import { recordFromRows } from "../../dist/src/scenarios/record.js";

/** A synthetic record from year 1; `valuesOf(year, season)` is called in order of time. */
export function recordOf(years, seasons, valuesOf) {
  const rows = Array.from({ length: years * seasons }, (_, index) => {
    const [year, season] = [Math.floor(index / seasons) + 1, (index % seasons) + 1];
    return { year, season, values: valuesOf(year, season) };
  });
  return recordFromRows(
    rows[0].values.map((_, series) => `site ${series + 1}`),
    seasons,
    rows,
  );
}

export function normals(seed) {
  const random = randomStream(seed, "test record");
  return () => drawStandardNormal(random);
}

/** Skewed, persistent and correlated, like a river's. */
export function riverRecord(years, seasons, sites) {
  const normal = normals(1);
  let states = new Array(sites).fill(0);
  return recordOf(years, seasons, (_, season) => {
    const shared = normal();
    states = states.map((state) => 0.7 * state + 0.5 * shared + 0.5 * normal());
    return states.map((state, site) => 10 * (site + 1) * (2 + Math.sin(season)) * Math.exp(0.4 * state));
  });
}

export const pathOf = (...stages) => stages.map((values) => Float64Array.from([values].flat()));
export const firstSeries = (path) => path.map((values) => values[0]);
export const expectedValue = ({ values, probabilities }, term) =>
  values.reduce((total, outcome, index) => total + probabilities[index] * term(outcome), 0);
