import { join } from "node:path";
import { dot } from "../common/arrays.js";
import { InputError } from "../common/errors.js";
import { copyPolicy } from "../engine/copy-policy.js";
import { feasibilityCutsOf, futureCost } from "../engine/future-cost.js";
import { type Policy as Cuts } from "../engine/policy.js";
import { prepare, type Prepared } from "../engine/prepare/prepare.js";
import type { Cut } from "../engine/results.js";
import { StageSolver } from "../engine/stage-solver.js";
import { train, type TrainingResult } from "../engine/train.js";
import type { TrainingOptions } from "../engine/training-options.js";
import type { Guide } from "../engine/warm-start/line-up.js";
import { withResultFolder } from "../formats/results/claim.js";
import { POLICY_FILE, writePolicy } from "../formats/policy-file.js";
import type { LoadedInput } from "../jobs/input/input.js";
import { linedUp } from "../jobs/input/warm-start.js";
import { loadHighs } from "../lp/highs.js";
import { withSession } from "../parallel/session.js";
import { checkKeys } from "../program/model/check-keys.js";
import type { Model, Situation, StageSolution } from "../program/modelling.js";
import { advisingOptions, checkOptions, checkPath, oneOf, RUN_RULES, whole } from "./options.js";
import { type Subject, subjectOf } from "./problem.js";
import { simulatePolicy } from "./simulate.js";
import type {
  FutureCost,
  LoadOptions,
  MeasureOptions,
  Measures,
  Policy,
  Problem,
  SimulateOptions,
  Simulation,
} from "./types.js";

const FEASIBILITY_TOLERANCE = 1e-6;

interface Origin {
  /** Where it was trained in this process. */
  result?: TrainingResult;
  /** Why its cuts prove nothing about this problem, if so. */
  caveat?: string;
  isOutdated?: boolean;
  isImported?: boolean;
  prepared?: Prepared;
}

/** @internal */
export class BoundPolicy implements Policy {
  readonly #subject: Subject;
  readonly #cuts: Cuts;
  readonly #origin: Origin;

  constructor(subject: Subject, cuts: Cuts, origin: Origin) {
    this.#subject = subject;
    this.#cuts = cuts;
    this.#origin = origin;
  }

