import type { Span } from "../../hydro/system.js";
import type { Column } from "../tables/columns.js";
import { Fault } from "../tables/findings.js";
import { quoted } from "../tables/grid.js";

/** One season or stage, or a range of them: "5-8", or "5..8", which no spreadsheet takes for a date. */
export function span(end: Column<number>, kind: "wraps" | "may be open"): Column<Span> {
  const faulty = { first: NaN, last: NaN };
  const parse: Column<Span>["parse"] = (cell, context) => {
    if (/^\d{4}-\d\d-\d\d$/.test(String(cell))) {
      return new Fault(`A spreadsheet has turned this range into the date ${cell}. Write it like 5..8.`);
    }
    const parts = String(cell)
      .split(/[-–]|\.\.| to /i, 3)
      .map((part) => part.trim());
    const isOpen = kind === "may be open" && parts[1] === "";
    if (parts.length > 2 || parts[0] === "" || (parts[1] === "" && !isOpen)) {
      return new Fault(`${quoted(cell)} is neither one number nor a range such as 5-8.`);
    }
    const first = end.parse(parts[0], context);
    const last = isOpen ? Infinity : end.parse(parts[1] ?? parts[0], context);
    if (first instanceof Fault) return first;
    if (last instanceof Fault) return last;
    return first <= last || kind === "wraps" ? { first, last } : new Fault(`${quoted(cell)} ends before it begins.`);
  };
  return { holds: "word", isRequired: true, parse, empty: faulty, faulty, aliases: end.aliases, schema: {} };
}
