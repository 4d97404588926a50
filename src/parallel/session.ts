import { availableParallelism } from "node:os";
import { InputError } from "../common/errors.js";
import type { Accelerator } from "../engine/accelerators.js";
import { prepare, type Prepared } from "../engine/prepare/prepare.js";
import { type Runner, Session } from "../engine/session.js";
import type { SolverChoice } from "../lp/create-resolver.js";
import type { Program } from "../program/program.js";
import { type ClusterOptions, needingPeers } from "./cluster/options.js";
import { createInProcessRunner } from "./in-process.js";
import { createThreadPool } from "./thread-pool.js";
import { threadsThatFit } from "./threads.js";

export interface SessionOptions extends Partial<ClusterOptions> {
  /** Threads on this machine; default: one a core. */
  workers?: number;
  solver?: SolverChoice;
  without?: readonly Accelerator[];
}

/** Prepares a program and starts its workers for as long as `work` runs. */
export async function withSession<Result>(
  program: Program,
  options: SessionOptions,
  work: (session: Session) => Promise<Result>,
): Promise<Result> {
  const prepared = await prepare(program, options.solver, options.without);
  const session = new Session(prepared, await createRunner(prepared, options));
  try {
    return await work(session);
  } finally {
    await session.close();
  }
}

/** Only the options of a session, for opening another like it. */
export function sessionOptionsOf({ workers, solver, without, cluster, clusterWait, onNotice, signal }: SessionOptions) {
  return { workers, solver, without, cluster, clusterWait, onNotice, signal };
}

async function createRunner(prepared: Prepared, options: SessionOptions): Promise<Runner> {
  const { workers = availableParallelism(), cluster } = options;
  const risks = [prepared.program.rootRisk, ...prepared.program.nodes.map(({ risk }) => risk)];
  const holdsCode = risks.some((risk) => risk?.kind === "custom");
  if (cluster !== undefined) {
    if (holdsCode) throw new InputError("A custom risk measure is code, and only data is sent to a cluster.");
    const { createClusterRunner } = await needingPeers(import("./cluster/runner.js"));
    return createClusterRunner(prepared, { ...options, cluster });
  }
  if (options.clusterWait !== undefined) throw new InputError("--cluster-wait has no use without --cluster.");
  const threads = workers === 1 || holdsCode ? 0 : threadsThatFit(workers, options.onNotice);
  return threads < 2
    ? createInProcessRunner(prepared)
    : createThreadPool(prepared, threads, undefined, options.onNotice);
}
