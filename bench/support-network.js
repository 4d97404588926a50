/** A synthetic meshed network of any size, with a chronological day. */
import { join } from "node:path";
import { indicesUpTo } from "../dist/src/common/arrays.js";
import { randomStream } from "../dist/src/common/random.js";
import { writeCase } from "../dist/src/formats/case/write-case.js";
import { tableOfRecords } from "../dist/src/formats/tables/table.js";
import { scratch } from "./support.js";

export const LINES_PER_BUS = 1.4;
/** The same at every size, so that the states stay as they are while the network grows. */
const [LAKES, YEARS] = [10, 10];
const MW_PER_BUS = 40;

const busName = (bus) => `Bus ${bus + 1}`;
const seasons = indicesUpTo(12).map((season) => season + 1);

/** The buses lie on a square lattice. A random tree joins them all, and further neighbours close the loops. */
function linesOf(buses, random, hasLosses) {
  const width = Math.ceil(Math.sqrt(buses));
  const [tree, spare] = [[], []];
  for (let bus = 1; bus < buses; bus++) {
    const before = [...(bus % width > 0 ? [bus - 1] : []), ...(bus >= width ? [bus - width] : [])];
    if (random() < 0.5) before.reverse();
    before.forEach((other, place) => (place === 0 ? tree : spare).push({ ends: [other, bus], rank: random() }));
  }
  spare.sort((left, right) => left.rank - right.rank);
  return [...tree, ...spare].slice(0, LINES_PER_BUS * buses).map(({ ends }, line) => {
    const reactance = 0.02 + 0.08 * random();
    const [from, to] = ends.map(busName);
    const resistance = hasLosses ? reactance / 10 : 0;
    return { name: `Line ${line + 1}`, from, to, reactance, max_mw: Math.round(120 + 160 * random()), resistance };
  });
}

/** Returns the folder of the case. */
export async function writeNetwork(name, { buses, blocks, stages, hasLosses }) {
  const random = randomStream(1, "network");
  const every = (step, first) => indicesUpTo(buses).filter((bus) => bus % step === first);
  const loads = indicesUpTo(buses).map(() => MW_PER_BUS * (0.4 + 1.2 * random()));
  const hourOf = (block) => (24 * (block + 0.5)) / blocks;
  const byBlock = (valuesAt) =>
    seasons.flatMap((season) =>
      indicesUpTo(blocks).map((block) => ({ season, block: `B${block + 1}`, ...valuesAt(hourOf(block), season) })),
    );
  const lakes = indicesUpTo(LAKES).map((lake) => `Lake ${lake + 1}`);
  // A lake feeds a plant for each 25 × LAKES buses, each of a size that its lines can carry.
  const dams = every(25, 12);
  const lakeMw = (120 * dams.length) / LAKES;
  const solar = every(10, 3);
  const wave = (share, place, length) => 1 + share * Math.cos((2 * Math.PI * place) / length);
  const records = {
    blocks: indicesUpTo(blocks).map((block) => ({ block: `B${block + 1}`, share: 1 / blocks })),
    demand: byBlock((hour, season) =>
      Object.fromEntries(
        loads.map((mw, bus) => [busName(bus), mw * wave(0.25, hour - 18, 24) * wave(0.1, season, 12)]),
      ),
    ),
    deficit: [{ depth: 1, cost: 2000 }],
    lines: linesOf(buses, random, hasLosses),
    thermals: every(5, 1).map((bus) => ({
      name: `Unit ${bus + 1}`,
      area: busName(bus),
      max_mw: 280,
      cost: 20 + 130 * random(),
    })),
    renewables: solar.map((bus) => ({ name: `Solar ${bus + 1}`, area: busName(bus), max_mw: 150 })),
    profiles: byBlock((hour) =>
      Object.fromEntries(solar.map((bus) => [`Solar ${bus + 1}`, Math.max(0, Math.sin((Math.PI * (hour - 6)) / 12))])),
    ),
    batteries: every(25, 3).map((bus) => ({
      name: `Battery ${bus + 1}`,
      area: busName(bus),
      max_mw: 50,
      capacity_mwh: 200,
      efficiency: 0.85,
    })),
    reservoirs: lakes.map((lake) => ({
      name: lake,
      unit: "GWh",
      min: 0,
      max: 3 * lakeMw,
      initial: lakeMw,
      first_inflow: lakeMw,
    })),
    plants: dams.map((bus, dam) => ({
      name: `Dam ${bus + 1}`,
      area: busName(bus),
      reservoir: lakes[dam % LAKES],
      max_mw: 300,
    })),
    inflows: indicesUpTo(YEARS).flatMap((year) =>
      seasons.map((season) => {
        const mw = lakeMw * (0.4 + 1.2 * random()) * wave(0.5, season - 3, 12);
        return {
          year: 2001 + year,
          season,
          ...Object.fromEntries(lakes.map((lake) => [lake, mw * (0.7 + 0.6 * random())])),
        };
      }),
    ),
  };
  const settings = {
    format: 1,
    name: "Synthetic network",
    start: "2030-01-01",
    step: "month",
    stages,
    chronological: true,
  };
  const tables = Object.fromEntries(Object.entries(records).map(([key, rows]) => [key, tableOfRecords(rows)]));
  await writeCase(join(scratch, name), { settings, tables });
  return join(scratch, name);
}
