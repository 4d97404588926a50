import { execFileSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Queue, QueueEvents } from "bullmq";
import { Redis } from "ioredis";
import { expect, onTestFinished, test, vi } from "vitest";
import { POLICY_FILE } from "../../../dist/src/formats/policy-file.js";
import { measureInput } from "../../../dist/src/jobs/training/measures.js";
import { simulateInput } from "../../../dist/src/jobs/simulation/simulate.js";
import { trainInput } from "../../../dist/src/jobs/training/train.js";
import { PREFIX, QUEUE_NAME } from "../../../dist/src/parallel/cluster/server.js";
import { freePort, isInstalled, launchForebay, launchWorker, startRedis } from "../../support/cluster.js";
import { scratchFolder } from "../../support/command.js";
import { describeNeeding } from "../../support/shared.js";

const CASE = "data/example";
const TRAINING = { set: { stages: "8" }, iterations: 40, paths: 3, seed: 5 };
const TRAINING_FLAGS = ["--set", "stages=8", "--iterations", 40, "--paths", 3, "--seed", 5];
const eventually = (check) => vi.waitFor(check, { timeout: 90_000, interval: 50 });
const policyIn = (folder) => readFileSync(join(folder, POLICY_FILE)).toString("base64");

async function trainedPolicy(options) {
  const out = options.out ?? scratchFolder();
  await trainInput(CASE, { ...TRAINING, ...options, out });
  return policyIn(out);
}

let local;
const localPolicy = () => (local ??= trainedPolicy({ workers: 1 }));

function owned(launched) {
  onTestFinished(() => launched.stop());
  return launched;
}

async function openCluster() {
  const server = await startRedis();
  const redis = new Redis(server.url, { maxRetriesPerRequest: null }).on("error", () => {});
  onTestFinished(() => (redis.disconnect(), server.remove()));
  return { server, redis, cluster: server.url, addWorker: (options) => owned(launchWorker(server.url, options)) };
}

/** Starts training, and returns once it is under way and held up, because its only worker is frozen. */
async function holdTraining(cluster, worker, options) {
  const notices = [];
  await worker.says(/Serving/);
  let policy;
  await new Promise((held, reject) => {
    const onIteration = ({ iteration }) => iteration === 5 && held(worker.signal("SIGSTOP"));
    policy = trainedPolicy({ cluster, onNotice: (notice) => notices.push(notice), onIteration, ...options });
    policy.catch(reject);
  });
  return { policy, said: () => notices.join("\n") };
}

