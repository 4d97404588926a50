import { test } from "vitest";

/** `npm test` is for every change. What takes long runs under CI, or with CI=true. */
export const runsLongTests = Boolean(process.env.CI);
export const longTest = test.runIf(runsLongTests);

/** The seeds of a property test: a quarter of them in a quick run, and PROPERTY_RUNS times as many if that is set. */
export const seedCount = (count) => Math.ceil(count * Number(process.env.PROPERTY_RUNS ?? (runsLongTests ? 1 : 0.25)));
