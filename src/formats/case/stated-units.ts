/** Checks the units that a table's headings state, and converts its numbers to Forebay's own. */
import type { VolumeUnit } from "../../hydro/system.js";
import { UNITS } from "../../hydro/units.js";
import type { Columns } from "../tables/columns.js";
import { Fault } from "../tables/findings.js";
import { keyOf, quoted } from "../tables/grid.js";
import type { Row, Table } from "../tables/read-table.js";
import { type Dimension, parseUnit, type StatedUnit } from "../tables/unit-names.js";
import type { ReadingContext } from "./reading-context.js";
import type { TableName } from "./table-specs.js";

/** What a column measures. `stored` and `passing` are a reservoir's volume and flow, in whichever unit it has. */
interface Measure {
  of: Dimension | "stored" | "passing";
  /** Forebay's unit, where it is not the dimension's own. */
  size?: number;
  isPrice?: boolean;
}

const PER_MWH: Measure = { of: "energy", size: 1e-3, isPrice: true };

/** By "table.column"; the first that fits counts. A further column has no name. */
const MEASURES: [RegExp, Measure][] = [
  [/_mw$|^(demand|load)\.$/, { of: "power" }],
  [/_mwh$|^contracts\.up_to$/, { of: "energy", size: 1e-3 }],
  [/^(thermals|deficit|links|contracts|markets)\.(cost|price)$|min_share_cost$/, PER_MWH],
  [/^(reservoirs|canals)\..*cost$/, { of: "stored", isPrice: true }],
  [/^reservoirs\.(min|max|initial|final(_max)?|rule_m..)$|^levels\.volume$/, { of: "stored" }],
  [
    /_(flow|inflow|spill|release)$|\.(withdrawal|forbidden_from|forbidden_to)$|^(recent_inflows|inflows|extremes)\.$/,
    { of: "passing" },
  ],
  [/\.productivity$|\.consumption$/, { of: "productivity" }],
  [/\.(head_loss|level|reference_level)$/, { of: "length" }],
  [/surface$/, { of: "area" }],
  [/\.evaporation$/, { of: "depth a day" }],
  [/_hours$/, { of: "time" }],
];

const OWN_NAMES: Record<Dimension, string> = {
  ...{ power: "MW", energy: "GWh", volume: "hm³", flow: "m³/s", productivity: "MW per m³/s" },
  ...{ length: "m", area: "km²", "depth a day": "mm/day", time: "h" },
};
const OF_RESERVOIR = {
  hm3: { stored: "volume", passing: "flow" },
  GWh: { stored: "energy", passing: "power" },
} as const;

/** What a number in the stated unit is multiplied by. `hours` are those of a row of the record. */
function factorOf(
  stated: StatedUnit,
  { of, size = 1, isPrice = false }: Measure,
  unit: VolumeUnit,
  hours?: number,
): number | Fault {
  const dimension = of === "stored" || of === "passing" ? OF_RESERVOIR[unit][of] : of;
  const isPriceStated = stated.currency !== undefined;
  if (stated.dimension === dimension && isPriceStated === isPrice)
    return isPrice ? size / stated.size : stated.size / size;
  if (of === "passing" && hours && stated.dimension === OF_RESERVOIR[unit].stored && !isPriceStated)
    return stated.size / (UNITS[unit].volumePerFlowHour * hours);
  const own = `${isPrice ? "money per " : ""}${size === 1 ? OWN_NAMES[dimension] : "MWh"}`;
  return new Fault(
    `${quoted(stated.text)} is another kind of quantity than this column's ${own}. Convert the numbers, and mend the heading.`,
  );
}

/** 1, or 0.01 for cents. */
function currencyFactor({ currency }: StatedUnit, own: string | undefined): number | Fault {
  if (currency === undefined || currency === own?.toUpperCase()) return 1;
  if (/^(C|CT|CENTS?|¢)$/.test(currency)) return 0.01;
  const isSymbol = /^([A-JLN-Z][A-Z]*)?\p{Sc}$/u.test(currency);
  if (isSymbol || (currency.length === 3 && !/^[A-Z]{3}$/.test(own?.toUpperCase() ?? ""))) return 1;
  return new Fault(
    `${currency} is not the case's currency${own ? `, ${own}` : ""}. Convert the prices, and mend the heading.`,
  );
}

/** The unit of the reservoir that a row, or a further column, is about. */
function unitOfReservoir(reader: ReadingContext, table: TableName, row: Row<Columns>, heading?: string): VolumeUnit {
  const name = heading ?? ((row.reservoir ?? row.from ?? row.to) as string | undefined);
  const lake =
    table === "reservoirs"
      ? row
      : reader.table("reservoirs").rows.find((each) => keyOf(each.name) === keyOf(name ?? ""));
  return (lake?.unit ?? "hm3") as VolumeUnit;
}

/** `hoursOf` is for a table in which an amount of water stands for the time that its row covers. */
export function convertUnits(
  reader: ReadingContext,
  name: TableName,
  table: Table<Columns>,
  hoursOf?: (row: Row<Columns>) => number,
): void {
  for (const [column, text] of table.units) {
    const place = table.others.indexOf(column);
    const measure = MEASURES.find(([pattern]) => pattern.test(`${name}.${place < 0 ? column : ""}`))?.[1];
    if (!measure) {
      const message = `The unit ${quoted(text)} was not checked, and the numbers stand as they are.`;
      if (place >= 0 || reader.specs[name].columns[column]?.holds === "number")
        reader.findings.notice({ file: table.file, row: table.headerRow, column, message });
      continue;
    }
    const stated = parseUnit(text);
    const money = stated
      ? currencyFactor(stated, reader.settings.values.currency)
      : new Fault(`${quoted(text)} is no unit that Forebay knows. See docs/reference/files.md, or remove it.`);
    const isOfWater = measure.of === "stored" || measure.of === "passing";
    const unitOfColumn = isOfWater && place >= 0 ? unitOfReservoir(reader, name, table.rows[0], column) : undefined;
    for (const row of table.rows) {
      if (place < 0 && row[column] === undefined) continue;
      const unit = unitOfColumn ?? (isOfWater ? unitOfReservoir(reader, name, row) : "hm3");
      const factor = money instanceof Fault ? money : factorOf(stated!, measure, unit, hoursOf?.(row));
      if (factor instanceof Fault) {
        table.complain(table.headerRow, column, factor.message);
        break;
      }
      const scale = factor * (money as number);
      const converted = (value: number) => (scale === 1 ? value : Number((value * scale).toPrecision(15)));
      if (place < 0) row[column] = converted(row[column] as number);
      else row.others[place] = converted(row.others[place]);
    }
  }
}
