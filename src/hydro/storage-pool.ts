/**
 * Which lakes stand in for one another, by their stored energy. The large, well-regulated rivers share one water value
 * nearly always. A lake that fills and spills each year does not, and pooling it would save water that is really lost.
 */
import type { StageLayout } from "./stage/build.js";
import type { StudyContext } from "./stage/context.js";
import type { PowerSystem } from "./system.js";
import { UNITS } from "./units.js";

/** With fewer lakes, true cuts cover the states well enough. */
const FEWEST_POOLED_LAKES = 10;
/** Of the system's storage, for a river to count as large. */
const LEAST_RIVER_SHARE = 0.1;
/** A wet season's worth: the hours of mean natural flow that a lake and those above it must be able to hold. */
const LEAST_REGULATION_HOURS = 8760 / 3;

/** Each state's MWh for a unit of volume if it is a regulated lake on a large river, and otherwise 0. */
export function storagePool(whole: StudyContext, { draft, river }: StageLayout): number[] | undefined {
  const { reservoirs } = whole.largest;
  const { record } = whole.study;
  if (reservoirs.length < FEWEST_POOLED_LAKES) return undefined;
  const courses = reservoirs.map((_, index) => courseFrom(whole.largest, index));
  const sumAlong = (amountOf: (index: number) => number) => {
    const totals = reservoirs.map(() => 0);
    courses.forEach((course, index) => {
      const amount = amountOf(index);
      for (const site of course) totals[site] += amount;
    });
    return totals;
  };
  const usefulOf = (index: number) => reservoirs[index].max - whole.study.system.reservoirs[index].min;
  const energies = sumAlong((index) => usefulOf(index) * whole.yields[index]);
  const volumes = sumAlong(usefulOf);
  const flows = sumAlong((index) => {
    const series = record.names.indexOf(reservoirs[index].name);
    const known =
      series < 0
        ? []
        : record.values
            .flat()
            .map((values) => values[series])
            .filter(Number.isFinite);
    return known.reduce((total, flow) => total + flow / known.length, 0);
  });
  const allEnergy = reservoirs.reduce((total, _, index) => total + usefulOf(index) * whole.yields[index], 0);
  const isShared = (index: number) =>
    energies[courses[index].at(-1)!] >= LEAST_RIVER_SHARE * allEnergy &&
    volumes[index] >= LEAST_REGULATION_HOURS * UNITS[reservoirs[index].unit].volumePerFlowHour * flows[index];

  const weights = Array.from(draft.template().incoming, (column) => {
    const site = river.sites.find(({ volume }) => volume?.incoming === column);
    return site && isShared(site.index) ? whole.yields[site.index] : 0;
  });
  return weights.filter((weight) => weight > 0).length >= FEWEST_POOLED_LAKES ? weights : undefined;
}

/** A reservoir and those below it, along the way that its turbined water takes. */
function courseFrom({ reservoirs, plants }: PowerSystem, start: number): number[] {
  const course: number[] = [];
  for (let index = start; index >= 0 && !course.includes(index);) {
    course.push(index);
    const { name, spillsTo } = reservoirs[index];
    const next = plants.find((plant) => plant.reservoir === name)?.dischargesTo ?? spillsTo;
    index = reservoirs.findIndex((reservoir) => reservoir.name === next);
  }
  return course;
}
