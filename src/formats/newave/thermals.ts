/** Thermal plants, from CONFT, TERM, EXPT and CLAST. */
import { mean } from "simple-statistics";
import type { PlainTable } from "../tables/table.js";
import type { UniqueNames } from "../unique-names.js";
import { rounded, sectionOf, type Deck, type DeckLine } from "./deck.js";
import type { DeckMonth, General } from "./general.js";
import type { Areas } from "./system.js";

const CHANGE_KEYS = ["POTEF", "FCMAX", "TEIFT", "IPTER", "GTMIN"] as const;

/** MW, capacity factor, forced and planned outage in percent, and least MW, under EXPT's names. */
type Rating = Record<(typeof CHANGE_KEYS)[number], number>;

/** Whether the month lies between the line's first and last dates, which start at these columns; a blank end is open. */
function covers(line: DeckLine, from: number, to: number, { year, month }: DeckMonth): boolean {
  const date = (start: number, blank: number) =>
    line.text(start, start + 7) === ""
      ? blank
      : 12 * line.number(start + 3, start + 7, "a year") + line.number(start, start + 2, "a month") - 1;
  return date(from, -Infinity) <= 12 * year + month && 12 * year + month <= date(to, Infinity);
}

function byNumber(lines: DeckLine[], start: number, end: number): Map<number, DeckLine[]> {
  const groups = new Map<number, DeckLine[]>();
  for (const line of lines) {
    const number = line.number(start, end, "a number");
    if (!groups.get(number)?.push(line)) groups.set(number, [line]);
  }
  return groups;
}

function ratingIn(when: DeckMonth, general: General, register: DeckLine, changes: DeckLine[], exists: boolean): Rating {
  const minimumAt = when.year === general.first.year ? 45 + 7 * when.month : 129;
  // A plant that is being enlarged or built has only what EXPT gives it; otherwise its replacements would count twice.
  const rating = {
    POTEF: exists ? register.number(19, 24, "the capacity") : 0,
    FCMAX: register.number(25, 29, "the capacity factor"),
    TEIFT: register.number(31, 37, "the forced outage rate", 0),
    IPTER: register.number(38, 44, "the planned outage rate", 0),
    GTMIN: exists ? register.number(minimumAt, minimumAt + 6, "the least output", 0) : 0,
  };
  for (const change of changes) {
    const key = CHANGE_KEYS.find((known) => known === change.text(5, 10).toUpperCase());
    if (!key) throw change.error(`The change "${change.text(5, 10)}" is not supported; ${CHANGE_KEYS.join(", ")} are.`);
    if (covers(change, 20, 28, when)) rating[key] = change.number(11, 19, "the new value");
  }
  return rating;
}

function costIn(when: DeckMonth, general: General, yearly: DeckLine, exceptions: DeckLine[]): number {
  const exception = exceptions.findLast((line) => covers(line, 17, 26, when));
  const start = 30 + 8 * (when.year - general.first.year);
  return exception?.number(8, 15, "the cost") ?? yearly.number(start, start + 7, `the cost in ${when.year}`);
}

export function readThermals(deck: Deck, general: General, areas: Areas, names: UniqueNames): PlainTable {
  const registers = byNumber(sectionOf(deck.lines("TERM").slice(2)), 1, 4);
  const changes = byNumber(deck.has("EXPT") ? sectionOf(deck.lines("EXPT").slice(2)) : [], 0, 4);
  const classLines = deck.lines("CLAST").slice(2);
  const classes = byNumber(sectionOf(classLines), 1, 5);
  const end = classLines.findIndex((line) => line.isEnd);
  const exceptions = byNumber(end < 0 ? [] : sectionOf(classLines.slice(end + 3)), 1, 5);
  const idle: string[] = [];
  const rows = sectionOf(deck.lines("CONFT").slice(2)).flatMap((line) => {
    const [number, status] = [line.number(1, 5, "the plant's number"), line.text(30, 32)];
    const name = line.text(6, 18) || `thermal ${number}`;
    if (!["EX", "EE", "NE", "NC"].includes(status))
      throw line.error(`The status "${status}" is not one of EX, EE, NE and NC.`);
    const ratings = (status === "NC" ? [] : general.months).map((when) => {
      const [register] = line.lookUp(1, 5, registers, "plant", deck.nameOf("TERM"));
      return ratingIn(when, general, register, changes.get(number) ?? [], status === "EX");
    });
    const available = ratings.map(
      ({ POTEF, FCMAX, TEIFT, IPTER }) => POTEF * (FCMAX / 100) * (1 - TEIFT / 100) * (1 - IPTER / 100),
    );
    const most = status === "NC" ? 0 : rounded(mean(available), 2);
    if (most === 0) {
      idle.push(name);
      return [];
    }
    const [yearly] = line.lookUp(35, 39, classes, "cost class", deck.nameOf("CLAST"));
    const dated = exceptions.get(line.number(35, 39, "the cost class")) ?? [];
    const cost = rounded(mean(general.months.map((when) => costIn(when, general, yearly, dated))), 2);
    const least = Math.min(most, rounded(mean(ratings.map((rating) => rating.GTMIN)), 2));
    return [[names.take(name), line.lookUp(21, 25, areas, "subsystem", deck.nameOf("SISTEMA")), least, most, cost]];
  });
  if (idle.length > 0)
    deck.omissions.push(`${idle.length} thermal plants with no capacity in ${general.year}: ${idle.join(", ")}.`);
  return { columns: ["name", "area", "min_mw", "max_mw", "cost"], rows };
}
