/** Head data: level curves, efficiencies, tailraces and generating units. */
import type { LevelCurve, PlantHead, UnitGroup } from "../../hydro/production/types.js";
import { coefficientsIn } from "../tables/columns.js";
import { quoted } from "../tables/grid.js";
import { groupBy } from "./names.js";
import type { CaseReader, CaseRow } from "./reader.js";

const EFFICIENCY_TERMS = 6;

function pointCurve(reader: CaseReader, rows: CaseRow<"levels">[]): LevelCurve {
  const { complain } = reader.table("levels");
  const points = rows.toSorted((first, second) => first.volume - second.volume);
  if (points.length < 2)
    complain(
      points[0].row,
      "reservoir",
      "A curve needs two points or more. For a fixed level, give level_0 in reservoirs.",
    );
  points.slice(1).forEach(({ row, volume, level }, index) => {
    const below = points[index];
    if (volume === below.volume) complain(row, "volume", `Row ${below.row} has the same volume. Remove one.`);
    else if (level < below.level)
      complain(row, "level", `It is below the level of the smaller volume in row ${below.row}. Mend one.`);
  });
  return { kind: "points", volumes: points.map(({ volume }) => volume), levels: points.map(({ level }) => level) };
}

/** By the reservoir's name. */
export function readLevelCurves(reader: CaseReader): Map<string, LevelCurve> {
  const { rows, complain } = reader.table("reservoirs");
  const points = groupBy(reader.table("levels").rows, ({ reservoir }) => reservoir);
  const curves = new Map<string, LevelCurve>();
  for (const row of rows) {
    const [byVolume, byLevel, own] = [
      coefficientsIn(row, "level"),
      coefficientsIn(row, "volume"),
      points.get(row.name),
    ];
    const forms: LevelCurve[] = [];
    if (byVolume.length > 0) forms.push({ kind: "level", coefficients: byVolume });
    if (byLevel.length > 0)
      forms.push({ kind: "volume", coefficients: byLevel, referenceLevel: row.reference_level ?? 0 });
    else if (row.reference_level !== undefined)
      complain(row.row, "reference_level", "It has no effect without volume_0 to volume_4. Clear it.");
    if (own) forms.push(pointCurve(reader, own));
    if (forms.length === 0) continue;
    if (forms.length > 1)
      complain(
        row.row,
        undefined,
        "Its level is given in two ways. Keep one of level_*, volume_* and the levels table.",
      );
    if (row.unit === "GWh")
      complain(row.row, "unit", "Only a reservoir in hm3 can have a level curve. Clear the curve, or change the unit.");
    curves.set(row.name, forms[0]);
  }
  return curves;
}

function unitGroup(reader: CaseReader, row: CaseRow<"units">): UnitGroup {
  const { forbidden_from: from, forbidden_to: to } = row;
  const surface = coefficientsIn(row, "efficiency");
  const forbidden = from !== undefined && to !== undefined ? { from, to } : undefined;
  if (forbidden && forbidden.from >= forbidden.to)
    reader.table("units").complain(row.row, "forbidden_from", `It must be below forbidden_to, ${to}.`);
  return {
    count: row.count,
    maxMw: row.max_mw,
    minFlow: row.min_flow ?? 0,
    maxFlow: row.max_flow,
    lossFactor: row.loss_factor ?? 0,
    efficiency:
      surface.length > 0 ? Array.from({ length: EFFICIENCY_TERMS }, (_, term) => surface[term] ?? 0) : undefined,
    forbidden,
  };
}

/** Complains unless the reservoir has a level curve. */
export function requireCurve(
  reader: CaseReader,
  curves: ReadonlyMap<string, LevelCurve>,
  reservoir: string,
  complain: (message: string) => void,
): void {
  if (
    reservoir === "" ||
    curves.has(reservoir) ||
    !reader.table("reservoirs").isSound ||
    !reader.table("levels").isSound
  )
    return;
  complain(
    `Head data needs the level of ${quoted(reservoir)}. Give it level_0 to level_4, or clear the head data here.`,
  );
}

/** By row of `plants`; undefined for a plant without head data. */
export function readPlantHeads(reader: CaseReader, curves: ReadonlyMap<string, LevelCurve>): (PlantHead | undefined)[] {
  const plants = reader.table("plants");
  const unitRows = groupBy(reader.table("units").rows, ({ plant }) => plant);
  return plants.rows.map((row) => {
    const complainAt = (column: string) => (message: string) => plants.complain(row.row, column, message);
    const {
      efficiency,
      productivity_0: base,
      productivity_1: perMetre,
      head_loss: headLoss = 0,
      tailwater_from: tailwaterFrom,
    } = row;
    const productivityLine =
      (base ?? perMetre) === undefined ? undefined : { base: base ?? 0, perMetre: perMetre ?? 0 };
    const tailrace = coefficientsIn(row, "tailrace");
    const units = (unitRows.get(row.name) ?? []).map((unit) => unitGroup(reader, unit));
    const hasEfficiency = (efficiency ?? productivityLine) !== undefined;
    if (!hasEfficiency && !headLoss && !tailrace.some(Boolean) && !tailwaterFrom && units.length === 0)
      return undefined;
    if (efficiency !== undefined && productivityLine) {
      complainAt("efficiency")("productivity_0 and productivity_1 replace it. Clear one or the other.");
    } else if (!hasEfficiency && (units.length === 0 || units.some((unit) => !unit.efficiency))) {
      complainAt("efficiency")(
        "A plant with head data or units needs it, unless every one of its units has efficiency_0 to efficiency_5.",
      );
    }
    requireCurve(reader, curves, row.reservoir, complainAt("reservoir"));
    if (tailwaterFrom && tailwaterFrom === row.reservoir)
      complainAt("tailwater_from")("That is the plant's own reservoir. Name the one below.");
    else if (tailwaterFrom) requireCurve(reader, curves, tailwaterFrom, complainAt("tailwater_from"));
    return { efficiency, productivityLine, headLoss, tailrace, tailwaterFrom, units };
  });
}
