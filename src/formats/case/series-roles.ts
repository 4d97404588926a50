/** What each series of the record means to the system, so that inflow models can weigh them by energy. */
import { mean } from "simple-statistics";
import { roughYields } from "../../hydro/overview.js";
import type { Driver, PowerSystem } from "../../hydro/system.js";
import { UNITS } from "../../hydro/units.js";
import type { SeriesRole } from "../../scenarios/record.js";

const KIND_OF_DRIVER = { demand: "demand", renewables: "renewable", thermals: "price", markets: "price" } as const;

/** It reads the tables' own rows and no fitted production, so `changes` and `production` leave the inflow model alone. */
export function seriesRoles(system: PowerSystem, names: string[]): SeriesRole[] {
  const yields = roughYields(system);
  return names.map((name) => {
    const index = system.reservoirs.findIndex((reservoir) => reservoir.name === name);
    if (index >= 0) {
      const mw = yields[index] * UNITS[system.reservoirs[index].unit].volumePerFlowHour;
      return { kind: "inflow", mw, area: areaBelow(system, name) };
    }
    const drivers = system.drivers.filter(({ series }) => series === name);
    // A series that drives any price must be treated as one.
    const kinds = drivers.map(({ table }) => KIND_OF_DRIVER[table]);
    const kind = kinds.includes("price") ? "price" : kinds[0];
    const mw = drivers.reduce((total, driver, at) => total + (kinds[at] === kind ? drivenMw(system, driver) : 0), 0);
    return { kind, mw };
  });
}

/** The area of the first plant that a reservoir's water meets. */
function areaBelow(system: PowerSystem, name: string | undefined): string | undefined {
  if (name === undefined) return undefined;
  const plant = system.plants.find(({ reservoir }) => reservoir === name);
  return plant?.area ?? areaBelow(system, system.reservoirs.find((reservoir) => reservoir.name === name)?.spillsTo);
}

function drivenMw({ areas, demand, renewables, thermals, markets = [] }: PowerSystem, { table, name }: Driver): number {
  if (table === "markets")
    return Math.max(0, ...markets.flatMap((row) => (row.name === name ? [row.maxBuyMw ?? 0, row.maxSellMw ?? 0] : [])));
  if (table === "demand") return mean(demand.mw.flat().map((byArea) => byArea[areas.indexOf(name)]));
  return (table === "renewables" ? renewables : thermals).find((unit) => unit.name === name)?.maxMw ?? 0;
}
