/** What a report needs to know of the system. */
import { type Period, periodsOf, SEASONS_PER_YEAR } from "../../hydro/calendar.js";
import { blockSharesIn, systemAt } from "../../hydro/changes.js";
import { HOURS_PER_DAY } from "../../hydro/grid-system.js";
import { reservoirAreas } from "../../hydro/reservoir-areas.js";
import type { StudyModel } from "../../hydro/translate.js";
import { UNITS } from "../../hydro/units.js";
import { asLimit } from "../../lp/linear-program.js";
import type { ReservoirSummary, StudySummary } from "./summary.js";

export function summarizeStudy(model: StudyModel, stages: number): StudySummary {
  const { system, step, discount, cyclic = false, risk } = model.study;
  const periods = periodsOf({ ...model.study, stages });
  const { lines = [], batteries = [] } = system;
  const dayOf = (period: Period) => blockSharesIn(system, period).map((share) => HOURS_PER_DAY * share);
  return {
    step,
    discount,
    isCyclic: cyclic,
    risk,
    periods,
    areas: system.areas,
    blocks: system.blocks,
    reservoirs: summarizeReservoirs(model, stages),
    plants: system.plants.map((row) => pick(row, "name", "area", "reservoir", "dischargesTo", "maxMw")),
    thermals: system.thermals.map((row) => pick(row, "name", "area", "maxMw", "cost")),
    renewables: system.renewables.map((row) => pick(row, "name", "area", "maxMw")),
    pumps: system.pumps.map((row) => pick(row, "name", "area", "from", "to", "maxMw")),
    canals: system.canals.map((row) => pick(row, "name", "from", "to")),
    links: system.links.map((row) => pick(row, "name", "from", "to", "maxMw")),
    ...(lines.length > 0 && { lines: lines.map((row) => pick(row, "name", "from", "to", "maxMw")) }),
    ...(batteries.length > 0 && {
      batteries: batteries.map((row) => pick(row, "name", "area", "maxMw", "capacityMwh")),
    }),
    ...(system.chronological && { dayHours: periods.map(dayOf) }),
  };
}

function pick<Row, Key extends keyof Row>(row: Row, ...keys: Key[]): Pick<Row, Key> {
  return Object.fromEntries(keys.map((key) => [key, row[key]])) as Pick<Row, Key>;
}

function summarizeReservoirs({ study, periods, layouts }: StudyModel, stages: number): ReservoirSummary[] {
  const { system } = study;
  const ownStages = periods.map((period) => systemAt(system, period).reservoirs);
  // Past its own stages, a cyclic study repeats its last year.
  while (ownStages.length < stages) ownStages.push(ownStages[ownStages.length - SEASONS_PER_YEAR[study.step]]);
  const byStage = ownStages.slice(0, stages);
  const areas = reservoirAreas(system);
  return system.reservoirs.map((reservoir, row) => {
    const curve = (field: "ruleMin" | "ruleMax") => {
      const values = byStage
        .map((rows) => asLimit(rows[row][field] ?? Infinity))
        .map((value) => (Number.isFinite(value) ? value : null));
      return values.some((value) => value !== null) ? values : undefined;
    };
    return {
      ...pick(reservoir, "name", "unit", "initial", "final", "spillsTo"),
      volumeUnit: UNITS[reservoir.unit].volume,
      flowUnit: UNITS[reservoir.unit].flow,
      area: areas[row],
      stores: layouts[0].whole.stores[row],
      min: byStage.map((rows) => rows[row].min),
      max: byStage.map((rows) => rows[row].max),
      ruleMin: curve("ruleMin"),
      ruleMax: curve("ruleMax"),
    };
  });
}
