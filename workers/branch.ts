import { workerData } from "piscina";
import { pieceRunner, type PieceJob, type PieceRunner, type PieceTask } from "../src/solvers/nonlinear/piece.js";
import { translateStudy } from "../src/hydro/translate.js";

let runner: Promise<PieceRunner> | undefined;

export default async function solveOnWorker(task: PieceTask): ReturnType<PieceRunner> {
  const { study, options } = workerData as PieceJob;
  runner ??= translateStudy(study, options).then(pieceRunner);
  return (await runner)(task);
}
