/** The flags of every command that trains or solves, and their translation to a job's options. */
import { type Command, Option } from "commander";
import { CUT_FAMILIES } from "../engine/cuts/integer-cuts.js";
import { METHODS } from "../engine/policy.js";
import type { TrainingOptions } from "../engine/training-options.js";
import type { InputOptions } from "../jobs/input/input.js";
import { DEFAULT_WAIT_SECONDS } from "../parallel/cluster/options.js";
import type { SessionOptions } from "../parallel/session.js";
import { addClusterFlag } from "./cluster-flag.js";
import {
  finiteNumber,
  fraction,
  plainCutsOption,
  positiveNumber,
  seedOption,
  setOption,
  wholeNumber,
  workersOption,
} from "./options.js";

export const INPUT_HELP =
  "a case (folder or .xlsx), or a .sof.json, SMPS .cor or .smps, or MSPFormat .problem.json file";

export function addInputFlags(command: Command): Command {
  return command
    .addOption(setOption())
    .addOption(seedOption())
    .option("--sample-size <n>", "outcomes to draw for a stage that has too many to list", wholeNumber(2, 1e6));
}

export function addSessionFlags(command: Command): Command {
  const solver = new Option("--solver <name>", "highs turns the re-solve kernel off (default: auto)");
  command.addOption(workersOption()).addOption(solver.choices(["auto", "highs"]));
  return addClusterFlag(command).option(
    "--cluster-wait <seconds>",
    `give up after this long with no worker or no server (default: ${DEFAULT_WAIT_SECONDS})`,
    positiveNumber,
  );
}

/** Includes the input's and the session's. */
export function addTrainingFlags(command: Command): Command {
  return addSessionFlags(addInputFlags(command))
    .addOption(new Option("--method <name>", "default: benders for a small tree, else sddp").choices(METHODS))
    .option("--iterations <n>", "stop after this many in all", wholeNumber(0))
    .option("--time-limit <seconds>", "stop after this long", positiveNumber)
    .option("--gap <fraction>", "stop at this gap: proven where possible, else statistical", fraction)
    .option("--statistical-gap <fraction>", "stop when simulation shows this gap with 95% confidence", fraction)
    .option("--stall <fraction>", "stop when the last third of the iterations moves the bound less", fraction)
    .option("--until-bound <value>", "stop once the bound reaches this", finiteNumber)
    .option("--upper-bound", "end with a proven upper bound")
    .addOption(new Option("--cuts <kind>", "default: multi for benders, single for sddp").choices(["single", "multi"]))
    .addOption(new Option("--integer-cuts <kind>", "default: each in turn, as needed").choices(CUT_FAMILIES))
    .option("--paths <n>", "paths in each sweep of SDDP (default: more as training goes on)", wholeNumber(1, 4096))
    .option("--groups", "merge like outcomes at first (the default, unless --iterations is the only rule)")
    .option("--no-groups", "solve every outcome from the first iteration")
    .option("--no-merge-runs", "keep nested Benders from solving a run of stages that does not branch as one program")
    .option("--no-cut-selection", "keep every cut, also those that later ones have covered")
    .addOption(plainCutsOption());
}

export interface TrainingFlags
  extends
    InputOptions,
    SessionOptions,
    Pick<
      TrainingOptions,
      "method" | "iterations" | "gap" | "statisticalGap" | "stall" | "untilBound" | "cuts" | "integerCuts" | "paths"
    > {
  timeLimit?: number;
  upperBound?: boolean;
  groups?: boolean;
  plainCuts?: boolean;
  cutSelection: boolean;
  mergeRuns: boolean;
}

/** Any other flags of the command pass through. */
export function trainingOptionsOf<Flags extends TrainingFlags>(flags: Flags) {
  const { timeLimit, upperBound, groups, cutSelection, mergeRuns, plainCuts, ...others } = flags;
  return {
    ...others,
    timeLimitSeconds: timeLimit,
    provesUpperBound: upperBound,
    groupsOutcomes: groups,
    fitsCorrection: !plainCuts,
    mergesRuns: mergeRuns ? undefined : false,
    selectsCuts: cutSelection ? undefined : false,
  };
}
