import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { fitPar } from "../../dist/src/scenarios/par-model.js";
import { describeShared, sharedPath } from "../support/shared.js";
import { normals, recordOf } from "./records.js";

/** The weight of the annual mean, and those of the lags beside it, in the record's units. */
function split({ weights, order }) {
  const share = weights[11] ?? 0;
  return { annual: 12 * share, lags: weights.slice(0, order).map((weight) => weight - share) };
}

test("PAR(p)-A recovers the weights that made a series", () => {
  const normal = normals(1);
  const past = Array(12).fill(0);
  const record = recordOf(1500, 12, () => {
    past.push(0.4 * past.at(-1) + (0.5 * past.slice(-12).reduce((sum, value) => sum + value)) / 12 + normal());
    return [100 + past.at(-1)];
  });
  const fits = fitPar(record, 1, true).seasons.map(({ terms }) => split(terms[0]));
  expect(fits.reduce((sum, { annual }) => sum + annual / 12, 0)).toBeCloseTo(0.5, 1);
  expect(fits.reduce((sum, { lags }) => sum + lags[0] / 12, 0)).toBeCloseTo(0.4, 1);
});

describeShared("against NEWAVE's listing", () => {
  test("the orders and coefficients of the Southeast agree to all three digits", () => {
    const text = gunzipSync(readFileSync(sharedPath("data/newave-2023/parp.dat.gz"))).toString("latin1");
    const numbers = (line) => line.trim().split(/\s+/).map(Number);
    const years = text
      .match(/^(19|20)\d\d .*$/gm)
      .slice(0, 88)
      .map(numbers);
    const { seasons } = fitPar(
      recordOf(88, 12, (year, month) => [years[year - 1][month]]),
      6,
      true,
    );
    // Each month lists its lags' coefficients, standardised and then in energy, and the annual mean's likewise.
    const months = text.split("COEFICIENTES DA EQUACAO").slice(1, 13);
    months.forEach((month, index) => {
      const [, lags, , [annual]] = month.match(/^ *-?0?\.\d+E.*$/gm).map(numbers);
      const own = split(seasons[index].terms[0]);
      const listed = (weight) => Number(weight.toPrecision(3));
      expect([...own.lags, own.annual].map(listed)).toEqual([...lags, annual]);
    });
  });
});
