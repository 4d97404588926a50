import { InputError } from "../common/errors.js";
import { CUT_FAMILIES } from "../engine/cuts/integer-cuts.js";
import { METHODS } from "../engine/policy.js";
import { policyCaveats } from "../engine/policy-caveats.js";
import { train as trainInSession } from "../engine/train.js";
import type { TrainingOptions } from "../engine/training-options.js";
import { describeWarmStart } from "../engine/warm-start/warm-start.js";
import type { LoadedInput } from "../jobs/input/input.js";
import { openWarmStart } from "../jobs/input/warm-start.js";
import { withSession } from "../parallel/session.js";
import type { Model } from "../program/modelling.js";
import {
  advisingOptions,
  BOOLEAN,
  checkOptions,
  FINITE,
  FRACTION,
  FUNCTION,
  inOptions,
  oneOf,
  POSITIVE,
  type Rules,
  RUN_RULES,
  whole,
} from "./options.js";
import { BoundPolicy } from "./policy.js";
import { subjectOf } from "./problem.js";
import type { Problem, Progress, Training, TrainOptions } from "./types.js";

const TRAIN_RULES: Rules<TrainOptions> = {
  ...RUN_RULES,
  iterations: whole(0),
  timeLimitSeconds: POSITIVE,
  gap: FRACTION,
  statisticalGap: FRACTION,
  stall: FRACTION,
  untilBound: FINITE,
  stopWhen: FUNCTION,
  method: oneOf(...METHODS),
  cuts: oneOf("single", "multi"),
  integerCuts: oneOf(...CUT_FAMILIES),
  paths: whole(1, 4096),
  groups: BOOLEAN,
  cutSelection: BOOLEAN,
  mergeRuns: BOOLEAN,
  upperBound: BOOLEAN,
  plainCuts: BOOLEAN,
  warmStart: {
    wanted: "a policy, or its folder",
    accepts: (value) => value instanceof BoundPolicy || typeof value === "string",
  },
  resume: { wanted: "a policy", accepts: (value) => value instanceof BoundPolicy },
  onProgress: FUNCTION,
};

/** Computes a policy. An abort ends training with the policy as it stands, and the status "interrupted". */
export async function train<Data>(problem: Model<Data> | Problem, options: TrainOptions = {}): Promise<Training> {
  const subject = subjectOf("train", problem);
  checkOptions("train", options, TRAIN_RULES);
  const { program, notices } = subject.input;
  for (const notice of notices) options.onNotice?.(notice);
  const training = await advisingOptions(() => engineOptions(options, subject.input));
  const result = await advisingOptions(() =>
    withSession(program, options, (session) => trainInSession(session, training)),
  );
  const { bound, upperBound, gap, status, reason, method, iterations, solves, seconds } = result;
  return {
    policy: new BoundPolicy(subject, result.policy, { result }),
    bound,
    ...(upperBound !== undefined && { upperBound }),
    ...(gap !== undefined && { gap }),
    ...{ status, reason, method, iterations, solves, seconds },
    futureCostFactor: result.policy.correction.futureCostFactor,
    caveats: [
      ...program.caveats,
      ...policyCaveats(result.policy).map(inOptions),
      ...(result.warmStart ? [describeWarmStart(result.warmStart)] : []),
    ],
  };
}

function engineOptions(options: TrainOptions, input: LoadedInput): TrainingOptions {
  const {
    seed,
    upperBound,
    plainCuts,
    groups,
    cutSelection,
    mergeRuns,
    resume,
    warmStart,
    onProgress,
    stopWhen,
    ...others
  } = options;
  if (resume && warmStart) throw new InputError("A training starts from one policy. Leave out resume or warmStart.");
  if (stopWhen && others.method === "extensive")
    throw new InputError("The extensive form is solved in one step, so stopWhen has nothing to stop. Leave it out.");
  return {
    ...others,
    seed: seed ?? (resume ? undefined : input.source.seed),
    provesUpperBound: upperBound,
    fitsCorrection: !plainCuts,
    groupsOutcomes: groups,
    selectsCuts: cutSelection,
    mergesRuns: mergeRuns,
    guide:
      typeof warmStart === "string"
        ? openWarmStart(warmStart, input)
        : warmStart && BoundPolicy.guiding(warmStart as BoundPolicy, input),
    ...(resume && BoundPolicy.resuming(resume as BoundPolicy)),
    onIteration: onProgress && ((progress) => onProgress(publicPart(progress))),
    stopWhen: stopWhen && ((progress) => requireBoolean(stopWhen(publicPart(progress)))),
  };
}

function publicPart({ iteration, bound, upperBound, solves, seconds }: Progress): Progress {
  return { iteration, bound, upperBound, solves, seconds };
}

/** A promise would end training at once, and a forgotten `return` never. */
function requireBoolean(answer: unknown): boolean {
  if (typeof answer !== "boolean") throw new InputError("stopWhen must return true or false, and may not be async.");
  return answer;
}
