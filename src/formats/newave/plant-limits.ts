/** Rows of `constraints` on hydro plants: minimum generation (GHMIN), minimum turbined flow and electrical limits (RE). */
import { max, sum } from "simple-statistics";
import { dot } from "../../common/arrays.js";
import { byNumber, secondSectionOf, sectionOf, sized, type DeckLine } from "./deck.js";
import { inSteps, settled, spanAt, stepAt, type DeckMonth } from "./months.js";
import { capacityOf, generates, unitsOf } from "./ratings.js";
import type { Site } from "./sites.js";
import type { Source } from "./source.js";
import type { CaseRecord } from "./timeline.js";
import type { WaterPrices } from "./water-prices.js";

/** A constraint has one limit for all blocks, so limits by block give way to their mean. Blocks count from 1. */
function meansOverBlocks(
  { deck, timeline, blocks }: Source,
  name: string,
  mwIn: (when: DeckMonth, block: number) => number,
) {
  let largestMove = 0;
  const means = timeline.months.map((when) => {
    const byBlock = blocks.names.map((_, block) => mwIn(when, block + 1));
    const mean = dot(blocks.sharesIn(when), byBlock);
    largestMove = Math.max(largestMove, max(byBlock.map((mw) => Math.abs(mw - mean))));
    return mean;
  });
  if (largestMove >= 0.1)
    deck.adjustments.push(
      `The ${name} is the same in all blocks, which moves it by up to ${sized(largestMove, "MW")}.`,
    );
  return means;
}

/** A line for block 0 holds in all. */
const holdsIn = (listed: number, block: number) => listed === 0 || listed === block;

function minimumGeneration(source: Source, plants: Site[]): CaseRecord[] {
  const { deck, general, timeline, penaltyOf } = source;
  const byPlant = byNumber(sectionOf(deck.optionalLines("GHMIN", 2, general.flag("minimumGeneration") !== 0)), 0, 3);
  return plants.flatMap((site) => {
    const steps = (byPlant.get(site.number) ?? []).map((line) => ({
      block: line.numberInWord(3, "the block"),
      ...stepAt(line, 1, line.numberInWord(4, "the minimum MW")),
    }));
    if (steps.length === 0) return [];
    const name = `minimum generation of ${site.name}`;
    const mw = meansOverBlocks(
      source,
      name,
      (when, block) =>
        inSteps(
          steps.filter((step) => holdsIn(step.block, block)),
          when,
        ) ?? 0,
    );
    const min = timeline.followUnlessZero("constraints", name, "min", mw, 1);
    const cost = penaltyOf(["GHMIN"], site.energyReservoir);
    return min === undefined ? [] : [{ name, quantity: "output", of: site.name, min, cost }];
  });
}

function minimumTurbined({ general, timeline }: Source, plants: Site[], prices: WaterPrices): CaseRecord[] {
  if (![1, 3].includes(general.flag("turbineLimits") ?? 0)) return [];
  return plants.flatMap((site) => {
    const name = `minimum turbined flow of ${site.name}`;
    const flows = timeline.months.map((when) => inSteps(site.record.steps.TURBMINT, when) ?? 0);
    const min = timeline.followUnlessZero("constraints", name, "min", flows, 2);
    return min === undefined
      ? []
      : [{ name, quantity: "turbined", of: site.name, min, cost: prices.ofFlow(site, "TURBMN") }];
  });
}

/** They are hard, since a plant can always spill. */
function electricalLimits(source: Source, plants: Site[]): CaseRecord[] {
  const { deck, general, timeline } = source;
  const lines = deck.optionalLines("RE", 2, general.flag("electricalLimits") !== 0);
  const limits = byNumber(secondSectionOf(lines, 2), 0, 3);
  const readLimit = (line: DeckLine) => ({
    covers: spanAt(line, 4, 12),
    block: line.number(19, 21, "the block", 0),
    mw: line.number(21, 37, "the limit in MW"),
  });
  return sectionOf(lines).flatMap((line) => {
    const [number, ...numbers] = (/^[\d\s]*/.exec(line.content)![0].match(/\d+/g) ?? []).map(Number);
    const members = plants.filter((site) => numbers.includes(site.number));
    const dated = (limits.get(number) ?? []).map(readLimit);
    if (members.length === 0 || !timeline.months.some((when) => dated.some(({ covers }) => covers(when)))) return [];
    const [name, capacity] = [
      `electrical limit ${number}`,
      Math.ceil(sum(members.map((site) => capacityOf(unitsOf(site))))),
    ];
    const mw = meansOverBlocks(source, name, (when, block) =>
      Math.min(
        capacity,
        dated.findLast((limit) => limit.covers(settled(when)) && holdsIn(limit.block, block))?.mw ?? capacity,
      ),
    );
    const most = timeline.follow("constraints", name, "max", mw, 2);
    return members.map((site, index) => ({
      name,
      quantity: "output",
      of: site.name,
      max: index === 0 ? most : undefined,
    }));
  });
}

export function plantLimitRows(source: Source, sites: Site[], prices: WaterPrices): CaseRecord[] {
  const plants = sites.filter(generates);
  return [
    ...minimumGeneration(source, plants),
    ...minimumTurbined(source, plants, prices),
    ...electricalLimits(source, plants),
  ];
}
