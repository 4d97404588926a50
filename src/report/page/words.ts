/** Numbers as a reader would say them. Used both in writing the page and in the page itself. */

const MAGNITUDES = [
  { size: 1e12, word: "trillion" },
  { size: 1e9, word: "billion" },
  { size: 1e6, word: "million" },
];

/** Below this, a figure is the solver's rounding. */
const NOISE = 1e-9;

/** Grouped by thousands, and never rounded before the point. */
export function figure(value: number, digits = 4): string {
  if (Math.abs(value) < NOISE) return "0";
  const isLong = Math.abs(value) >= 10 ** (digits - 1);
  return value.toLocaleString("en", isLong ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits });
}

/** For flows, volumes, power and prices, where thousandths mean nothing. */
export const rounded = (value: number) => figure(Number(value.toFixed(2)), 3);

export function magnitudeOf(value: number): { size: number; word: string } {
  return MAGNITUDES.find(({ size }) => Math.abs(value) >= size) ?? { size: 1, word: "" };
}

export const phrase = (...words: (string | undefined | false)[]) => words.filter(Boolean).join(" ");

/** Such as "12.35 million EUR". */
export function amount(value: number, unit?: string, digits = 4): string {
  const { size, word } = magnitudeOf(value);
  return phrase(figure(value / size, digits), word, unit);
}

/** A bound is rounded away from the optimum, so that what is shown is still a bound. */
export function boundAmount(value: number, side: "lower" | "upper", unit?: string): string {
  const roundingMode = side === "lower" ? "floor" : "ceil";
  // Twelve digits first, or an optimum of 100 that was found as 99.99999999999 would be shown as 99.99.
  const options = { maximumSignificantDigits: 4, roundingMode, useGrouping: false } as const;
  return amount(Number(Number(value.toPrecision(12)).toLocaleString("en", options)), unit);
}

export function energy(mwh: number): string {
  const [size, unit] = Math.abs(mwh) >= 1e6 ? [1e6, "TWh"] : Math.abs(mwh) >= 1e3 ? [1e3, "GWh"] : [1, "MWh"];
  return `${figure(mwh / size, 3)} ${unit}`;
}

/** A share short of the whole is never rounded up to it. */
export function percent(share: number): string {
  if (share > 0 && share < 1e-6) return "under 0.0001%";
  if (share > 0.999 && share < 1) return "over 99.9%";
  return `${figure(100 * share, Math.abs(share) < 0.1 ? 2 : 3)}%`;
}

export const counted = (count: number, noun: string) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;

/** "ruleCurve" and "rule_curve" both become "Rule curve". */
export function titleOf(key: string): string {
  const words = key.replace(/[A-Z]/g, " $&").replaceAll("_", " ").toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** The stage that begins at this time: "Jan 2026" for a month, and otherwise its first day. */
export function periodName(time: number, step: string | undefined): string {
  const [, day, month, year] = new Date(time).toUTCString().split(" ");
  return phrase(step !== "month" && String(Number(day)), month, year);
}

export const moneyUnit = (currency: string | undefined) => currency ?? "currency";
