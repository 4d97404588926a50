/** Fills a record's gaps, so that a stage with a few series missing can still be an outcome. */
import { indexOfLargest, indicesUpTo } from "../../common/arrays.js";
import { seasonMoments } from "../moments.js";
import { pairedCorrelation } from "../par-fit.js";
import { consecutiveYears, rolesOf, type SeasonalRecord } from "../record.js";

/** A stage is used where the series that it has hold this share of the mean inflow energy. */
const LEAST_KNOWN_SHARE = 0.5;
/** Two series must overlap by so many years for one to stand in for the other. */
const LEAST_OVERLAP_YEARS = 2;

export interface FilledRecord {
  /** `[stage][series]` over consecutive years; undefined in a stage that is left out. */
  stages: (Float64Array | undefined)[];
  /** How many values were filled in. */
  filled: number;
}

/**
 * A missing value follows the best correlated series that is there. What that leaves unexplained is taken from another
 * year of the series itself, since a plain regression would lose variance.
 */
export function fillGaps(record: SeasonalRecord): FilledRecord {
  const { names, seasonsPerYear } = record;
  const recorded = consecutiveYears(record).flat();
  if (!recorded.some((values) => values.some(Number.isNaN))) return { stages: recorded, filled: 0 };
  const moments = names.map((_, series) =>
    indicesUpTo(seasonsPerYear).map((season) => seasonMoments(record, season + 1, series)),
  );
  const scores = moments.map((bySeason, series) =>
    Float64Array.from(recorded, (values, stage) => {
      const { mean, deviation } = bySeason[stage % seasonsPerYear];
      return (values[series] - mean) / (deviation || 1);
    }),
  );
  const sizes = rolesOf(record).map(({ kind, mw }, series) =>
    kind === "inflow" ? mw * moments[series].reduce((total, { mean }) => total + Math.abs(mean), 0) : 0,
  );
  const correlations = new Map<number, number[]>();
  const correlationsOf = (series: number) => {
    const found = correlations.get(series) ?? scores.map((other) => trustedCorrelation(scores[series], other));
    correlations.set(series, found);
    return found;
  };
  const trustedCorrelation = (first: Float64Array, second: Float64Array) => {
    const { count, correlation } = pairedCorrelation(first, second);
    return count >= LEAST_OVERLAP_YEARS * seasonsPerYear ? correlation : 0;
  };

  let filled = 0;
  const stages = recorded.map((values, stage) => {
    if (!isMostlyKnown(values, sizes)) return undefined;
    const [year, season] = [Math.floor(stage / seasonsPerYear), stage % seasonsPerYear];
    return values.map((value, series) => {
      if (!Number.isNaN(value)) return value;
      filled++;
      const links = correlationsOf(series);
      const donor = indexOfLargest(names.length, (other) =>
        Number.isNaN(values[other]) ? -1 : Math.abs(links[other]),
      );
      const own = scores[series].filter((score, other) => other % seasonsPerYear === season && !Number.isNaN(score));
      const rest = Math.sqrt(Math.max(0, 1 - links[donor] ** 2)) * own[year % own.length];
      const { mean, deviation, least } = moments[series][season];
      return Math.max(least, mean + deviation * (links[donor] * scores[donor][stage] + rest));
    });
  });
  return { stages, filled };
}

function isMostlyKnown(values: Float64Array, sizes: number[]): boolean {
  const total = sizes.reduce((sum, size) => sum + size, 0);
  const known = sizes.reduce((sum, size, series) => (Number.isNaN(values[series]) ? sum : sum + size), 0);
  return known >= LEAST_KNOWN_SHARE * total && !values.every(Number.isNaN);
}
