/**
 * Which lakes stand in for one another, by their stored energy. The large, well-regulated rivers share one water value
 * nearly always. A lake that fills and spills each year does not, and pooling it would save water that is really lost.
 */
import type { Program } from "../program/program.js";
import { meanInflows } from "./overview.js";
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
/** Where output depends on the head, it matters which lake holds the water. Free moves would gain a few per cent by it. */
const LOSS_WITH_HEADS = 0.06;

type Pool = Pick<Program, "statePool" | "statePoolLoss">;

/** Each state's MWh for a unit of volume if it is a regulated lake on a large river, and otherwise 0. */
export function storagePool(whole: StudyContext, { draft, river }: StageLayout): Pool {
  const { reservoirs } = whole.largest;
  if (reservoirs.length < FEWEST_POOLED_LAKES) return {};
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
  const inflows = meanInflows(whole.study);
  const flows = sumAlong((index) => inflows[index]);
  const allEnergy = reservoirs.reduce((total, _, index) => total + usefulOf(index) * whole.yields[index], 0);
  const isShared = (index: number) =>
    energies[courses[index].at(-1)!] >= LEAST_RIVER_SHARE * allEnergy &&
    volumes[index] >= LEAST_REGULATION_HOURS * UNITS[reservoirs[index].unit].volumePerFlowHour * flows[index];

  const weights = Array.from(draft.template().incoming, (column) => {
    const site = river.sites.find(({ volume }) => volume?.incoming === column);
    return site && isShared(site.index) ? whole.yields[site.index] : 0;
  });
  if (weights.filter((weight) => weight > 0).length < FEWEST_POOLED_LAKES) return {};
  const hasHeads = whole.plantModels.some(
    (model) => model.kind === "piecewise" && model.fit.planes.some(({ perVolume }) => perVolume !== 0),
  );
  return { statePool: weights, statePoolLoss: hasHeads ? LOSS_WITH_HEADS : 0 };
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
