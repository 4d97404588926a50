/** The table of reservoirs: volumes, limits on releases, withdrawals and evaporation. */
import { polynomialAt } from "../../hydro/production/level.js";
import { rounded, sectionOf } from "./deck.js";
import type { DatedKey } from "./modifications.js";
import { countOf, inSteps, type DeckMonth } from "./months.js";
import { numbered } from "./plants.js";
import { isFilled, volumesOf } from "./ratings.js";
import type { Rivers, Site } from "./sites.js";
import type { Source } from "./source.js";
import type { CaseRecord } from "./timeline.js";
import type { WaterPrices } from "./water-prices.js";

const MONTH_DAYS = [31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const HM3_PER_FLOW_DAY = 0.0864;
/** In m³/s: above any flood, for the months that have no maximum release. */
const UNLIMITED_FLOW = 999_999;

/** A new lake's dead volume is taken from the river over its months of filling. */
function fillingFlow({ expansion, record }: Site, when: DeckMonth): number {
  const filling = expansion?.isNew && !when.isPost ? expansion.filling : undefined;
  if (!filling || countOf(when) < filling.from || countOf(when) >= filling.from + filling.months) return 0;
  const volume = (volumesOf(record)[0] * (1 - filling.filledShare)) / filling.months;
  return volume / (HM3_PER_FLOW_DAY * MONTH_DAYS[when.month]);
}

/** By month, in m³/s. DSVAGUA gives what is added to the river, in any number of rows for a plant and year. */
function readWithdrawals({ deck, general, timeline }: Source, { sites, takesFrom }: Rivers): Map<Site, number[]> {
  // A frozen system has no time at which a lake is filled once.
  const once = (site: Site, when: DeckMonth) => (timeline.isFrozen ? 0 : fillingFlow(site, when));
  const flows = new Map(sites.map((site) => [site, timeline.months.map((when) => once(site, when))]));
  for (const line of sectionOf(deck.optionalLines("DSVAGUA", 2, general.flag("withdrawals") !== 0))) {
    const [year, site] = [line.number(0, 4, "the year"), takesFrom.get(line.number(4, 9, "the plant's number"))];
    for (const [index, when] of site ? timeline.months.entries() : []) {
      const start = 9 + 7 * when.month;
      if (when.year === year) flows.get(site!)![index] -= line.number(start, start + 7, "a flow", 0);
    }
  }
  return flows;
}

function volumeCells({ general, timeline }: Source, site: Site, prices: WaterPrices): CaseRecord {
  const { name, record } = site;
  const [least, most] = volumesOf(record).map((volume) => rounded(volume, 3));
  const limit = (key: DatedKey, when: DeckMonth, isSeasonal: boolean, otherwise: number) =>
    Math.min(most, Math.max(least, inSteps(record.steps[key], when, isSeasonal) ?? otherwise));
  const ceilings = timeline.months.map((when) =>
    isFilled(site, when) ? limit("VMAXT", when, general.flag("seasonalMaximumVolume") === 1, most) : least,
  );
  const isSeasonal = general.flag("seasonalMinimumVolume") === 1;
  const floors = timeline.months.map((when, index) =>
    Math.min(
      ceilings[index],
      Math.max(limit("VMINT", when, isSeasonal, least), limit("VMINP", when, isSeasonal, least)),
    ),
  );
  const hasFloor = floors.some((floor) => floor > least);
  return {
    min: least,
    max: timeline.follow("reservoirs", name, "max", ceilings, 3, most),
    initial: Math.min(most, rounded(least + site.initialShare * (most - least), 3)),
    rule_min: hasFloor ? timeline.follow("reservoirs", name, "rule_min", floors, 3) : undefined,
    rule_min_cost: hasFloor ? prices.ofVolume(site) : undefined,
  };
}

function releaseCells({ general, timeline }: Source, site: Site, prices: WaterPrices): CaseRecord {
  const { name, record } = site;
  const applies = (when: DeckMonth) => general.flag("noMinimumFlows") !== 1 && isFilled(site, when);
  const least = timeline.months.map((when) =>
    applies(when) ? (inSteps(record.steps.VAZMINT, when) ?? record.minRelease) : 0,
  );
  const minimum = timeline.followUnlessZero("reservoirs", name, "min_release", least, 2);
  const hasMaximum = general.flag("maximumRelease") === 1 && record.steps.VAZMAXT !== undefined;
  const most = timeline.months.map((when, index) =>
    Math.max(least[index], inSteps(record.steps.VAZMAXT, when) ?? UNLIMITED_FLOW),
  );
  return {
    min_release: minimum,
    min_release_cost: minimum === undefined ? undefined : prices.ofFlow(site, "VAZMIN"),
    max_release: hasMaximum ? timeline.follow("reservoirs", name, "max_release", most, 2) : undefined,
    max_release_cost: hasMaximum ? prices.ofFlow(site, "VAZMAX") : undefined,
  };
}

function evaporationCells({ timeline }: Source, site: Site, prices: WaterPrices): CaseRecord {
  const { name, record } = site;
  const [low, high] = volumesOf(record).map((volume) =>
    rounded(Math.max(0, polynomialAt(record.surface, polynomialAt(record.level, volume))), 2),
  );
  const rates = timeline.months.map((when) =>
    high > 0 && isFilled(site, when) ? record.evaporation[when.month] / MONTH_DAYS[when.month] : 0,
  );
  const evaporation = timeline.followUnlessZero("reservoirs", name, "evaporation", rates, 3);
  if (evaporation === undefined) return {};
  // An empty lake still evaporates, which no inflow may be left to cover.
  const artificial = prices.ofArtificialInflow(site);
  return { evaporation, surface: high, min_surface: low < high ? low : undefined, artificial_inflow_cost: artificial };
}

export function reservoirRows(
  source: Source,
  rivers: Rivers,
  prices: WaterPrices,
  firstInflowOf: (site: Site) => number,
) {
  const withdrawals = readWithdrawals(source, rivers);
  return rivers.sites.map((site): CaseRecord => {
    const withdrawal = source.timeline.followUnlessZero(
      "reservoirs",
      site.name,
      "withdrawal",
      withdrawals.get(site)!,
      2,
    );
    return {
      name: site.name,
      unit: "hm3",
      spills_to: site.spillsTo?.name,
      ...volumeCells(source, site, prices),
      first_inflow: firstInflowOf(site),
      ...releaseCells(source, site, prices),
      withdrawal,
      withdrawal_cost: withdrawal === undefined ? undefined : prices.ofWithdrawal(site),
      ...numbered("level", site.record.level),
      ...evaporationCells(source, site, prices),
    };
  });
}
