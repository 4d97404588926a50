/**
 * What policies trained on each inflow model cost over real years.
 * - `npm run bench -- inflow-policies` fits each model to half of a record and runs it on the other half, both ways
 *   round. Training is a fixed count of iterations, so the table does not depend on the machine. `--work 4` multiplies
 *   the counts, and names of systems choose among them.
 * - `npm run bench -- inflow-policies --record` trains brazil-plants for 120 s on two workers, and runs the whole record.
 */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { mean, sum } from "simple-statistics";
import { readCase } from "../dist/src/formats/case/read-case.js";
import { horizonOf } from "../dist/src/hydro/horizon.js";
import { recordPaths } from "../dist/src/scenarios/record.js";
import { forebay, rounded, scratch, settings, sharedPath, table, verdict } from "./support.js";

const SYSTEMS = {
  "brazil-regions": { iterations: 200, unit: 1e9 },
  "new-zealand": { iterations: 100, unit: 1e6 },
  "brazil-plants": { iterations: 60, unit: 1e9, set: { production: "constant" } },
};
/** The first is the one that the others are set against. */
const MODELS = ["regional", "historical", "par", "lattice", "tree"];
const MOST_ON_RECORD = 82e9;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { record: { type: "boolean" }, work: { type: "string", default: "1" } },
});

function onWholeRecord() {
  const input = [
    sharedPath("data/brazil-plants"),
    ...settings({ production: "constant", "inflows.model": "regional" }),
  ];
  const { bound, simulation, record } = forebay("run", input, "--time-limit", 120, "--workers", 2, "--no-measures");
  const billions = (cost) => rounded(cost / 1e9);
  const columns = ["Bound", "Cost on its own model", "Cost on the record", "Paths with a deficit", "At most 82"];
  table("brazil-plants under `regional`, in billions of BRL", ...columns)(
    billions(bound),
    `${billions(simulation.mean)} ± ${billions(simulation.interval[1] - simulation.mean)}`,
    billions(record.mean),
    `${Math.round(100 * record.deficit.probability)}%`,
    verdict(record.mean <= MOST_ON_RECORD),
  );
}

/** A path from each of these years, which stays within them. */
async function writeSeries(folder, years) {
  const { study } = await readCase(folder, { "inflows.years": years });
  const rows = recordPaths(study.record, horizonOf(study)).flatMap(({ name, values }) =>
    values.map((row, stage) => [name, stage + 1, ...row]),
  );
  const header = ["scenario", "stage", ...study.record.names.map((name) => `"${name}"`)];
  const file = join(scratch, "series.csv");
  writeFileSync(file, [header, ...rows].join("\n"));
  return file;
}

function pathResults(input, iterations, series) {
  const policy = forebay(
    "train",
    input,
    "--iterations",
    iterations,
    "--groups",
    "--method",
    "sddp",
    "--workers",
    1,
  ).out;
  const { out } = forebay("simulate", input, "--policy", policy, "--series", series, "--detail", 0, "--workers", 1);
  const rows = readFileSync(join(out, "paths.csv"), "utf8").trim().split("\n").slice(1);
  const column = (place) => rows.map((row) => Number(row.split(",")[place]));
  return { costs: column(2), unservedGwh: column(3).map((mwh) => mwh / 1000) };
}

/**
 * The mean difference and the half-width of its 95% interval. Paths that begin within `overlap` years of each other
 * share inflows, so the variance is Newey and West's, over the circle of starting years.
 */
function pairedDifference(own, reference, overlap) {
  const differences = own.map((value, path) => value - reference[path]);
  const [average, count] = [mean(differences), differences.length];
  const covariance = (lag) =>
    mean(differences.map((value, path) => (value - average) * (differences[(path + lag) % count] - average)));
  const lags = Array.from({ length: overlap }, (_, lag) => 2 * (1 - (lag + 1) / (overlap + 1)) * covariance(lag + 1));
  return { average, margin: 1.96 * Math.sqrt(Math.max(0, covariance(0) + sum(lags)) / (count - overlap - 1)) };
}

async function onYearsLeftOut(name) {
  const { iterations, unit, set } = SYSTEMS[name];
  const folder = sharedPath(`data/${name}`);
  const { record, stages } = (await readCase(folder)).study;
  const middle = record.years[record.years.length >> 1];
  const halves = [`${record.years[0]}..${middle - 1}`, `${middle}..${record.years.at(-1)}`];
  const overlap = Math.ceil(stages / record.seasonsPerYear);
  const count = Math.round(iterations * Number(flags.work));
  const title = `${name}, ${count} iterations; costs in ${unit === 1e9 ? "billions" : "millions"}`;
  const columns = ["Cost", "Above `regional`", "Unserved, GWh", "Above `regional`", "`regional` costs"];
  const row = table(title, "Fitted on", "Model", ...columns);
  const shown = ({ average, margin }, size) => `${rounded(average / size)} ± ${rounded(margin / size, 2)}`;
  for (const [fitted, tested] of [halves, halves.toReversed()]) {
    const series = await writeSeries(folder, tested);
    let reference;
    for (const model of MODELS) {
      const tree = model === "tree" ? { "inflows.scenarios": 8, "inflows.keep_extremes": true } : {};
      const input = [folder, ...settings({ ...set, ...tree, "inflows.model": model, "inflows.years": fitted })];
      const own = pathResults(input, count, series);
      reference ??= own;
      const [cost, unserved] = ["costs", "unservedGwh"].map((key) =>
        pairedDifference(own[key], reference[key], overlap),
      );
      const judged = Math.abs(cost.average) <= cost.margin ? "the same" : cost.average > 0 ? "less" : "MORE";
      const [above, moreUnserved, standing] =
        own === reference ? ["", "", ""] : [shown(cost, unit), shown(unserved, 1), judged];
      row(
        fitted,
        `\`${model}\``,
        rounded(mean(own.costs) / unit),
        above,
        rounded(mean(own.unservedGwh)),
        moreUnserved,
        standing,
      );
    }
  }
}

if (flags.record) onWholeRecord();
else for (const name of positionals.length > 0 ? positionals : Object.keys(SYSTEMS)) await onYearsLeftOut(name);
