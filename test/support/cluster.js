/** A real Redis server on a free loopback port, and real worker processes. The benchmark uses them too. */
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const builtCommand = fileURLToPath(new URL("../../dist/src/cli/main.js", import.meta.url));

export const isInstalled = (program) => spawnSync(program, ["--version"]).error === undefined;

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** `says` resolves once the output matches, and rejects if the process ends first. */
function launch(program, words, environment) {
  const child = spawn(program, words.map(String), { env: { ...process.env, ...environment } });
  const ended = once(child, "close").then(([status]) => status);
  const listeners = [];
  const launched = {
    output: "",
    ended,
    signal: (signal) => child.kill(signal),
    stop: (signal = "SIGKILL") => (child.kill(signal), ended),
    says: (pattern) =>
      new Promise((resolve, reject) => {
        listeners.push(() => pattern.test(launched.output) && resolve());
        listeners.at(-1)();
        ended.then(() => reject(new Error(`${program} ended without saying ${pattern}:\n${launched.output}`)), reject);
      }),
  };
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (text) => {
      launched.output += text;
      for (const listener of listeners) listener();
    });
  }
  return launched;
}

export function launchForebay(words, { environment, command = builtCommand } = {}) {
  return launch(process.execPath, [command, ...words], environment);
}

export function launchWorker(url, { threads = 1, ...options } = {}) {
  return launchForebay(["worker", "--cluster", url, "--workers", threads], options);
}

/** It saves nothing unless told to. `settingsOf` gives the words that make it listen on the port. */
export async function startRedis(settingsOf = (port) => ["--port", port]) {
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), "forebay-redis-"));
  let running;
  const start = () => {
    running = launch("redis-server", ["--bind", "127.0.0.1", "--dir", folder, "--save", "", ...settingsOf(port)]);
    return running.says(/Ready to accept connections/);
  };
  const kill = () => running.stop();
  await start();
  return {
    port,
    url: `redis://127.0.0.1:${port}`,
    start,
    kill,
    remove: () => kill().then(() => rmSync(folder, { recursive: true, force: true })),
  };
}
