/** What each series of the record means to the system, so that inflow models can weigh them by energy. */
import { mean } from "simple-statistics";
import { levelAt } from "../../hydro/production/level.js";
import type { Driver, Plant, PowerSystem } from "../../hydro/system.js";
import { UNITS } from "../../hydro/units.js";
import { energyYields } from "../../hydro/yields.js";
import type { SeriesRole } from "../../scenarios/record.js";

const KIND_OF_DRIVER = { demand: "demand", renewables: "renewable", thermals: "price" } as const;
/** MW for each m³/s and metre of head, at an efficiency of 90%. */
const USUAL_MW_PER_FLOW_METRE = 0.00883;

/** It reads the tables' own rows and no fitted production, so `changes` and `production` leave the inflow model alone. */
export function seriesRoles(system: PowerSystem, names: string[]): SeriesRole[] {
  const productivities = system.plants.map((plant) => plant.productivity ?? roughProductivity(system, plant));
  const yields = energyYields(system, productivities);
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

function roughProductivity({ reservoirs }: PowerSystem, { reservoir, head }: Plant): number {
  const lake = reservoirs.find(({ name }) => name === reservoir);
  if (!head || !lake?.level) return 1;
  const metres = levelAt(lake.level, (lake.min + lake.max) / 2) - (head.tailrace[0] ?? 0);
  return USUAL_MW_PER_FLOW_METRE * Math.max(0, metres);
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
