/**
 * Price scenarios from history. A price departs from the usual one for its time of day by a regime's regression on the
 * last departure, that of a day before, and the inputs' own departures. The usual price and the inputs drive the regime.
 */
import { extent, mean, standardDeviation, sum } from "simple-statistics";
import { dot, indicesUpTo } from "../../common/arrays.js";
import { drawIndex, drawStandardNormal, type Random, randomStream } from "../../common/random.js";
import { fitTree } from "../tree-fit.js";
import { scenariosOf, stageMoments } from "../tree.js";
import { chooseRegimes, fitRegimes, switchingChances, type RegimeFit } from "./regimes.js";
import type { PriceHistory, PriceScenario, PriceSettings } from "./scenarios.js";

export interface RegimeSummary {
  share: number;
  /** Of its noise, per MWh. */
  deviation: number;
  /** By term, in the units of the history. */
  coefficients: [term: string, coefficient: number][];
}

export interface ModelledPrices {
  scenarios: PriceScenario[];
  regimes: RegimeSummary[];
  /** The share of the drawn prices' variance that the scenarios keep. */
  varianceKept: number;
}

const MOST_REGIMES_TRIED = 3;

/** A series in deviations from its mean for each time of day, both taken over the first `known` steps. */
function departures(values: number[], known: number, stagesPerDay: number) {
  const past = values.slice(0, known);
  const usual = indicesUpTo(stagesPerDay).map((time) => mean(past.filter((_, step) => step % stagesPerDay === time)));
  const differences = values.map((value, step) => value - usual[step % stagesPerDay]);
  const spread = standardDeviation(differences.slice(0, known));
  const unit = spread > 1e-9 * Math.max(...usual.map(Math.abs)) ? spread : 1;
  return { usual, unit, values: differences.map((difference) => difference / unit) };
}

class PriceModel {
  private readonly price;
  private readonly inputs;
  private readonly drivers: number[][];
  private readonly range: [number, number];
  private readonly fit: RegimeFit;

  constructor(
    private readonly history: PriceHistory,
    regimes: number | undefined,
  ) {
    const { prices, inputs, inputNames, stagesPerDay } = history;
    const columns = inputNames.map((_, input) => inputs.map((row) => row[input]));
    this.price = departures(prices, prices.length, stagesPerDay);
    this.inputs = columns.map((column) => departures(column, prices.length, stagesPerDay));
    this.range = extent(prices);
    const usual = inputs.map((_, step) => this.price.usual[step % stagesPerDay]);
    const levels = [usual, ...columns].map((column) => departures(column, prices.length, 1).values);
    this.drivers = inputs.map((_, step) => [1, ...levels.map((column) => column[step])]);
    const steps = indicesUpTo(prices.length).slice(stagesPerDay);
    const sequence = {
      outputs: steps.map((step) => this.price.values[step]),
      regressors: steps.map((step) => this.regressorsAt(step, (earlier) => this.price.values[earlier])),
      drivers: steps.map((step) => this.drivers[step]),
    };
    this.fit = regimes ? fitRegimes(sequence, regimes) : chooseRegimes(sequence, MOST_REGIMES_TRIED);
  }

  private regressorsAt(step: number, departureAt: (step: number) => number): number[] {
    const lags = [1, this.history.stagesPerDay].map((lag) => departureAt(step - lag));
    return [1, ...lags, ...this.inputs.map(({ values }) => values[step])];
  }

  /** The stages to come. Prices stay within one historical range of the history's, in case a regime is explosive. */
  draw(random: Random): number[] {
    const { regimes, last } = this.fit;
    const { usual, unit, values: past } = this.price;
    const [low, high] = this.range;
    const drawn: number[] = [];
    let regime = regimes[drawIndex(last, random)];
    return this.drivers.slice(past.length).map((drivers, stage) => {
      const step = past.length + stage;
      regime = regimes[drawIndex(switchingChances(regime.switching, drivers), random)];
      const regressors = this.regressorsAt(step, (earlier) => past[earlier] ?? drawn[earlier - past.length]);
      const departure = dot(regime.coefficients, regressors) + regime.deviation * drawStandardNormal(random);
      const base = usual[step % usual.length];
      const price = Math.min(2 * high - low, Math.max(2 * low - high, base + unit * departure));
      drawn.push((price - base) / unit);
      return price;
    });
  }

  summarize(): RegimeSummary[] {
    const { unit } = this.price;
    const terms = ["constant", "last stage", "a day before", ...this.history.inputNames];
    const factors = [unit, 1, 1, ...this.inputs.map((input) => unit / input.unit)];
    return this.fit.regimes.map(({ coefficients, deviation }, regime) => ({
      share: this.fit.shares[regime],
      deviation: deviation * unit,
      coefficients: terms.map((term, index) => [term, coefficients[index] * factors[index]]),
    }));
  }
}

/** Fits the model, draws from it, and reduces the draws by neural gas; each stage's mean is kept exactly. */
export function modelPrices(history: PriceHistory, settings: PriceSettings, seed: number): ModelledPrices {
  const model = new PriceModel(history, settings.regimes);
  const paths = indicesUpTo(settings.samples).map((sample) =>
    model.draw(randomStream(seed, "prices", sample)).map((price) => Float64Array.of(price)),
  );
  // One schedule serves all scenarios, so they need share no beginning: the tree is a fan.
  const fan = [{ from: 0, to: paths[0].length, parents: Array<number>(settings.scenarios).fill(0) }];
  const leaves = scenariosOf(fitTree({ paths, weights: Float64Array.of(1), isStartKnown: false }, fan, seed));
  const [kept, whole] = [leaves, paths.map((values) => ({ values }))].map((set) =>
    sum(stageMoments(set).deviations.map(([deviation]) => deviation ** 2)),
  );
  return {
    scenarios: leaves.map(({ probability, values }, index) => ({
      name: `scenario ${index + 1}`,
      probability,
      prices: values.map(([price]) => price),
    })),
    regimes: model.summarize(),
    varianceKept: whole > 0 ? kept / whole : 1,
  };
}
