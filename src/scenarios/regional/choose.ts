/** Chooses regions, memories and shrinkage by how well they forecast years that they were not fitted to. */
import { dot, indicesUpTo } from "../../common/arrays.js";
import { indexOfLeast } from "../distance.js";
import { incomingStates, nextStates, pooled, sumByRegion, type Panel, type Regions } from "./panel.js";
import { nestedRegions } from "./regions.js";
import { regress, sumProducts, type Shrinkage, type Weights } from "./regression.js";

export interface Structure extends Shrinkage {
  regions: Regions;
  /** In stages. With none, the stages are independent. */
  memories: number[];
  /** The share of the squared error of the seasonal means that its forecasts save, on years left out. */
  skill: number;
}

/** What the user has settled. */
export interface GivenStructure {
  regions?: number;
  memories?: number[];
}

interface Candidate extends Shrinkage {
  regions: number;
  memories: number[];
}

const REGION_COUNTS = [1, 2, 3, 4, 5, 6];
/** Every candidate forecasts the same, finer regions, so that their errors can be compared. */
const JUDGED_REGIONS = 8;
/** Beside the last stage itself. A slow state may forecast little, but without one no model has long droughts. */
const MEMORY_MONTHS = [[3], [6], [12], [24], [3, 24]];
const RIDGES = [0.01, 0.05, 0.2, 0.6];
const SMOOTHINGS = [0, 1, 2, Infinity];
const FOLDS = 5;
/** Forecasts are of the energy summed over the next stage, and over these months. */
const FORECAST_MONTHS = [3, 12];
/** Each state slows training, so it must add this much skill. */
const PRICE_OF_STATE = 0.003;

export function chooseStructure(sites: Panel, given: GivenStructure): Structure {
  const inStages = (months: number) => Math.round((months * sites.seasons) / 12);
  const groupings = nestedRegions(sites, Math.max(JUDGED_REGIONS, given.regions ?? 0));
  const judge = new Judge(sites, groupings, [1, ...FORECAST_MONTHS.map(inStages)]);
  const regions = (given.regions ? [given.regions] : REGION_COUNTS).map((count) => Math.min(count, groupings.length));
  const memories = given.memories ? [given.memories] : MEMORY_MONTHS.map((months) => [1, ...months.map(inStages)]);
  const loss = (each: Candidate) => PRICE_OF_STATE * each.regions * each.memories.length - judge.skillOf(each);

  let best: Candidate = { regions: middleOf(regions), memories: middleOf(memories), ridge: RIDGES[1], smoothing: 1 };
  const improve = <Key extends keyof Candidate>(key: Key, values: Candidate[Key][]) => {
    const candidates = values.map((value) => ({ ...best, [key]: value }));
    best = candidates[indexOfLeast(candidates.map(loss))];
  };
  improve("smoothing", SMOOTHINGS);
  improve("ridge", RIDGES);
  improve("memories", memories);
  improve("regions", regions);
  if (!given.memories && loss(best) >= 0)
    return { ...best, regions: groupings[best.regions - 1], memories: [], skill: 0 };
  return { ...best, regions: groupings[best.regions - 1], skill: judge.skillOf(best) };
}

const middleOf = <Item>(items: Item[]) => items[Math.floor(items.length / 2)];

class Judge {
  private readonly fine: Panel;
  private readonly skills = new Map<string, number>();

  constructor(
    sites: Panel,
    private readonly groupings: Regions[],
    private readonly horizons: number[],
  ) {
    this.fine = pooled(sites, groupings[groupings.length - 1]);
  }

  skillOf(candidate: Candidate): number {
    const key = String(Object.values(candidate));
    const skill = this.skills.get(key) ?? this.crossValidate(candidate);
    this.skills.set(key, skill);
    return skill;
  }

  /** Each fold is a run of consecutive years, since neighbouring years share their droughts. */
  private crossValidate(candidate: Candidate): number {
    const { fine, groupings, horizons } = this;
    const finest = groupings[groupings.length - 1];
    const regions = groupings[candidate.regions - 1].map((sites) =>
      indicesUpTo(finest.length).filter((part) => sites.includes(finest[part][0])),
    );
    const coarse = pooled(fine, regions);
    const states = incomingStates(coarse, candidate.memories);
    const years = fine.anomalies.length / fine.seasons;
    const foldOf = (stage: number) => Math.floor((Math.floor(stage / fine.seasons) * FOLDS) / years);
    const errors = horizons.map(() => ({ model: 0, means: 0 }));
    const everyMonth = Math.floor(fine.seasons / 12) || 1;
    const isKnown = new Set(fine.known.flat());
    for (let fold = 0; fold < FOLDS; fold++) {
      const products = sumProducts(fine, states, (stage) => foldOf(stage) !== fold);
      const weights = regress(fine, products, states[0].length, candidate);
      const forecaster = { weights, regions, coarse, memories: candidate.memories, isKnown };
      for (let start = 0; start < states.length; start += everyMonth) {
        if (foldOf(start) === fold) this.addErrors(forecaster, start, states[start].slice(), errors);
      }
    }
    const saved = errors.filter(({ means }) => means > 0).map(({ model, means }) => 1 - model / means);
    return saved.reduce((total, share) => total + share / saved.length, 0);
  }

  private addErrors(
    { weights, regions, coarse, memories, isKnown }: Forecaster,
    start: number,
    states: Float64Array<ArrayBuffer>,
    errors: { model: number; means: number }[],
  ): void {
    const { anomalies, seasons } = this.fine;
    const [forecast, missed, seen] = [0, 0, 0].map(() => new Float64Array(anomalies[0].length));
    for (let stage = start, horizon = 0; horizon < errors.length && isKnown.has(stage); stage++) {
      const season = stage % seasons;
      for (let part = 0; part < forecast.length; part++) {
        forecast[part] = dot(weights[season][part], states);
        seen[part] += anomalies[stage][part];
        missed[part] += anomalies[stage][part] - forecast[part];
      }
      nextStates(states, sumByRegion(forecast, regions), coarse.deviations[season], memories, states);
      for (; this.horizons[horizon] <= stage - start + 1; horizon++) {
        errors[horizon].model += squaredError(missed);
        errors[horizon].means += squaredError(seen);
      }
    }
  }
}

interface Forecaster {
  weights: Weights;
  regions: Regions;
  coarse: Panel;
  memories: number[];
  isKnown: Set<number>;
}

/** The system's error counts, and so does each region's, since links and lakes cannot move all water. */
function squaredError(errors: Float64Array): number {
  return errors.reduce((total, error) => total + error, 0) ** 2 + dot(errors, errors);
}
