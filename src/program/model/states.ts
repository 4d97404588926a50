/** Joins the stages' states, which the user matches by name, into the ordered lists that a program passes along. */
import { InputError } from "../../common/errors.js";
import { didYouMean } from "../../common/suggest.js";
import { addColumn } from "../draft.js";
import type { Edge } from "../program.js";
import type { StageRecorder } from "./stage.js";

/** The start, or a stage, as the giver of states. */
interface Giver {
  names: string[];
  successors: Edge[];
  lacks: string;
}

function checkTaken({ names, successors, lacks }: Giver, stages: StageRecorder[]): void {
  const given = new Set(names);
  for (const { node } of successors) {
    const missing = [...stages[node].statesIn.keys()].find((name) => !given.has(name));
    if (missing === undefined) continue;
    throw new InputError(`In ${stages[node].place}: the state "${missing}" ${lacks}.${didYouMean(missing, names)}`);
  }
}

/** For each giver, the list it passes on. Givers with a successor in common must pass the same list: the union of theirs. */
function sharedLists(givers: Giver[]): string[][] {
  const leaders = givers.map((_, giver) => giver);
  const leaderOf = (giver: number): number => {
    while (leaders[giver] !== giver) giver = leaders[giver] = leaders[leaders[giver]];
    return giver;
  };
  const firstGiver = new Map<number, number>();
  givers.forEach(({ successors }, giver) => {
    for (const { node } of successors) {
      if (!firstGiver.has(node)) firstGiver.set(node, giver);
      leaders[leaderOf(giver)] = leaderOf(firstGiver.get(node)!);
    }
  });
  const unions = givers.map(() => new Set<string>());
  givers.forEach(({ names }, giver) => names.forEach((name) => unions[leaderOf(giver)].add(name)));
  return givers.map((_, giver) => [...unions[leaderOf(giver)]]);
}

/** Completes each stage's draft with its states, and returns the initial state. */
export function linkStates(
  stages: StageRecorder[],
  successors: Edge[][],
  root: Edge[],
  initial: Record<string, number>,
): { initialState: Float64Array; names: string[]; notices: string[] } {
  const start = { names: Object.keys(initial), successors: root, lacks: "has no value in the model's `initial`" };
  const givers = stages.map(({ statesOut, place }, node): Giver => ({
    names: [...statesOut.keys()],
    successors: successors[node],
    lacks: `is not left by ${place}, which comes before`,
  }));
  givers.push(start);
  for (const giver of givers) checkTaken(giver, stages);
  const unused = start.names.filter((name) => !root.some(({ node }) => stages[node].statesIn.has(name)));
  const notices = unused.map((name) => `"${name}" has an initial value, but no first stage uses that state's .in.`);

  const lists = sharedLists(givers);
  const taken: string[][] = [];
  givers.forEach((giver, index) => giver.successors.forEach(({ node }) => (taken[node] = lists[index])));
  stages.forEach(({ draft, statesIn, statesOut }, node) => {
    draft.stateNames = lists[node];
    draft.incoming = taken[node].map((name) => statesIn.get(name) ?? addColumn(draft, `${name}.in`));
    draft.outgoing = lists[node].map(
      (name) => statesOut.get(name) ?? addColumn(draft, `${name} (unused)`, { lower: 0, upper: 0 }),
    );
  });
  const values = new Map(Object.entries(initial));
  const names = lists[stages.length];
  const initialState = Float64Array.from(names, (name) =>
    !values.has(name) ? 0 : typeof values.get(name) === "number" ? values.get(name)! : NaN,
  );
  return { initialState, names, notices };
}
