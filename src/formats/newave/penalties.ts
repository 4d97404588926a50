/** PENALID: the prices of missing a limit. */
import { sectionOf, type Deck } from "./deck.js";

/** Per MWh, for the first of the keys that the deck prices in that energy reservoir. */
export type PenaltyOf = (keys: string[], energyReservoir?: number) => number;

/** A limit that the deck does not price costs as much as a deficit, so that no drought makes the case infeasible. */
export function readPenalties(deck: Deck, deficitCost: number): PenaltyOf {
  const entries = sectionOf(deck.optionalLines("PENALID", 2)).map((line) => ({
    key: line.words[0].toUpperCase(),
    cost: line.number(8, 23, "the penalty", 0),
    region: line.number(33, 40, "the energy reservoir", 0),
  }));
  return (keys, energyReservoir) => {
    const applies = (region: number) => region === 0 || region === (energyReservoir ?? region);
    const costOf = (wanted: string) => entries.findLast(({ key, region }) => key === wanted && applies(region))?.cost;
    return keys.map(costOf).find(Boolean) ?? deficitCost;
  };
}
