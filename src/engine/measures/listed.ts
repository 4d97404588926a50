/** The measures over every scenario of a tree. */
import { dot } from "../../common/arrays.js";
import { InfeasibleError } from "../../common/errors.js";
import { LinearProgramBuilder } from "../../lp/linear-program.js";
import type { Noise, Program, RandomTarget, StageTemplate } from "../../program/program.js";
import { copyPolicy } from "../copy-policy.js";
import { solveExtensive } from "../extensive/extensive.js";
import type { Session } from "../session.js";
import { relativeGap } from "../verdict.js";
import { train, type TrainingResult } from "../train.js";
import { searchNodesOf } from "./effort.js";
import { DEAD_END, type Finding, type Findings, follow, foresee, type Measuring } from "./measuring.js";
import { type MeanPlans, type Planned, replan, startingBasis } from "./plans.js";
import { listedProbabilities, weighListed } from "./scenarios.js";

/** EVPI and VSS are small differences of large numbers, so these need more digits than training gives. */
const WANTED_GAP = 1e-11;
const EXACT_GAP = 1e-6;
const MOST_FURTHER_SWEEPS = 1000;

export async function measureListed(measuring: Measuring, plans: MeanPlans): Promise<Omit<Findings, "ev">> {
  const { session, trained, sign, whyNoPaths } = measuring;
  const { prepared } = session;
  const weigh = (losses: Float64Array | string) =>
    typeof losses === "string" ? losses : weighListed(prepared, losses);
  const optimum = await solveClosely(measuring, session, trained);
  const foreseen =
    whyNoPaths ?? (await foresee(measuring, "listed", prepared.graph.scenarioCount, startingBasis(plans)));
  const replanning = typeof plans === "string" ? plans : weigh(await replan(measuring, plans.layers, plans.first));
  const notes = optimum.isExact
    ? []
    : [
        `The optimum is only known to lie between ${sign * optimum.bound} and ${sign * optimum.loss}. What stands for it (RP) is the value of the best ` +
          "policy found, so EVPI may be overstated and VSS understated by that gap.",
      ];
  let eev: Finding = replanning;
  if (typeof plans !== "string" && plans.layers.length > 2) eev = await solveAfterPlans(measuring, plans.first, notes);
  else if (typeof plans !== "string" && typeof eev === "string") eev = `${INFEASIBLE_PLAN} ${eev}`;
  const rp = Number.isFinite(optimum.loss) ? optimum.loss : DEAD_END;
  const found = { rp, ws: weigh(foreseen), eev, replanning, ess: await expectPolicy(measuring), notes };
  return { ...found, isOptimal: notes.length === 0, ...(typeof foreseen !== "string" && { foreseen }) };
}

const INFEASIBLE_PLAN =
  "The mean-value plan is infeasible: after its first stage, some scenario cannot meet the hard limits.";

async function expectPolicy(measuring: Measuring): Promise<Finding> {
  const { session, trained, sign } = measuring;
  const { graph } = session.prepared;
  const last = trained.policy.history.at(-1);
  // A last sweep has priced the policy in every scenario.
  if (
    trained.method === "benders" &&
    trained.status === "converged" &&
    !graph.isRiskAverse &&
    last &&
    trained.gap! <= EXACT_GAP
  )
    return sign * last.policyCost;
  const losses = await follow(measuring, "listed", graph.scenarioCount);
  return losses ? dot(losses, listedProbabilities(session.prepared)) : DEAD_END;
}

/** The optimum's bounds as losses, going on from a training where there is one. Its policy is left as it was. */
async function solveClosely({ sign, onProgress, signal }: Measuring, session: Session, trained?: TrainingResult) {
  const range = { bound: -Infinity, upperBound: Infinity };
  const narrow = ({ bound, upperBound }: Pick<TrainingResult, "bound" | "upperBound">) => {
    range.bound = Math.max(range.bound, sign * (bound ?? -sign * Infinity));
    range.upperBound = Math.min(range.upperBound, sign * (upperBound ?? sign * Infinity));
  };
  if (trained) narrow(trained);
  const { graph, program } = session.prepared;
  const nodeLimit = searchNodesOf(session.prepared);
  if (graph.hasIntegers && nodeLimit > 0 && relativeGap(range) > EXACT_GAP / 100) {
    onProgress?.("Solving the extensive form");
    const { bound, objective } = await solveExtensive(program, { nodeLimit });
    narrow({ bound, upperBound: objective });
  } else if (!graph.hasIntegers && relativeGap(range) > WANTED_GAP) {
    const resume = trained?.method === "benders" ? copyPolicy(trained.policy) : undefined;
    const result = await train(session, {
      method: "benders",
      resume,
      gap: WANTED_GAP,
      iterations: (resume?.history.length ?? 0) + MOST_FURTHER_SWEEPS,
      onIteration: ({ iteration }) => onProgress?.(`Closing the gap: iteration ${iteration}`),
      signal,
    });
    signal?.throwIfAborted();
    narrow(result);
    if (result.status === "converged") return { bound: range.bound, loss: range.upperBound, isExact: true };
  }
  return { bound: range.bound, loss: range.upperBound, isExact: relativeGap(range) <= EXACT_GAP };
}

async function solveAfterPlans(measuring: Measuring, first: Planned, notes: string[]): Promise<Finding> {
  const program = withFixedFirstStage(measuring.session.prepared.program, first, measuring.sign);
  try {
    const { loss, isExact } = await measuring.withSession(program, (session) => solveClosely(measuring, session));
    if (!Number.isFinite(loss)) return "No way to go on from the mean-value plan was found within the budget of work.";
    if (!isExact)
      notes.push(
        "The result of the mean-value plan (EEV) is that of the best decisions found after it, so VSS may be overstated.",
      );
    return loss;
  } catch (error) {
    if (error instanceof InfeasibleError) return INFEASIBLE_PLAN;
    throw error;
  }
}

/** The first nodes lose their decisions: each outcome just pays its plan's cost and passes on its plan's state. */
function withFixedFirstStage(program: Program, first: Planned, sign: number): Program {
  const [templates, noises, nodes] = [[...program.templates], [...program.noises], [...program.nodes]];
  for (const node of new Set(first.visits.map((visit) => visit.node))) {
    const template = passingTemplate(program.templates[nodes[node].template]);
    const targets: RandomTarget[] = [
      { kind: "constant" },
      ...(["lower", "upper"] as const).flatMap((kind) => Array.from(template.outgoing, (column) => ({ kind, column }))),
    ];
    const { probabilities } = noises[nodes[node].noise];
    const noise: Noise = { targets, probabilities, values: new Float64Array(probabilities.length * targets.length) };
    first.visits.forEach((visit, plan) => {
      if (visit.node !== node) return;
      const state = first.stateOf(plan);
      noise.values.set([sign * first.losses[plan], ...state, ...state], visit.outcome * targets.length);
    });
    nodes[node] = { ...nodes[node], template: templates.push(template) - 1, noise: noises.push(noise) - 1 };
  }
  return { ...program, templates, noises, nodes };
}

function passingTemplate({ columnNames, incoming, outgoing, stateNames }: StageTemplate): StageTemplate {
  const builder = new LinearProgramBuilder();
  const copy = (columns: Int32Array) => columns.map((column) => builder.addColumn(columnNames[column], { upper: 0 }));
  return { incoming: copy(incoming), outgoing: copy(outgoing), stateNames, ...builder.build() };
}
