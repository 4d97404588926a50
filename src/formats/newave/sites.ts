/** The real, built hydro sites of CONFHD and the rivers between them. */
import type { UniqueNames } from "../unique-names.js";
import { sectionOf, type Deck, type DeckLine } from "./deck.js";
import type { Areas } from "./system.js";

export interface Site {
  number: number;
  name: string;
  gauge: number;
  area: string;
  /** Of the useful volume. */
  initialShare: number;
  dischargesTo?: Site;
  spillsTo?: Site;
  /** Gauges to add and, negated, to subtract, where the site's gauge less those above it will not do. */
  localGauges?: readonly number[];
  line: DeckLine;
}

interface Row {
  number: number;
  name: string;
  gauge: number;
  isBuilt: boolean;
  isFictitious: boolean;
  line: DeckLine;
}

function readRow(line: DeckLine): Row {
  const [name, status] = [line.text(6, 18), line.text(44, 46)];
  if (!["EX", "EE", "NE", "NC"].includes(status))
    throw line.error(`The status "${status}" is not one of EX, EE, NE and NC.`);
  return {
    number: line.wholeNumber(1, 5, "the plant's number", 1, 9999),
    name,
    gauge: line.wholeNumber(19, 23, "the gauge", 1, 9999),
    isBuilt: status.startsWith("E"),
    isFictitious: /^FICT|^FIC\./.test(name),
    line,
  };
}

/** By energy reservoir. Decks from before these existed give the subsystem in their place. */
function areasByReservoir(deck: Deck, areas: Areas): Areas {
  if (!deck.has("REE")) return areas;
  return new Map(
    sectionOf(deck.lines("REE").slice(3)).map((line) => [
      line.number(1, 4, "the energy reservoir"),
      line.lookUp(18, 21, areas, "subsystem", deck.nameOf("SISTEMA")),
    ]),
  );
}

/** A fictitious plant is the twin of the real one with its gauge, and carries that one's water into another region. */
function nextRow(row: Row, rows: Map<number, Row>): Row | undefined {
  const twinOf = (of: Row) =>
    [...rows.values()].find((other) => other.gauge === of.gauge && other.isFictitious !== of.isFictitious);
  const below = ({ line }: Row) =>
    line.number(25, 29, "the downstream plant") === 0
      ? undefined
      : line.lookUp(25, 29, rows, "downstream plant", "this file");
  const twin = row.isFictitious ? undefined : twinOf(row);
  const target = below(row) ?? (twin && below(twin));
  const real = target?.isFictitious ? twinOf(target) : undefined;
  return real && real !== row ? real : target;
}

/** The rows down the river from this one, to the sea. */
function rowsBelow(start: Row, rows: Map<number, Row>): Row[] {
  const passed = new Set([start]);
  for (let row = nextRow(start, rows); row; row = nextRow(row, rows)) {
    if (passed.has(row)) throw row.line.error(`The river below ${row.name} comes back to it.`);
    passed.add(row);
  }
  return [...passed].slice(1);
}

export function readSites(deck: Deck, areas: Areas, names: UniqueNames): Site[] {
  const rows = new Map<number, Row>();
  for (const row of sectionOf(deck.lines("CONFHD").slice(2)).map(readRow)) {
    if (rows.has(row.number)) throw row.line.error(`The plant ${row.number} is listed twice.`);
    rows.set(row.number, row);
  }
  const areaOf = areasByReservoir(deck, areas);
  const sites = new Map<Row, Site>();
  for (const row of rows.values()) {
    if (!row.isBuilt || row.isFictitious) continue;
    const { number, gauge, line } = row;
    const area = line.lookUp(30, 34, areaOf, "energy reservoir", deck.nameOf("REE"));
    const initialShare = line.number(35, 41, "the starting volume in percent") / 100;
    if (initialShare < 0 || initialShare > 1) throw line.error("The starting volume must be from 0 to 100 percent.");
    sites.set(row, { number, name: names.take(row.name || `hydro ${number}`), gauge, area, initialShare, line });
  }
  if (sites.size === 0) throw deck.error("CONFHD", "It lists no existing plant.");
  for (const [row, site] of sites) {
    site.dischargesTo = site.spillsTo = rowsBelow(row, rows)
      .map((below) => sites.get(below))
      .find(Boolean);
  }
  const report = (what: string, left: Row[]) => {
    if (left.length > 0) deck.omissions.push(`${left.length} ${what}: ${left.map((row) => row.name).join(", ")}.`);
  };
  const all = [...rows.values()];
  report(
    "fictitious hydro plants, whose rivers are joined to their real twins",
    all.filter((row) => row.isFictitious),
  );
  report(
    "hydro plants that are not built; their water passes on",
    all.filter((row) => !row.isFictitious && !row.isBuilt),
  );
  return [...sites.values()];
}
