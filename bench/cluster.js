/**
 * Two one-thread workers against the local pool of two, and a projection to more cores:
 * `node bench/cluster.js [CASE] [--iterations N] [--stages N] [--repeats N]`. It needs redis-server.
 */
import assert from "node:assert/strict";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { mean, median, sum } from "simple-statistics";
import { CutPools } from "../dist/src/engine/cuts/cut-pools.js";
import { train } from "../dist/src/engine/train.js";
import { loadInput } from "../dist/src/jobs/input/input.js";
import { encode } from "../dist/src/parallel/cluster/codec.js";
import { withSession } from "../dist/src/parallel/session.js";
import { cutNumbers } from "../test/support/programs.js";
import { launchWorker, startRedis } from "../test/support/cluster.js";
import { ASSUMED, projectedSpeedUp } from "./cluster-projection.js";

const MOST_RATIO = 1.25;
/** The last ones, which are those of a full sweep. */
const CUT_TASKS_TIMED = 50;
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    iterations: { type: "string", default: "159" },
    stages: { type: "string" },
    repeats: { type: "string", default: "1" },
  },
});
const [path = fileURLToPath(new URL("../../shared/data/brazil-plants", import.meta.url))] = positionals;
const iterations = Number(values.iterations);
const now = () => performance.now() / 1000;

/** Trains once, noting each task. Opening the session is timed apart from the rest. */
async function timeTraining(program, options) {
  const start = now();
  const tasks = [];
  const trained = await withSession(program, options, async (session) => {
    const [openedAt, processor, { runner, prepared }] = [now(), process.cpuUsage(), session];
    const run = runner.run.bind(runner);
    runner.run = async (task) => {
      const sentAt = now();
      const reply = await run(task);
      tasks.push({ task, result: reply.result, seconds: now() - sentAt });
      return reply;
    };
    const { policy } = await train(session, { method: "sddp", iterations, groupsOutcomes: true });
    const { user, system } = process.cpuUsage(processor);
    return { policy, prepared, openedAt, processorSeconds: (user + system) / 1e6 };
  });
  return { ...trained, tasks, seconds: now() - trained.openedAt, openSeconds: trained.openedAt - start };
}

/** The workers are new each time, so they start as cold as the pool's threads do. */
async function timeOnCluster(program) {
  const server = await startRedis();
  const workers = [launchWorker(server.url), launchWorker(server.url)];
  try {
    await Promise.all(workers.map((worker) => worker.says(/Serving/)));
    return await timeTraining(program, { cluster: server.url });
  } finally {
    await Promise.all(workers.map((worker) => worker.stop()));
    await server.remove();
  }
}

function timeCutReading({ prepared, policy }) {
  const start = now();
  const pools = new CutPools(prepared);
  pools.show(policy.cuts.view());
  prepared.graph.costsToGo.forEach((_, costToGo) => pools.of(costToGo));
  return (now() - start) / sum(prepared.graph.costsToGo.map((_, costToGo) => pools.of(costToGo).count));
}

function measure(run, loadSeconds) {
  const ofKinds = (...kinds) => run.tasks.filter(({ task }) => kinds.includes(task.kind));
  const groupsOf = ({ data }) =>
    Math.max(1, ...data.solved.flatMap(({ planes }) => planes.map(({ own }) => own.length)));
  const cutting = ofKinds("cut").slice(-CUT_TASKS_TIMED);
  const totalOf = (key) => sum(run.tasks.map(({ result }) => result.effort[key]));
  return {
    solveSeconds: totalOf("totalSeconds") / totalOf("solves"),
    messageSeconds: median(run.tasks.map(({ seconds, result }) => seconds - result.effort.totalSeconds)),
    cutTaskSecondsPerGroup: median([0, ...cutting.map(({ task, seconds }) => seconds / groupsOf(task))]),
    startSeconds: loadSeconds + run.openSeconds,
    mergeSeconds: run.processorSeconds / run.tasks.length,
    cutReadSeconds: timeCutReading(run),
    taskBytes: mean(
      ofKinds("backward", "solve").map(({ task, result }) => encode([{ ...task.data, view: 0 }, result.solved]).length),
    ),
    cutBytes: 8 * (5 + 2 * run.prepared.program.initialState.length),
  };
}

function printTable(title, header, rows) {
  const lines = [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`);
  console.log([title, "", ...lines, ""].join("\n"));
}

const loadStart = now();
const { program } = await loadInput(path, { set: values.stages ? { stages: values.stages } : {} });
const loadSeconds = now() - loadStart;
const pairs = [];
for (let repeat = 0; repeat < Number(values.repeats); repeat++) {
  const pair = { local: await timeTraining(program, { workers: 2 }), cluster: await timeOnCluster(program) };
  assert.deepEqual(cutNumbers(pair.cluster), cutNumbers(pair.local));
  pairs.push(pair);
}
const totalOf = ({ openSeconds, seconds }) => openSeconds + seconds;
const ratio = median(pairs.map(({ local, cluster }) => totalOf(cluster) / totalOf(local)));
const measured = measure(pairs.at(-1).cluster, loadSeconds);
const { prepared, policy } = pairs.at(-1).cluster;
const [inMilliseconds, inKilobytes] = [(s) => `${(1000 * s).toPrecision(2)} ms`, (b) => `${(b / 1000).toFixed(1)} kB`];

printTable(
  `Measured: ${basename(path)}, ${program.nodes.at(-1).stage} stages, ${iterations} iterations, the same cuts both ways`,
  ["Quantity", "Value"],
  [
    ["Local pool of two", `${median(pairs.map(({ local }) => totalOf(local))).toFixed(2)} s`],
    ["Two one-thread workers", `${median(pairs.map(({ cluster }) => totalOf(cluster))).toFixed(2)} s`],
    [`Ratio (at most ${MOST_RATIO})`, ratio.toFixed(3)],
    ["A solve", inMilliseconds(measured.solveSeconds)],
    ["Messages of a task, median", inMilliseconds(measured.messageSeconds)],
    ["A task, and a cut", [measured.taskBytes, measured.cutBytes].map(inKilobytes).join(", ")],
    ["Serial start: reading, fitting, preparing", `${measured.startSeconds.toFixed(2)} s`],
    ["The run's own work for a task, at most", inMilliseconds(measured.mergeSeconds)],
    ["A thread's reading of a cut", inMilliseconds(measured.cutReadSeconds)],
  ],
);
const LENGTHS = [500, 4000, 16000];
printTable(
  `PROJECTION, not a measurement: speed-up over one core with default settings, on machines of ${ASSUMED.coresPerMachine} ` +
    `cores with a ${(8 * ASSUMED.linkBytesPerSecond) / 1e9} Gb/s link to the server`,
  ["Cores", ...LENGTHS.map((length) => `${length} iterations`)],
  [16, 64, 256].map((cores) => [
    cores,
    ...LENGTHS.map((length) =>
      projectedSpeedUp({ prepared, settings: policy.settings, measured }, cores, length).toFixed(1),
    ),
  ]),
);
if (ratio > MOST_RATIO) process.exitCode = 1;