describeNeeding("redis-server", isInstalled("redis-server"), "a cluster", () => {
  test("gives the bits of a local run to several runs at once, and keeps none of their keys", async () => {
    const { redis, cluster, addWorker } = await openCluster();
    const workers = [addWorker(), addWorker({ threads: 2 })];
    const out = scratchFolder();
    const command = owned(launchForebay(["train", CASE, "--out", out, ...TRAINING_FLAGS, "--cluster", cluster]));
    const simulated = async (options) => {
      const folder = scratchFolder();
      await simulateInput(CASE, { set: TRAINING.set, policy: out, out: folder, simulations: 150, ...options });
      const tables = readdirSync(folder).filter((file) => file.endsWith(".csv"));
      return tables.map((file) => [file, readFileSync(join(folder, file), "utf8")]);
    };
    const measured = async (options) => {
      const { bound, measures } = await measureInput(CASE, { set: { stages: "2" }, method: "benders", ...options });
      return { bound, measures };
    };
    const others = (options) => Promise.all([trainedPolicy({ seed: 6, ...options }), measured(options)]);
    expect(await others({ cluster })).toEqual(await others({ workers: 1 }));
    expect(await command.ended, command.output).toBe(0);
    expect(policyIn(out)).toBe(await localPolicy());
    const tables = await simulated({ cluster });
    expect(tables.length).toBeGreaterThan(2);
    expect(tables).toEqual(await simulated({ workers: 1 }));

    for (const worker of workers) expect(await worker.stop("SIGTERM"), worker.output).toBe(0);
    const keys = await redis.keys("*");
    expect(keys.filter((key) => !/:(events|meta|id|marker|stalled-check)$/.test(key))).toEqual([]);
    for (const key of keys) expect(await redis.ttl(key), key).not.toBe(-1);
  });

  test("gives the same bits after a worker is killed mid-task and another joins late", async () => {
    const { redis, cluster, addWorker } = await openCluster();
    const first = addWorker();
    const { policy, said } = await holdTraining(cluster, first);
    const holdsTask = () => sleep(200).then(() => redis.llen(`${PREFIX}:${QUEUE_NAME}:active`));
    while (!(await holdsTask())) {
      first.signal("SIGCONT");
      await sleep(2);
      first.signal("SIGSTOP");
    }
    await first.stop("SIGKILL");
    await eventually(async () => {
      for (const key of await redis.keys("*")) expect(await redis.ttl(key), key).not.toBe(-1);
    });
    addWorker();
    expect(await policy).toBe(await localPolicy());
    expect(said()).toContain("A worker was lost");
  });

  test.each(["empty", "from an old snapshot"])("gives the same bits after Redis restarts %s", async (how) => {
    const { server, redis, cluster, addWorker } = await openCluster();
    const worker = addWorker();
    const { policy, said } = await holdTraining(cluster, worker);
    if (how !== "empty") {
      await redis.save();
      const jobCount = () => redis.get(`${PREFIX}:${QUEUE_NAME}:id`).then(Number);
      for (const saved = await jobCount(); (await jobCount()) < saved + 4; await sleep(5)) {
        worker.signal("SIGCONT");
        await sleep(2);
        worker.signal("SIGSTOP");
      }
    }
    await server.kill();
    worker.signal("SIGCONT");
    await worker.says(/Lost the Redis server/);
    await server.start();
    expect(await policy).toBe(await localPolicy());
    expect(said()).toContain("has lost this run's data; sending it again");
  });

  test("gives up on a server that stays away, and resumes to the same bits", async () => {
    const { server, cluster, addWorker } = await openCluster();
    const worker = addWorker();
    const out = scratchFolder();
    await trainedPolicy({ cluster, out, iterations: 3 });
    const { policy } = await holdTraining(cluster, worker, { out, resume: true, clusterWait: 2 });
    await server.kill();
    await expect(policy).rejects.toThrow(/does not answer/);
    worker.signal("SIGCONT");
    await worker.says(/Lost the Redis server/);
    await server.start();
    expect(await trainedPolicy({ cluster, out, resume: true })).toBe(await localPolicy());

    await server.kill();
    await worker.says(/Lost[^]*Lost/);
    expect(await worker.stop("SIGTERM"), worker.output).toBe(0);
  });

  test("says so when there is no server", async () => {
    const cluster = `redis://:sesame@127.0.0.1:${await freePort()}`;
    const run = owned(launchForebay(["run", CASE, "--out", scratchFolder(), "--cluster", cluster]));
    expect(await run.ended).toBe(1);
    expect(run.output).toMatch(/Cannot reach the Redis server at redis:\/\/127.0.0.1:\d+ \(connect ECONNREFUSED/);
    expect(run.output).not.toContain("sesame");
  });

  test("refuses a worker of another version, and says that it has no other", async () => {
    const { redis, cluster, addWorker } = await openCluster();
    const copy = scratchFolder();
    cpSync("dist", join(copy, "dist"), { recursive: true });
    symlinkSync(resolve("node_modules"), join(copy, "node_modules"));
    writeFileSync(
      join(copy, "package.json"),
      JSON.stringify({ ...JSON.parse(readFileSync("package.json")), version: "0.0.1" }),
    );
    const worker = addWorker({ command: join(copy, "dist/src/cli/main.js") });
    await worker.says(/Serving/);
    const notices = [];
    await expect(trainedPolicy({ cluster, clusterWait: 4, onNotice: (text) => notices.push(text) })).rejects.toThrow(
      /No worker of this version.*\nA worker on .* is refused: its version is 0\.0\.1\+/,
    );
    expect(notices.join("\n")).toMatch(/No worker.*Waiting up to 4 s/);
    await worker.says(/A run on .* is refused/);
    expect(await redis.keys(`${PREFIX}:session:*`)).toEqual([]);
  });

  test("fails a job that is not a task, outlives one that has expired, and serves on", async () => {
    const { redis, cluster, addWorker } = await openCluster();
    const options = { connection: redis, prefix: PREFIX };
    const [queue, events] = [
      new Queue(QUEUE_NAME, options),
      new QueueEvents(QUEUE_NAME, { ...options, lastEventId: "0" }),
    ];
    const reasons = new Map();
    events.on("failed", ({ jobId, failedReason }) => reasons.set(jobId, failedReason));
    await redis.del(queue.toKey((await queue.add("sddp", {})).id));
    const { id } = await queue.add("sddp", { kind: "constructor" });
    addWorker();
    await eventually(() => expect(reasons.get(id)).toMatch(/The job is not a task/));
    expect(await trainedPolicy({ cluster })).toBe(await localPolicy());
    await eventually(async () => expect(await queue.getActiveCount()).toBe(0));
    await Promise.all([queue.close(), events.close()]);
  });
});

describeNeeding("redis-server and openssl", ["redis-server", "openssl"].every(isInstalled), "a guarded server", () => {
  test("is reached over TLS with a password, which is never shown or saved", async () => {
    const [folder, out] = [scratchFolder(), scratchFolder()];
    const [key, certificate] = [join(folder, "key.pem"), join(folder, "certificate.pem")];
    const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test";
    const names = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate];
    execFileSync("openssl", [...request.split(" "), ...names], { stdio: "ignore" });
    const server = await startRedis((port) => [
      ...["--port", 0, "--tls-port", port, "--tls-auth-clients", "no", "--requirepass", "sesame#1"],
      ...["--tls-cert-file", certificate, "--tls-key-file", key],
    ]);
    onTestFinished(server.remove);
    const urlWith = (secrets) => `rediss://${secrets}127.0.0.1:${server.port}`;
    const trust = { NODE_EXTRA_CA_CERTS: certificate };
    const worker = owned(
      launchWorker(urlWith(""), { environment: { ...trust, FOREBAY_CLUSTER_PASSWORD: "sesame#1" } }),
    );
    const words = ["run", CASE, "--out", out, ...TRAINING_FLAGS, "--simulations", 10, "--json"];
    const run = owned(launchForebay([...words, "--cluster", urlWith(":sesame%231@")], { environment: trust }));
    expect(await run.ended, run.output).toBe(0);
    expect(policyIn(out)).toBe(await localPolicy());

    const mistaken = owned(launchWorker(urlWith(":sesame2@"), { environment: trust }));
    expect(await mistaken.ended).toBe(2);
    expect(mistaken.output).toContain("refused the user or password");
    await expect(trainedPolicy({ cluster: urlWith(":sesame%231@") })).rejects.toThrow(/NODE_EXTRA_CA_CERTS/);

    const saved = readdirSync(out, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    const texts = saved.map(({ parentPath, name }) => readFileSync(join(parentPath, name), "latin1"));
    for (const text of [run.output, worker.output, mistaken.output, ...texts]) expect(text).not.toContain("sesame");
  });
});
