/** The real hydro sites of CONFHD that stand at some time in the study, and the rivers between them. */
import { sum } from "simple-statistics";
import type { UniqueNames } from "../unique-names.js";
import type { Source } from "./source.js";
import { sectionOf, sized, type DeckLine } from "./deck.js";
import { readExpansions, type Expansion } from "./expansion.js";
import { readModifications, type ModifiedRecord } from "./modifications.js";
import { openRegister } from "./register.js";

export interface Site {
  number: number;
  name: string;
  gauge: number;
  area: string;
  energyReservoir: number;
  /** Of the useful volume. */
  initialShare: number;
  record: ModifiedRecord;
  expansion?: Expansion;
  dischargesTo?: Site;
  spillsTo?: Site;
  /** Gauges to add and, negated, to subtract, where the site's gauge less those above it will not do. */
  localGauges?: readonly number[];
  line: DeckLine;
}

/** A lake as NEWAVE counts it in an energy reservoir. One with a fictitious twin counts in two. */
export interface Holding {
  energyReservoir: number;
  site: Site;
  record: ModifiedRecord;
  /** The plants whose energy it counts. */
  plants: Site[];
}

export interface Rivers {
  sites: Site[];
  holdings: Holding[];
  fictitiousCount: number;
  /** Names by number. */
  energyReservoirs: Map<number, string>;
  /** The site from which a plant's withdrawals are taken: for one that is left out, the next below. */
  takesFrom: Map<number, Site | undefined>;
}

interface Row {
  number: number;
  name: string;
  gauge: number;
  status: string;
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
    status,
    isFictitious: /^FICT|^FIC\./.test(name),
    line,
  };
}

/** Decks from before these existed give the subsystem in their place. */
function readEnergyReservoirs({ deck, areas }: Source): Map<number, { name: string; area: string }> {
  if (!deck.has("REE")) return new Map([...areas].map(([number, area]) => [number, { name: area, area }]));
  return new Map(
    sectionOf(deck.lines("REE").slice(3)).map((line) => [
      line.number(1, 4, "the energy reservoir"),
      { name: line.text(5, 15), area: line.lookUp(18, 21, areas, "subsystem", deck.nameOf("SISTEMA")) },
    ]),
  );
}

type Rows = Map<number, Row>;

/** A fictitious plant is the twin of the real one with its gauge, and carries that one's water into another region. */
const twinOf = (row: Row, rows: Rows) =>
  [...rows.values()].find((other) => other.gauge === row.gauge && other.isFictitious !== row.isFictitious);

const listedBelow = ({ line }: Row, rows: Rows) =>
  line.number(25, 29, "the downstream plant") === 0
    ? undefined
    : line.lookUp(25, 29, rows, "downstream plant", "this file");

function reallyBelow(row: Row, rows: Rows): Row | undefined {
  const twin = row.isFictitious ? undefined : twinOf(row, rows);
  const target = listedBelow(row, rows) ?? (twin && listedBelow(twin, rows));
  const real = target?.isFictitious ? twinOf(target, rows) : undefined;
  return real && real !== row ? real : target;
}

/** The rows down the river from this one, to the sea. */
function rowsBelow(start: Row, rows: Rows, nextRow: typeof listedBelow): Row[] {
  const passed = new Set([start]);
  for (let row = nextRow(start, rows); row; row = nextRow(row, rows)) {
    if (passed.has(row)) throw row.line.error(`The river below ${row.name} comes back to it.`);
    passed.add(row);
  }
  return [...passed].slice(1);
}

export function readRivers(source: Source, names: UniqueNames): Rivers {
  const { deck, general } = source;
  const rows: Rows = new Map();
  for (const row of sectionOf(deck.lines("CONFHD").slice(2)).map(readRow)) {
    if (rows.has(row.number)) throw row.line.error(`The plant ${row.number} is listed twice.`);
    rows.set(row.number, row);
  }
  const regions = readEnergyReservoirs(source);
  const [registered, modified, expansions] = [openRegister(deck), readModifications(deck), readExpansions(deck)];
  const recordOf = ({ number, line }: Row) =>
    modified(registered(number), line.number(49, 53, "the MODIF flag", 0) === 1 ? number : undefined);
  const stands = ({ status, number }: Row) => status.startsWith("E") || (status === "NE" && expansions.has(number));
  const regionOf = ({ line }: Row) => line.number(30, 34, "the energy reservoir");
  const sites = new Map<Row, Site>();
  for (const row of rows.values()) {
    if (!stands(row) || row.isFictitious) continue;
    const { number, gauge, line, status } = row;
    const { area } = line.lookUp(30, 34, regions, "energy reservoir", deck.nameOf("REE"));
    const initialShare =
      general.startingShares.at([...regions.keys()].indexOf(regionOf(row))) ??
      line.number(35, 41, "the starting volume in percent") / 100;
    if (initialShare < 0 || initialShare > 1) throw line.error("The starting volume must be from 0 to 100 percent.");
    const expansion = status === "EX" ? undefined : expansions.get(number);
    sites.set(row, {
      ...{ number, name: names.take(row.name || `hydro ${number}`), gauge, area, line },
      energyReservoir: regionOf(row),
      initialShare: status === "NE" ? 0 : initialShare,
      record: recordOf(row),
      expansion: expansion && { ...expansion, isNew: status === "NE" },
    });
  }
  if (sites.size === 0) throw deck.error("CONFHD", "It lists no existing plant.");
  const sitesAmong = (some: Row[]) => some.flatMap((row) => sites.get(row) ?? []);
  const firstBelow = (row: Row) => sitesAmong(rowsBelow(row, rows, reallyBelow)).at(0);
  for (const [row, site] of sites) site.dischargesTo = site.spillsTo = firstBelow(row);

  const [real, fictitious] = [false, true].map((kind) => [...rows.values()].filter((row) => row.isFictitious === kind));
  const unbuilt = real.filter((row) => !stands(row));
  const listed = (some: Row[]) => some.map((row) => row.name).join(", ");
  if (fictitious.length > 0) {
    deck.adjustments.push(
      `${fictitious.length} fictitious hydro plants (0 MW) are merged with their real twins: ${listed(fictitious)}.`,
    );
  }
  if (unbuilt.length > 0) {
    const mw = sum(unbuilt.flatMap(({ number }) => registered(number).sets).map((set) => set.count * set.megawatts));
    deck.omissions.push(`Hydro plants that the deck never builds, ${sized(mw, "MW")}: ${listed(unbuilt)}.`);
  }
  const holdings = [...rows.values()].filter(stands).flatMap((row) => {
    const site = sites.get(row.isFictitious ? twinOf(row, rows)! : row);
    const plants = sitesAmong([row, ...rowsBelow(row, rows, listedBelow)]);
    return site?.record.stores ? [{ energyReservoir: regionOf(row), site, record: recordOf(row), plants }] : [];
  });
  return {
    sites: [...sites.values()],
    holdings,
    fictitiousCount: fictitious.length,
    energyReservoirs: new Map([...regions].map(([number, { name }]) => [number, name])),
    takesFrom: new Map(real.map((row) => [row.number, sites.get(row) ?? firstBelow(row)])),
  };
}
