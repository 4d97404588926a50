/** The deck prices its limits on water per MWh, and a case per hm³. */
import { max, sum } from "simple-statistics";
import { courseOf, generates, levelAtEnd, MWH_PER_HM3, productivityAt, yieldOf } from "./ratings.js";
import type { Rivers, Site } from "./sites.js";
import type { Source } from "./source.js";

export type WaterPrices = ReturnType<typeof waterPrices>;

/** NEWAVE prices a flow limit at the mean productivity of all its plants, and a withdrawal at the best river's when full. */
export function waterPrices({ penaltyOf, deficitCost }: Source, { sites, fictitiousCount }: Rivers) {
  const productivities = sites.filter(generates).map(({ record }) => productivityAt(record));
  const meanProductivity = sum(productivities) / (sites.length + fictitiousCount);
  const bestYield = max(sites.map((site) => yieldOf(site, (record) => levelAtEnd(record, 1))));
  const perVolume = (perMwh: number, productivity: number) => Math.round(perMwh * productivity * MWH_PER_HM3);
  const ofFlow = (site: Site, key: string) =>
    perVolume(penaltyOf([key, "VAZMIN"], site.energyReservoir), meanProductivity);
  const ofWithdrawal = (site: Site) => perVolume(penaltyOf(["DESVIO"], site.energyReservoir), bestYield);
  return {
    ofFlow,
    ofWithdrawal,
    ofVolume: (site: Site) =>
      perVolume(penaltyOf(["VOLMIN", "VAZMIN"], site.energyReservoir), yieldOf(site) || meanProductivity),
    /** Above all that the water could save on its way down, so that it only ever makes up for evaporation. */
    ofArtificialInflow: (site: Site) =>
      courseOf(site).reduce(
        (total, below) => total + ofFlow(below, "VAZMIN") + ofFlow(below, "TURBMN"),
        ofWithdrawal(site) + perVolume(deficitCost, yieldOf(site)),
      ),
  };
}
