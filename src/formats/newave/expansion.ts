/** EXPH: the filling of new lakes, and the entry of new units. */
import type { Deck, DeckLine } from "./deck.js";
import { dateAt } from "./months.js";

/** Its dates are counts of months. */
export interface Expansion {
  /** Whether the site has no lake and no units at the start. */
  isNew?: boolean;
  filling?: { from: number; months: number; filledShare: number };
  /** `set` counts from 0. */
  units: { from: number; megawatts: number; set?: number; line: DeckLine }[];
}

export function readExpansions(deck: Deck): Map<number, Expansion> {
  const expansions = new Map<number, Expansion>();
  let current: Expansion | undefined;
  for (const line of deck.optionalLines("EXPH", 3).filter(({ isBlank }) => !isBlank)) {
    if (line.isEnd) {
      current = undefined;
      continue;
    }
    if (!current || line.text(0, 4) !== "") {
      const number = line.number(0, 4, "the plant's number");
      current = expansions.get(number) ?? { units: [] };
      expansions.set(number, current);
    }
    if (line.text(18, 25) !== "") {
      const filledShare = line.number(35, 42, "the dead volume already filled, in percent", 0) / 100;
      current.filling = {
        from: dateAt(line, 18),
        months: line.number(29, 34, "the months of filling", 0),
        filledShare,
      };
    }
    if (line.text(44, 51) !== "") {
      const set = line.text(62, 65) === "" ? undefined : line.wholeNumber(62, 65, "the set of units", 1, 5) - 1;
      current.units.push({ from: dateAt(line, 44), megawatts: line.number(51, 58, "the unit's MW"), set, line });
    }
  }
  return expansions;
}
