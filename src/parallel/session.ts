import { availableParallelism } from "node:os";
import { prepare, type Prepared } from "../engine/prepare.js";
import { type Runner, Session } from "../engine/session.js";
import type { SolverChoice } from "../lp/create-resolver.js";
import type { Program } from "../program/program.js";
import { createInProcessRunner } from "./in-process.js";

export interface SessionOptions {
  /** Threads; default: one a core. */
  workers?: number;
  solver?: SolverChoice;
}

/** Prepares a program and starts its workers for as long as `work` runs. */
export async function withSession<Result>(
  program: Program,
  options: SessionOptions,
  work: (session: Session) => Promise<Result>,
): Promise<Result> {
  const prepared = await prepare(program, options.solver);
  const session = new Session(prepared, await createRunner(prepared, options));
  try {
    return await work(session);
  } finally {
    await session.close();
  }
}

async function createRunner(prepared: Prepared, { workers = availableParallelism() }: SessionOptions): Promise<Runner> {
  const risks = [prepared.program.rootRisk, ...prepared.program.nodes.map(({ risk }) => risk)];
  if (workers === 1 || risks.some((risk) => risk?.kind === "custom")) return createInProcessRunner(prepared);
  const { createThreadPool } = await import("./thread-pool.js");
  return createThreadPool(prepared, workers);
}
