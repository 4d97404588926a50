import type { PlainCase } from "../case/write-case.js";
import { UniqueNames } from "../unique-names.js";
import { Deck, rounded } from "./deck.js";
import { readGeneral } from "./general.js";
import { hydroTables } from "./hydro.js";
import { listOmissions } from "./omissions.js";
import { readSites } from "./sites.js";
import { readSystem } from "./system.js";
import { readThermals } from "./thermals.js";

export interface ConvertedDeck extends PlainCase {
  notCarriedOver: string[];
  adjustments: string[];
}

/** Converts a deck to a plant-by-plant case, with the system as it is in `year`: by default, the deck's last. */
export function readDeck(folder: string, year?: number): ConvertedDeck {
  const deck = new Deck(folder);
  const general = readGeneral(deck, year);
  const { areas, tables } = readSystem(deck, general);
  const names = new UniqueNames();
  const hydro = hydroTables(deck, general, readSites(deck, areas, names));
  const thermals = readThermals(deck, general, areas, names);
  const settings = {
    format: 1,
    name: general.title || "NEWAVE deck",
    currency: "BRL",
    start: `${general.year}-${String(general.first.month + 1).padStart(2, "0")}-01`,
    step: "month",
    stages: 12 * general.years - general.first.month,
    discount: rounded((1 + general.discountPercent / 100) ** (-1 / 12), 6),
    inflows: { model: "regional", keep_extremes: true },
  };
  const filled = Object.entries({ ...tables, thermals, ...hydro }).filter(([, table]) => [...table.rows].length > 0);
  return {
    settings,
    tables: Object.fromEntries(filled),
    notCarriedOver: listOmissions(deck, general),
    adjustments: deck.adjustments,
  };
}
