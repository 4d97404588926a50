/** A study split into its rivers and its thermals, each an ordinary study of one area and one block. */
import { sum } from "simple-statistics";
import { InputError } from "../../common/errors.js";
import type { StageLayout } from "../../hydro/stage/build.js";
import type { Change, PowerSystem, Study, Thermal } from "../../hydro/system.js";
import { translateStudy, type StudyModel } from "../../hydro/translate.js";

const AREA = "System";
const WATER_TABLES: Change["table"][] = ["reservoirs", "plants", "pumps", "canals"];

/** Stands for the other half in a power balance. */
const standIn = (name: string, minMw: number, maxMw: number, cost = 0): Thermal => ({
  name: `(${name})`,
  area: AREA,
  minMw,
  maxMw,
  cost,
});

const pooled = <Row extends { area: string }>(rows: Row[]) => rows.map((row) => ({ ...row, area: AREA }));

export function refuseUnsupported({ system, cyclic, risk, terminalPolicy }: Study): void {
  const owners = new Set(system.marketShares?.map(({ owner }) => owner));
  const unsupported = {
    "a cyclic study": cyclic,
    "a constraints table": system.constraints?.length,
    "a markets table": system.markets?.length,
    lead_stages: system.thermals.some(({ leadStages }) => leadStages),
    travel_hours: system.reservoirs.some(({ travelHours }) => travelHours),
    "a risk measure": risk !== undefined && risk.measure !== "mean",
    "a terminal policy": terminalPolicy !== undefined,
    // Its load-duration curves keep no order of the hours.
    batteries: Boolean(system.batteries?.length),
    "a drivers table": system.drivers.length > 0,
    "a market share of plants or renewables": [...system.plants, ...system.renewables].some(
      ({ owner }) => owner !== undefined && owners.has(owner),
    ),
  };
  const found = Object.entries(unsupported).flatMap(([feature, isThere]) => (isThere ? feature : []));
  if (found.length > 0)
    throw new InputError(`The multiblock model cannot take ${found.join(" or ")}. Remove it, or use \`forebay run\`.`);
}

function emptySystem(demandMw: number[]): PowerSystem {
  return {
    areas: [AREA],
    blocks: ["all"],
    blockShares: [[1]],
    demand: { by: "stage", mw: demandMw.map((mw) => [[mw]]) },
    ...{ deficit: [], links: [], linkLimits: [], thermals: [], renewables: [], drivers: [], changes: [] },
    ...{ reservoirs: [], plants: [], pumps: [], canals: [], terminalValues: [] },
  };
}

/** Its one thermal takes whatever the plants give, so its output is minus their net generation. */
export function riverHalf({ study, layouts, periods }: StudyModel): Promise<StudyModel> {
  const { reservoirs, plants, pumps, canals, terminalValues, changes } = study.system;
  const { plantModels } = layouts[0].whole;
  const system: PowerSystem = {
    ...emptySystem(periods.map(() => 0)),
    ...{ reservoirs, canals, terminalValues },
    plants: pooled(plants).map((plant, row) => {
      const model = plantModels[row];
      return model.kind === "constant" ? { ...plant, productivity: model.productivity } : plant;
    }),
    pumps: pooled(pumps),
    thermals: [standIn("load", -Infinity, Infinity)],
    changes: changes.filter(({ table }) => WATER_TABLES.includes(table)),
  };
  const fits = plantModels.map((model) => (model.kind === "constant" ? undefined : model.fit));
  return translateStudy({ ...study, system, inflows: { model: "historical" } }, { seed: 1, fits, freeOutput: true });
}

function emergencyPrice({ emergencyCost, deficit }: PowerSystem): number {
  if (emergencyCost === undefined && deficit.length === 0)
    throw new InputError(
      "The multiblock model needs a price for emergency energy. Set emergency_cost, or add a deficit table.",
    );
  return emergencyCost ?? Math.max(...deficit.map(({ cost }) => cost));
}

/** After the study's thermals come two more: hydro with renewables, and emergency energy. `layouts` is by stage. */
export async function thermalHalf({ study }: StudyModel, layouts: StageLayout[]): Promise<StudyModel> {
  const {
    thermals,
    changes,
    fuels,
    unitFuels,
    takeOrPay,
    pollutants,
    emissions,
    emissionCaps,
    contracts,
    marketShares,
  } = study.system;
  const demandMw = layouts.map(({ context }) =>
    sum(context.demandMw.map((mw, block) => context.shares[block] * sum(mw))),
  );
  const prices = layouts.map(({ system }, step): Change => {
    const stages = { first: step + 1, last: step + 1 };
    return { table: "thermals", name: "(emergency)", field: "cost", stages, value: emergencyPrice(system) };
  });
  // A change to every thermal must not reach the stand-ins.
  const named = changes.flatMap((change) => {
    if (change.table !== "thermals") return change.table === "fuels" ? change : [];
    return change.name === undefined ? thermals.map(({ name }) => ({ ...change, name })) : change;
  });
  const system: PowerSystem = {
    ...emptySystem(demandMw),
    ...{ fuels, unitFuels, takeOrPay, pollutants, emissions, emissionCaps, contracts, marketShares },
    thermals: [...pooled(thermals), standIn("hydro", -Infinity, Infinity), standIn("emergency", 0, Infinity)],
    changes: [...named, ...prices],
  };
  const { seasonsPerYear } = study.record;
  const record = {
    names: [],
    seasonsPerYear,
    years: [1],
    values: [Array.from({ length: seasonsPerYear }, () => new Float64Array(0))],
  };
  const half = await translateStudy({ ...study, system, record, inflows: { model: "historical" } }, { seed: 1 });
  // The curve carries the outages, so the units are not derated as well.
  half.layouts.forEach((layout, template) => {
    layout.system.thermals.forEach(
      ({ maxMw }, row) => (half.program.templates[template].upper[layout.thermals[row][0]] = maxMw),
    );
  });
  return half;
}
