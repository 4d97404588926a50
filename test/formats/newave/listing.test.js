/** The October 2023 deck, imported and read as a case, against what NEWAVE itself derived from it. */
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { mean, sum } from "simple-statistics";
import { beforeAll, expect, test } from "vitest";
import { groupBy } from "../../../dist/src/formats/case/names.js";
import { readCase } from "../../../dist/src/formats/case/read-case.js";
import { importDeck } from "../../../dist/src/formats/newave/import-deck.js";
import { periodsOf } from "../../../dist/src/hydro/calendar.js";
import { systemAt } from "../../../dist/src/hydro/changes.js";
import { polynomialAt } from "../../../dist/src/hydro/production/level.js";
import { describeShared, sharedPath } from "../../support/shared.js";

const AREAS = { SUDESTE: "SE", SUL: "S", NORDESTE: "NE", NORTE: "N", NOFICT1: "Hub" };
/** NEWAVE's month has 2.63 million seconds. */
const GWH_PER_MW_MONTH = 2.63 / 3.6;
const numbersIn = (text) => (text.match(/-?\d+\.\d*/g) ?? []).map(Number);

describeShared("the October 2023 deck against NEWAVE's listing", () => {
  let listing, study, notices, periods, systems;
  beforeAll(async () => {
    listing = gunzipSync(readFileSync(sharedPath("data/newave-2023/pmo.dat.gz"))).toString("latin1");
    const out = mkdtempSync(join(tmpdir(), "forebay-"));
    await importDeck(sharedPath("data/newave-2023/deck"), out);
    ({ study, notices } = await readCase(out, {}));
    periods = periodsOf(study);
    systems = periods.map((period) => systemAt(study.system, period));
    return () => rmSync(out, { recursive: true });
  }, 30_000);

  const between = (from, to) => {
    const start = listing.indexOf(from);
    return listing.slice(start, listing.indexOf(to, start + from.length));
  };
  const named = (stage, table, name) => systems[stage][table].find((row) => row.name === name);

  /** Each value of a table by year and month, with the stages it is for and the latest matches of `headings`. */
  function* monthly(text, headings) {
    const held = {};
    for (const line of text.split("\n")) {
      for (const [key, pattern] of Object.entries(headings)) held[key] = pattern.exec(line)?.[1].trim() ?? held[key];
      const [, year, rest] = /\s(20\d\d|POS)\s((?:\s*-?\d+\.\d*){12})\s*$/.exec(line) ?? [];
      for (const [stage, period] of year ? periods.entries() : []) {
        if (year === (period.year > 2027 ? "POS" : String(period.year)))
          yield { ...held, stage, listed: numbersIn(rest)[period.season - 1] };
      }
    }
  }

  /** Expects at least `count` values, each within `slack` of the listing's. */
  function expectAll(values, ours, slack, count) {
    const compared = [...values].map((value) => ({ ...value, ours: ours(value) }));
    expect(compared.filter(({ ours, listed }) => !(Math.abs(ours - listed) <= slack(listed))).slice(0, 5)).toEqual([]);
    expect(compared.length).toBeGreaterThanOrEqual(count);
  }

  test("the study has the deck's months and risk measure, and raises no alarm", () => {
    expect(study).toMatchObject({ start: "2023-10-01", stages: 51 + 60, risk: { lambda: 0.35, alpha: 0.25 } });
    expect(notices).toEqual([]);
  });

  test("net load by area, block and month", () => {
    const text = between("DADOS DE MERCADO LIQUIDO DE ENERGIA", "AGRUPAMENTOS");
    const net = ({ area, block, stage }) => {
      const { demand, areas, renewables } = study.system;
      const { maxMw, profile } = renewables.find((small) => small.area === AREAS[area]);
      return demand.mw[stage][block - 1][areas.indexOf(AREAS[area])] - maxMw * profile.shares[stage][block - 1];
    };
    const values = [...monthly(text, { area: /SUBSISTEMA: (.*)/, block: /PATAMAR: (.*)/ })];
    expectAll(values, net, () => 0.51, 4 * 3 * 111);
    expect(Math.min(...values.map(net))).toBeLessThan(-1000);
  });

  const THERMAL = { name: /^\s+\d+\s+(\S.{11})\s+20\d\d / };
  test.each([
    ["maxMw", "GERACAO TERMICA MAXIMA POR USINA", "GERACAO TERMICA MINIMA POR USINA"],
    ["minMw", "GERACAO TERMICA MINIMA POR USINA", "INDISPONIBILIDADE PROGRAMADA"],
    ["cost", "CUSTO DAS CLASSES TERMICAS", "GERACAO MAXIMA POR CLASSE"],
  ])("each thermal's %s by month", (field, from, to) => {
    const values = [...monthly(between(from, to), THERMAL)];
    // A plant with no capacity is left out, and so has no price.
    const priced = values.filter(({ name }) => field !== "cost" || named(0, "thermals", name));
    expectAll(
      priced,
      ({ name, stage }) => named(stage, "thermals", name)?.[field] ?? 0,
      () => 0.0101,
      112 * 51,
    );
  });

  test("thermal capacity in the post-study years", () => {
    const values = monthly(between("GERACAO MAXIMA POR CLASSE", "GERACAO MINIMA POR CLASSE"), THERMAL);
    expectAll(
      values,
      ({ name, stage }) => named(stage, "thermals", name)?.maxMw ?? 0,
      () => 0.0101,
      112 * 111,
    );
  });

  test("link limits by block and month", () => {
    const values = [];
    let [ends, block, year] = [];
    for (const line of between("CAPACIDADES DE INTERCAMBIO", "DADOS DE MERCADO").split("\n")) {
      const heading = /SISTEMA +\d+: (\w+) +SISTEMA +\d+: (\w+) +PATAMAR: +(\d)/.exec(line);
      if (heading) [ends, block] = [[AREAS[heading[1]], AREAS[heading[2]]], study.system.blocks[heading[3] - 1]];
      const row = /^ +(20\d\d)? +\d+-> *\d+ (.*)/.exec(line);
      if (!row) continue;
      year = Number(row[1] ?? year);
      const name = (row[1] ? ends : ends.toReversed()).join(" to ");
      for (const [stage, period] of periods.entries())
        if (period.year === year) values.push({ name, block, stage, listed: numbersIn(row[2])[period.season - 1] });
    }
    const limit = ({ name, block, stage }) =>
      Math.min(named(stage, "links", name).maxMw, named(stage, "linkLimits", `${name} (${block})`)?.maxMw ?? Infinity);
    expectAll(values, limit, () => 2, 12 * 3 * 51);
  });

  test("minimum generation and withdrawals by month", () => {
    const minimums = monthly(between("RESTRICAO DE GERACAO HIDRAULICA MINIMA", "CASCATA DAS USINAS"), {
      name: /USINA (\S+)\s*$/,
    });
    expectAll(
      minimums,
      ({ name, stage }) => named(stage, "constraints", `minimum generation of ${name}`).min,
      () => 0.05,
      2 * 111,
    );
    const added = [...monthly(between("VAZAO DESVIADA OU ADICIONADA", "RESTRICAO ELETRICA"), THERMAL)];
    // JURUENA also fills its lake.
    const rows = added.filter(({ name }) => !/^FICT|JURUENA/.test(name));
    const real = [...groupBy(rows, ({ name, stage }) => `${name} ${stage}`).values()].map((own) => ({
      ...own[0],
      listed: sum(own.map(({ listed }) => listed)),
    }));
    expectAll(
      real,
      ({ name, stage }) => -(named(stage, "reservoirs", name).withdrawal ?? 0),
      () => 0.0101,
      145 * 51,
    );
  });

  test("each plant's productivity in each month", () => {
    const configurations = listing.split("PRODUTIBILIDADES DAS USINAS").slice(1);
    const values = periods.flatMap((_, stage) =>
      [...configurations[Math.min(stage, 50)].split("PRODTM")[0].matchAll(/^ {2}(\S.{11}) +(\d+\.\d{4})\s*$/gm)]
        .map(([, name, listed]) => ({ name: name.trim(), stage, listed: Number(listed) }))
        .filter(({ name }) => named(0, "plants", name)),
    );
    expectAll(
      values,
      ({ name, stage }) => named(stage, "plants", name).productivity,
      () => 1e-4,
      150 * 111,
    );
  });

  const listedEnergy = (heading, pattern) =>
    between(heading, "%  ")
      .match(pattern)
      .map((line) => numbersIn(line).map((mw) => mw * GWH_PER_MW_MONTH));
  const lake = (name) => study.system.reservoirs.find((row) => row.name === name);

  test("each security curve is the deck's share of the listing's stored energy", () => {
    // The factors of a constraint are fixed, so they follow the mean head of the 51 configurations.
    const full = listedEnergy("ENERGIA ARMAZENAVEL MAXIMA POR REE", /^ +\d+ +\d+\.\d .*/gm).slice(0, 51);
    const shares = {
      SUDESTE: [0, 0.2],
      PARANA: [4, 0.2],
      PRNPANEMA: [5, 0.2],
      SUL: [6, 0.3],
      IGUACU: [7, 0.3],
      NORDESTE: [8, 0.233],
      NORTE: [9, 0.191],
    };
    const values = Object.entries(shares).map(([name, [place, share]]) => ({
      name,
      listed: share * mean(full.map((byRegion) => byRegion[place])),
    }));
    const useful = ({ name }) => {
      const { min, terms } = named(0, "constraints", `security curve of ${name} in GWh`);
      return min - sum(terms.map(({ of, factor }) => factor * lake(of).min));
    };
    expectAll(values, useful, (listed) => 0.01 * listed, 7);
  });

  test("stored energy, full and at the start", () => {
    const { plants, reservoirs } = systems[0];
    const storedGwh = (volumeOf, productivityOf) => {
      const below = (name) => {
        const plant = plants.find(({ reservoir }) => reservoir === name);
        return name ? (plant ? productivityOf(plant) : 0) + below(plant?.dischargesTo ?? lake(name).spillsTo) : 0;
      };
      return sum(reservoirs.map(({ name, min }) => ((volumeOf(lake(name)) - min) * below(name)) / 3.6));
    };
    const constant = ({ productivity }) => productivity;
    const [full] = listedEnergy("ENERGIA ARMAZENAVEL MAXIMA POR REE", /^ +1 +\d+\.\d .*/m);
    const [start] = listedEnergy("ENERGIA ARMAZENADA INICIAL", /^ +\d+\.\d .*/m);
    // For the plants of the North, NEWAVE counts only the lowest 55% of SERRA MESA.
    const northern = sum(["ESTREITO TOC", "TUCURUI"].map((name) => named(0, "plants", name).productivity));
    const { min: bottom, max: top, initial: held } = lake("SERRA MESA");
    const uncounted = (volume) => ((volume - bottom - 0.55 * (top - bottom)) * northern) / 3.6;
    // NEWAVE takes each lake's mean level up to its starting volume, where the case has that up to its maximum.
    const atStart = ({ productivity, reservoir, head }) => {
      const { min, max, initial, level } = lake(reservoir);
      const meanLevel = (top) =>
        mean(
          Array.from({ length: 100 }, (_, at) =>
            polynomialAt(level.coefficients, min + ((at + 0.5) / 100) * (top - min)),
          ),
        );
      return productivity + 0.00981 * head.efficiency * (meanLevel(initial) - meanLevel(max));
    };
    expect(Math.abs((storedGwh(({ max }) => max, constant) - uncounted(top)) / sum(full) - 1)).toBeLessThan(0.001);
    expect(Math.abs((storedGwh(({ initial }) => initial, atStart) - uncounted(held)) / sum(start) - 1)).toBeLessThan(
      0.001,
    );
  });

  test("the prices of missing a flow limit and a withdrawal", () => {
    // The listing gives 918.55 and 19,869.81 for each hm³ and each hour of its month.
    const { minReleaseCost, withdrawalCost } = lake("FURNAS");
    expect(Math.abs(minReleaseCost / (918.55 * 730.56) - 1)).toBeLessThan(0.01);
    expect(Math.abs(withdrawalCost / (19869.81 * 730.56) - 1)).toBeLessThan(0.01);
  });
});
