/** The units that a heading may state, as in "max (hm3)" or "Cost [EUR/MWh]". */

export type Dimension =
  "power" | "energy" | "volume" | "flow" | "productivity" | "length" | "area" | "depth a day" | "time";

export interface Unit {
  dimension: Dimension;
  /** In Forebay's own: MW, GWh, hm³, m³/s, MW per m³/s, m, km², mm a day and hours. */
  size: number;
}

/** A unit, or money for each of one. */
export interface StatedUnit extends Unit {
  text: string;
  currency?: string;
}

const SIZES: Record<Dimension, Record<string, number>> = {
  power: { kw: 1e-3, "mw mwavg mwmed mwmedio mwmean": 1, gw: 1e3 },
  energy: { kwh: 1e-6, mwh: 1e-3, gwh: 1, twh: 1e3 },
  volume: {
    m3: 1e-6,
    "dam3 1000m3 ml": 1e-3,
    "hm3 mm3 mcm millionm3 gl": 1,
    km3: 1e3,
    "acre-ft acre-feet af": 1.233_481_837_5e-3,
  },
  flow: {
    "l/s": 1e-3,
    "m3/s m3s m3/sec cumec cumecs cms": 1,
    "cfs ft3/s": 0.028_316_846_592,
    "m3/h": 1 / 3600,
    "hm3/day hm3/d": 1e6 / 86_400,
  },
  productivity: { "mw/m3/s mw/cumec mw/cumecs mws/m3": 1, "kwh/m3": 3.6 },
  length: { "m masl": 1, ft: 0.3048 },
  area: { km2: 1, ha: 0.01 },
  "depth a day": { "mm/day mm/d": 1 },
  time: { "h hours": 1, days: 24 },
};

const UNITS = new Map(
  Object.entries(SIZES).flatMap(([dimension, sizes]) =>
    Object.entries(sizes).flatMap(([names, size]) =>
      names.split(" ").map((name) => [name, { dimension, size } as Unit] as const),
    ),
  ),
);

const plain = (text: string) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/ per /g, "/")
    .replace(/[\s^()\p{M}]/gu, "");

/** A heading's name, and what stands in brackets after it. */
export function splitHeading(heading: string): { name: string; unit?: string } {
  const [, name, round, square] = /^(.+?)[\s_]*(?:\((.+)\)|\[(.+)\])$/.exec(heading.slice(0, 300)) ?? [];
  return name === undefined ? { name: heading } : { name, unit: (round ?? square).trim() };
}

/** Undefined for a text that is no known unit. An amount "a month" or "a week" is that amount. */
export function parseUnit(text: string): StatedUnit | undefined {
  const spelled = plain(text);
  const unit = UNITS.get(spelled) ?? UNITS.get(spelled.replace(/\/(month|week|stage)$/, ""));
  if (unit) return { ...unit, text };
  const [, currency, per] = /^([a-z]{0,3}\p{Sc}|[a-z]{1,5})\/(.+)$/u.exec(spelled) ?? [];
  const priced = UNITS.get(per);
  return priced && { ...priced, text, currency: currency.toUpperCase() };
}

/** A name without the unit that may follow it. */
export function withoutUnit(heading: string): string {
  const { name, unit } = splitHeading(heading);
  return unit !== undefined && parseUnit(unit) ? name : heading;
}
