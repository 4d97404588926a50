/** The hydraulic side of a case. */
import type { LevelCurve } from "../../hydro/production/types.js";
import type { Plant, PowerSystem, Pump, Reservoir, TerminalValueStep } from "../../hydro/system.js";
import { readLevelCurves, readPlantHeads, requireCurve } from "./head.js";
import { groupBy } from "./names.js";
import { fieldsOf, type CaseReader } from "./reader.js";
import { checkRivers } from "./rivers.js";

type Curves = ReadonlyMap<string, LevelCurve>;

function readReservoirs(reader: CaseReader, curves: Curves): Reservoir[] {
  const { rows, complain } = reader.table("reservoirs");
  return rows.map((row) => {
    if (row.unit === "GWh" && (row.evaporation || row.surface)) {
      complain(
        row.row,
        row.evaporation ? "evaporation" : "surface",
        "It applies only to a reservoir in hm3. Clear it, and use withdrawal.",
      );
    }
    return {
      ...fieldsOf(row, /^(level_|volume_|reference_level)/),
      unit: row.unit ?? "hm3",
      level: curves.get(row.name),
    };
  });
}

function readPlants(reader: CaseReader, curves: Curves): Plant[] {
  const { rows, complain, isSound } = reader.table("plants");
  const units = new Map(reader.table("reservoirs").rows.map(({ name, unit }) => [name, unit]));
  const heads = readPlantHeads(reader, curves);
  return rows.map((row, index) => {
    const [head, unit] = [heads[index], units.get(row.reservoir)];
    if (unit === "GWh" && Math.abs((row.productivity ?? 1) - 1) > 0) {
      complain(row.row, "productivity", "It is always 1 on a reservoir in GWh. Clear it.");
    } else if (unit === "hm3" && row.productivity === undefined && !head && isSound) {
      complain(row.row, "productivity", "A plant on a reservoir in hm3 needs it (MW per m³/s), or head data.");
    }
    if (row.production === "piecewise" && !head)
      complain(row.row, "production", "piecewise needs head data. Add it, or write constant.");
    const fields = fieldsOf(row, /^(efficiency|productivity_|head_loss|tailrace_|tailwater_from)/);
    return { ...fields, productivity: unit === "GWh" ? 1 : row.productivity, head };
  });
}

function readPumps(reader: CaseReader, curves: Curves): Pump[] {
  const { rows, complain, isSound } = reader.table("pumps");
  return rows.map((row) => {
    const { efficiency, head_loss: headLoss = 0 } = row;
    const fields = fieldsOf(row, /^(efficiency|head_loss)/);
    if (efficiency === undefined) {
      if (row.consumption === undefined && isSound)
        complain(row.row, "consumption", "A pump needs it (MW per unit of flow), or an efficiency.");
      return fields;
    }
    if (row.from === undefined)
      complain(row.row, "from", "A pump with an efficiency needs the lower reservoir, for its head.");
    for (const column of ["from", "to"] as const)
      requireCurve(reader, curves, row[column] ?? "", (message) => complain(row.row, column, message));
    return { ...fields, head: { efficiency, headLoss } };
  });
}

function readTerminalValues(reader: CaseReader): TerminalValueStep[] {
  const { rows, complain } = reader.table("terminal_values");
  for (const [name, steps] of groupBy(rows, ({ reservoir }) => reservoir)) {
    (name === "" ? [] : steps.slice(1)).forEach(({ row, up_to, value }, index) => {
      const before = steps[index];
      if (up_to <= before.up_to) complain(row, "up_to", `It must be above the ${before.up_to} of row ${before.row}.`);
      if (value > before.value)
        complain(row, "value", `It may not be above the ${before.value} of row ${before.row}: the curve must fall.`);
    });
  }
  return rows.map((row) => fieldsOf(row));
}

export function readWater(
  reader: CaseReader,
): Pick<PowerSystem, "reservoirs" | "plants" | "pumps" | "canals" | "terminalValues"> {
  const curves = readLevelCurves(reader);
  checkRivers(reader);
  return {
    reservoirs: readReservoirs(reader, curves),
    plants: readPlants(reader, curves),
    pumps: readPumps(reader, curves),
    canals: reader.table("canals").rows.map((row) => fieldsOf(row)),
    terminalValues: readTerminalValues(reader),
  };
}
