import type { PlainCase, PlainSettings } from "../case/write-case.js";
import { tableOfRecords, type PlainTable } from "../tables/table.js";
import { UniqueNames } from "../unique-names.js";
import { blockRows, readBlocks } from "./blocks.js";
import { Deck, rounded } from "./deck.js";
import { readGeneral } from "./general.js";
import { firstInflow, inflowTable, readInflows, recentInflowTable, totalFlows } from "./inflows.js";
import { linkRows } from "./links.js";
import { loadRows, wasteRows } from "./load.js";
import { listOmissions } from "./omissions.js";
import { readPenalties } from "./penalties.js";
import { plantLimitRows } from "./plant-limits.js";
import { plantRows } from "./plants.js";
import { reservoirRows } from "./reservoirs.js";
import { riskSettings } from "./risk.js";
import { securityCurveRows } from "./security-curves.js";
import { readRivers, type Site } from "./sites.js";
import type { Source } from "./source.js";
import { readSystem } from "./system.js";
import { thermalRows } from "./thermals.js";
import { Timeline } from "./timeline.js";
import { waterPrices } from "./water-prices.js";

export interface ConvertedDeck extends PlainCase {
  notCarriedOver: string[];
  adjustments: string[];
}

const CONSTRAINT_COLUMNS = Object.fromEntries(
  ["name", "quantity", "of", "factor", "min", "max", "cost"].map((column) => [column, undefined]),
);

function settingsOf(source: Source): PlainSettings {
  const { general, timeline } = source;
  const { first, frozenYear, years } = general;
  const stages = timeline.isFrozen ? 12 * years - first.month : timeline.months.length;
  return {
    format: 1,
    name: general.title || "NEWAVE deck",
    currency: "BRL",
    start: `${frozenYear ?? first.year}-${String(first.month + 1).padStart(2, "0")}-01`,
    ...(timeline.isFrozen ? { stages } : { end: timeline.lastDay(stages - 1) }),
    step: "month",
    discount_rate: rounded(general.discountPercent / 100, 6),
    production: "constant",
    inflows: { model: "regional", keep_extremes: true },
    risk: riskSettings(source, stages),
  };
}

/** Converts a deck to a plant-by-plant case that follows it month by month, or that stays as it is in `frozenYear`. */
export function readDeck(folder: string, frozenYear?: number): ConvertedDeck {
  const deck = new Deck(folder);
  const general = readGeneral(deck, frozenYear);
  const { areas, deficit, deficitCost, lines } = readSystem(deck);
  const [timeline, blocks, penaltyOf] = [new Timeline(general), readBlocks(deck), readPenalties(deck, deficitCost)];
  const source: Source = { deck, general, timeline, areas, blocks, penaltyOf, deficitCost };
  const names = new UniqueNames();
  const rivers = readRivers(source, names);
  const { sites } = rivers;
  const inflows = readInflows(deck, general, sites);
  const [flows, recent] = [totalFlows(sites, inflows), recentInflowTable(deck, general, sites, inflows)];
  const [load, network] = [loadRows(source, lines), linkRows(source, lines.links)];
  const { thermals, mustRunMw } = thermalRows(source, names);
  const hydro = plantRows(source, sites, flows);
  const prices = waterPrices(source, rivers);
  const constraints = [
    ...network.constraints,
    ...plantLimitRows(source, sites, prices),
    ...securityCurveRows(source, rivers),
  ];
  const firstInflowOf = (site: Site) => firstInflow(inflows, site, general.first, recent);
  const records = {
    ...load,
    blocks: blockRows(blocks, timeline),
    links: network.links,
    link_limits: network.limits,
    thermals,
    markets: wasteRows(load.demand, mustRunMw),
    ...hydro,
    reservoirs: reservoirRows(source, rivers, prices, firstInflowOf),
    constraints: constraints.map((row) => ({ ...CONSTRAINT_COLUMNS, ...row })),
    changes: timeline.changes,
  };
  const tables: Record<string, PlainTable> = {
    ...Object.fromEntries(Object.entries(records).map(([name, rows]) => [name, tableOfRecords(rows)])),
    deficit,
    inflows: inflowTable(inflows),
    ...(recent && { recent_inflows: recent }),
  };
  return {
    settings: settingsOf(source),
    tables: Object.fromEntries(Object.entries(tables).filter(([, table]) => [...table.rows].length > 0)),
    notCarriedOver: listOmissions(source, { sites, flows, thermals, renewables: load.renewables }),
    adjustments: deck.adjustments,
  };
}
