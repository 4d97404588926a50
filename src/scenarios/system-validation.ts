/** A model against the record in what the system feels: its total inflow energy over years, and how its areas go together. */
import { mean, min, sampleCorrelation } from "simple-statistics";
import { deviationOrNaN, FEWEST_SPANS, inflowMw, LONG_SPAN_YEARS, spanMeans, weightedSums } from "./energy.js";
import { rolesOf, type SeasonalRecord, type SeriesPath } from "./record.js";

export interface Pair {
  record: number;
  model: number;
}

/** Of the mean MW over spans of some years. */
export interface SpanValidation {
  deviation: Pair;
  /** The model's is the mean of the driest in samples like the record. */
  driest: Pair;
  /** The share of those samples with a span as dry as the record's driest. */
  shareAsDry: number;
}

/** A part is absent where the record is too short for it. */
export interface SystemValidation {
  yearly?: SpanValidation;
  fiveYear?: SpanValidation;
  /** Of yearly energy, for each two areas with a fair share of it. */
  correlations: (Pair & { areas: [string, string] })[];
}

/** `[total, then by area][stage]`, in MW. */
export type Energies = number[][];

const LEAST_AREA_SHARE = 0.03;
/** Beyond these a model is off. */
const [MOST_DEVIATION_ERROR, LEAST_SHARE_AS_DRY, MOST_CORRELATION_ERROR] = [0.15, 0.05, 0.3];

export class SystemComparison {
  private readonly areas: string[];
  private readonly weights: number[][];

  constructor(private readonly record: SeasonalRecord) {
    const [mw, roles] = [inflowMw(record), rolesOf(record)];
    const weightsOf = (area: string) => mw.map((own, series) => (roles[series].area === area ? own : 0));
    const energyOf = (weights: number[]) =>
      weightedSums(record.values.flat(), weights).reduce((total, energy) => total + (energy || 0), 0);
    const areas = new Set(roles.flatMap(({ area }) => area ?? []));
    this.areas = [...areas].filter((area) => energyOf(weightsOf(area)) > LEAST_AREA_SHARE * energyOf(mw));
    this.weights = [mw, ...this.areas.map(weightsOf)];
  }

  energiesOf(path: SeriesPath): Energies {
    return this.weights.map((weights) => weightedSums(path, weights));
  }

  /** The record is one sample: a list of paths. Each of the model's samples is like it in size. */
  compare(recorded: Energies[], samples: Energies[][]): SystemValidation {
    const meansOf = (sample: Energies[], row: number, years: number) =>
      sample.flatMap((energies) => spanMeans(energies[row], this.record.seasonsPerYear, years));
    const overSpans = (years: number): SpanValidation | undefined => {
      const own = meansOf(recorded, 0, years);
      if (own.length < FEWEST_SPANS.get(years)! || !(deviationOrNaN(own) > 1e-9 * Math.abs(mean(own))))
        return undefined;
      const drawn = samples.map((sample) => meansOf(sample, 0, years));
      const driest = drawn.map((means) => min(means));
      return {
        deviation: {
          record: deviationOrNaN(own),
          model: Math.sqrt(mean(drawn.map((means) => deviationOrNaN(means) ** 2))),
        },
        driest: { record: min(own), model: mean(driest) },
        shareAsDry: mean(driest.map((least) => Number(least <= min(own) * (1 + 1e-9)))),
      };
    };
    const correlationOf = (sample: Energies[], first: number, second: number) => {
      // A year counts only where the total has no gap, so that the two lists line up.
      const whole = sample.map((rows) => rows.map((row) => row.map((energy, stage) => energy + 0 * rows[0][stage])));
      return sampleCorrelation(meansOf(whole, first + 1, 1), meansOf(whole, second + 1, 1)) || 0;
    };
    const yearly = overSpans(1);
    const correlations = (yearly ? this.areas : []).flatMap((area, first) =>
      this.areas.slice(first + 1).map((other, offset) => ({
        areas: [area, other] as [string, string],
        record: correlationOf(recorded, first, first + 1 + offset),
        model: mean(samples.map((sample) => correlationOf(sample, first, first + 1 + offset))),
      })),
    );
    return { yearly, fiveYear: overSpans(LONG_SPAN_YEARS), correlations };
  }
}

/** The two areas whose correlation the model misses most. */
export function worstCorrelation({ correlations }: SystemValidation): SystemValidation["correlations"][0] | undefined {
  const miss = ({ record, model }: Pair) => Math.abs(model - record);
  return correlations.toSorted((first, second) => miss(second) - miss(first))[0];
}

/** One sentence with all that is off, or none. `mend` follows it. */
export function systemWarnings(validation: SystemValidation, mend: string): string[] {
  const spans = Object.entries({ yearly: validation.yearly, "five-year": validation.fiveYear });
  const faults = spans.flatMap(([name, span]) => {
    const error = span ? span.deviation.model / span.deviation.record - 1 : 0;
    if (Math.abs(error) <= MOST_DEVIATION_ERROR) return [];
    return [
      `the deviation of ${name} energy is ${Math.round(100 * Math.abs(error))}% too ${error < 0 ? "low" : "high"}`,
    ];
  });
  const tooWet = spans.filter(([, span]) => span && span.shareAsDry < LEAST_SHARE_AS_DRY);
  if (tooWet.length > 0) {
    const what = tooWet.map(([name]) => (name === "yearly" ? "year" : "five years")).join(" or ");
    faults.push(`it hardly ever reaches the record's driest ${what}`);
  }
  const pair = worstCorrelation(validation);
  if (pair && Math.abs(pair.model - pair.record) > MOST_CORRELATION_ERROR) {
    faults.push(
      `the correlation of ${pair.areas.join(" and ")} is ${pair.model.toFixed(2)}, not ${pair.record.toFixed(2)}`,
    );
  }
  return faults.length > 0 ? [`The inflow model departs from the record: ${faults.join("; ")}. ${mend}`] : [];
}