  /** Cuts of another model of the same stages can only guide a training. */
  static resuming(policy: BoundPolicy): Pick<TrainingOptions, "resume" | "guide" | "imported"> {
    if (policy.#origin.isImported) return { imported: policy.#cuts };
    return policy.#origin.isOutdated ? { guide: { policy: policy.#cuts } } : { resume: copyPolicy(policy.#cuts) };
  }

  static guiding(policy: BoundPolicy, input: LoadedInput): Guide {
    return linedUp(policy.#cuts, policy.#subject.input.source.dates, input);
  }

  async simulate(options: SimulateOptions = {}): Promise<Simulation> {
    const simulation = await advisingOptions(() => simulatePolicy(this.#subject, this.#cuts, options));
    if (this.#origin.caveat) simulation.caveats.push(this.#origin.caveat);
    return simulation;
  }

  async decide(situation: Situation = {}): Promise<StageSolution> {
    checkKeys("The situation", situation, ["node", "state", "random"]);
    const { input, names } = this.#subject;
    const { templates, nodes } = input.program;
    const { steps, incoming } = names.enter(situation);
    await loadHighs();
    // A solver of its own keeps the answer from depending on earlier questions.
    const solver = new StageSolver((this.#origin.prepared ??= await prepare(input.program)), this.#cuts);
    try {
      let state = incoming;
      const solved = steps.map(({ node, values }) => {
        const result = solver.solve(node, values, state);
        state = Float64Array.from(templates[nodes[node].template].outgoing, (column) => result.values[column]);
        return result;
      });
      return names.solutionsOf(solved, [situation])[0];
    } finally {
      solver.dispose();
    }
  }

  futureCost(name: string, given: Record<string, number>): FutureCost {
    const { input, names } = this.#subject;
    const { node, state, stateNames } = names.locate(name, given);
    const slopesBy = (slopeOf: (place: number) => number) =>
      Object.fromEntries(
        stateNames.flatMap((each, place) => (Object.hasOwn(given, each) ? [[each, slopeOf(place)]] : [])),
      );
    if (input.program.nodes[node].successors.length === 0) return { value: 0, slopes: slopesBy(() => 0) };
    if (feasibilityCutsOf(this.#cuts, node).some((cut) => excludes(cut, state)))
      return { value: input.program.sense === "maximize" ? -Infinity : Infinity, slopes: slopesBy(() => NaN) };
    const { value, slopes } = futureCost(this.#cuts, node, state);
    return { value, slopes: slopesBy((place) => slopes[place] + 0) };
  }

  async measure(options: MeasureOptions = {}): Promise<Measures> {
    checkOptions("measure", options, { ...RUN_RULES, count: whole(2) });
    this.#requireProof("give measures");
    const { input } = this.#subject;
    const { measureTrained } = await import("../jobs/training/measures.js");
    const { signal, count } = options;
    const measures = await advisingOptions(() =>
      withSession(input.program, options, async (session) => {
        // A saved policy does not hold how its training ended; resuming it for no further iteration tells its bounds.
        const standing = () => ({ resume: copyPolicy(this.#cuts), iterations: this.#cuts.history.length, signal });
        const result = this.#origin.result ?? (await train(session, standing()));
        return measureTrained({ input, session, result }, { ...options, paths: count });
      }),
    );
    return { ...measures, notes: [...measures.notes, ...input.program.caveats] };
  }

  save(folder: string): Promise<void> {
    return advisingOptions(() => {
      checkPath("save", folder);
      this.#requireProof("be saved as this problem's");
      const { files, model, source } = this.#subject.input;
      const terminal = model?.study.terminalPolicy;
      const inputs = terminal === undefined ? files : [...files, terminal];
      return withResultFolder({ folder, kind: "training", digest: source.digest, inputs }, () =>
        writePolicy(join(folder, POLICY_FILE), { policy: this.#cuts, source: files.length > 0 ? source : undefined }),
      );
    });
  }

  #requireProof(purpose: string): void {
    if (this.#origin.caveat)
      throw new InputError(`The policy was not trained on this problem, so it cannot ${purpose}. Train one that is.`);
  }
}

function excludes({ intercept, slopes }: Cut, state: Float64Array): boolean {
  const size = slopes.reduce((sum, slope, place) => sum + Math.abs(slope) * Math.max(1, Math.abs(state[place])), 0);
  return intercept + dot(slopes, state) > FEASIBILITY_TOLERANCE * size;
}

/** Loads a folder that `save`, `forebay train` or `forebay run` wrote, or a `.json` file of SDDP.jl's cuts. */
export function loadPolicy<Data>(
  problem: Model<Data> | Problem,
  path: string,
  options: LoadOptions = {},
): Promise<Policy> {
  return advisingOptions(async () => {
    const subject = subjectOf("loadPolicy", problem);
    checkPath("loadPolicy", path);
    checkOptions("loadPolicy", options, { whatIf: oneOf(true, false) });
    const { program, source } = subject.input;
    const { openPolicy } = await import("../jobs/input/saved-policy.js");
    const { file, seed = source.seed, fitTo } = openPolicy(path, options.whatIf);
    const prepared = await prepare(program);
    const { policy, caveat, isOutdated, isImported } = fitTo(prepared, source);
    // The same files give another tree or sample under another seed.
    if (isOutdated && seed !== source.seed) {
      const message = `The policy was trained on the scenarios of another seed. Give readProblem { seed: ${seed} }.`;
      throw new InputError({ file, message });
    }
    return new BoundPolicy(subject, policy, { caveat, isOutdated, isImported, prepared });
  });
}
