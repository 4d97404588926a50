import { basename } from "node:path";
import type { ProgramGraph } from "../../program/fold-lattice.js";
import type { Program } from "../../program/program.js";
import { checkLimit } from "../limits.js";
import type { StandardOptions, StandardProblem } from "../standard-problem.js";
import { BlockGraph } from "./block-graph.js";
import { readCore } from "./core.js";
import { RandomData } from "./random-data.js";
import { scenarioGraph } from "./scenario-tree.js";
import { findSmpsFiles } from "./smps-files.js";
import { draftStages } from "./stages.js";
import { readStoch } from "./stoch.js";
import { readTime } from "./time.js";

function sampleCaveat({ stage, outcomes, isContinuous }: BlockGraph["sampledStages"][number], size: number): string {
  const count = Number.isFinite(outcomes) ? outcomes.toPrecision(3).replace("e+", "e") : "over 1e308";
  const cause = isContinuous ? "a continuous distribution" : `${count} outcomes, too many to list`;
  return (
    `Stage ${stage} has ${cause}, and was solved on a sample of ` +
    `${size.toLocaleString("en")}. The bound is that of the sample, and only an estimate for the whole problem.`
  );
}

export function readSmps(
  path: string,
  stem: string,
  { seed = 1, sampleSize = 1000 }: StandardOptions,
): StandardProblem {
  const notices = new Set<string>();
  const files = findSmpsFiles(path, stem);
  const [coreFile, timeFile, stochFile] = files;
  const core = readCore(coreFile, notices);
  const data = new RandomData(core, readTime(timeFile, core, notices), notices);
  const { blocks, scenarios } = readStoch(stochFile, data);
  const drafts = draftStages(data);
  const programOf = (graph: ProgramGraph, caveats: string[] = []): Program => ({
    name: core.name || basename(stem),
    sense: core.sense,
    ...graph,
    initialState: new Float64Array(0),
    caveats,
  });
  const problemOf = (program: Program) => ({ program, files, notices: [...notices] });
  if (scenarios.size > 0) return problemOf(programOf(scenarioGraph([...scenarios.values()], drafts, data)));

  const graph = new BlockGraph([...blocks.values()], drafts, data, stochFile);
  const stages = graph.sampledStages.map(({ stage, outcomes }) => ({ stage, outcomes }));
  const draw = (replication: number, size = sampleSize) => {
    checkLimit("outcomes", size, stochFile);
    const caveats = graph.sampledStages.map((stage) => sampleCaveat(stage, size));
    return programOf(graph.build(seed, replication, size), caveats);
  };
  return { ...problemOf(draw(0)), ...(stages.length > 0 && { sample: { size: sampleSize, stages, draw } }) };
}
