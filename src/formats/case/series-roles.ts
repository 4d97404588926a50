/** What each series of the record means to the system, so that inflow models can weigh them by energy. */
import { mean } from "simple-statistics";
import { roughYields } from "../../hydro/overview.js";
import type { Driver, PowerSystem } from "../../hydro/system.js";
import { UNITS } from "../../hydro/units.js";
import type { SeriesRole } from "../../scenarios/record.js";

const KIND_OF_DRIVER = { demand: "demand", renewables: "renewable", thermals: "price" } as const;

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
    const table = drivers.find((driver) => driver.table === "thermals")?.table ?? drivers[0].table;
    const mw = drivers.reduce((total, driver) => total + (driver.table === table ? drivenMw(system, driver) : 0), 0);
    return { kind: KIND_OF_DRIVER[table], mw };
  });
}

/** The area of the first plant that a reservoir's water meets. */
function areaBelow(system: PowerSystem, name: string | undefined): string | undefined {
  if (name === undefined) return undefined;
  const plant = system.plants.find(({ reservoir }) => reservoir === name);
  return plant?.area ?? areaBelow(system, system.reservoirs.find((reservoir) => reservoir.name === name)?.spillsTo);
}

function drivenMw({ areas, demand, renewables, thermals }: PowerSystem, { table, name }: Driver): number {
  if (table === "demand") return mean(demand.mw.flat().map((byArea) => byArea[areas.indexOf(name)]));
  return (table === "renewables" ? renewables : thermals).find((unit) => unit.name === name)?.maxMw ?? 0;
}
