/** A number for people to read, as 1,235 or 0.05. */
export const significant = (value: number, digits = 4): string =>
  (Math.abs(value) < 1e-9 ? 0 : value).toLocaleString("en", { maximumSignificantDigits: digits });
