/** Chooses the states at which the inner approximation is valued. Any choice is valid; a good one makes it tight. */
import { InfeasibleError } from "../../common/errors.js";
import { drawIndex, randomStream } from "../../common/random.js";
import { futureCost } from "../future-cost.js";
import type { Policy } from "../policy.js";
import type { SimulatedPath } from "../results.js";
import type { Session } from "../session.js";
import { simulateCuts } from "../simulation/simulate.js";

/** Visiting a state costs one solve, and valuing it one for each outcome. */
const VISITS_PER_POINT = 8;

interface Visited {
  node: number;
  /** In the user's units. */
  state: Float64Array;
}

/** At most `count` scaled states for each family of relatives, among those that the policy leaves. */
export async function choosePoints(session: Session, policy: Policy, count: number, signal?: AbortSignal) {
  const { graph, stateUnits } = session.prepared;
  const visited = await visitStates(session, policy, VISITS_PER_POINT * count, signal);
  return (family: number[]): Float64Array[] =>
    spreadOut([...(visited.get(family)?.values() ?? [])], policy, count).map(({ node, state }) =>
      stateUnits[graph.costToGoOf[node]].map((unit, axis) => state[axis] / unit),
    );
}

async function visitStates(session: Session, policy: Policy, count: number, signal?: AbortSignal) {
  const { program, graph, relatives } = session.prepared;
  const visited = new Map<number[], Map<string, Visited>>();
  const onPath = ({ stages }: SimulatedPath) => {
    for (const { node, values } of stages) {
      const family = relatives[graph.costToGoOf[node]];
      const state = Float64Array.from(
        program.templates[program.nodes[node].template].outgoing,
        (column) => values[column],
      );
      if (!visited.has(family)) visited.set(family, new Map());
      visited.get(family)!.set(state.map(Math.fround).join(), { node, state });
    }
  };
  try {
    await simulateCuts(session, policy.cuts.view(), { count, seed: policy.settings.seed, onPath, signal }, "hull");
  } catch (error) {
    // A policy that still lacks feasibility cuts gives fewer points, and they are no less valid.
    if (!(error instanceof InfeasibleError)) throw error;
  }
  return visited;
}

/**
 * A chord between two states overrates a convex function by at most their distance times the change of slope, and the
 * cuts tell the slopes. Each next point is drawn in proportion to that error against the nearest point so far.
 */
function spreadOut(candidates: Visited[], policy: Policy, count: number): Visited[] {
  if (candidates.length <= count) return candidates;
  const width = candidates[0].state.length;
  const [states, slopes] = [0, 1].map(() => new Float64Array(candidates.length * width));
  candidates.forEach(({ node, state }, index) => {
    states.set(state, index * width);
    slopes.set(futureCost(policy, node, state).slopes, index * width);
  });
  const random = randomStream(policy.settings.seed, "hull points");
  const errors = new Float64Array(candidates.length).fill(Infinity);
  const chosen = new Set<number>();
  for (let latest = 0; chosen.add(latest).size < count;) {
    let total = 0;
    for (let index = 0; index < errors.length; index++) {
      let error = 0;
      for (let own = index * width, other = latest * width; own < (index + 1) * width; own++, other++) {
        error += (states[own] - states[other]) * (slopes[own] - slopes[other]);
      }
      total += errors[index] = Math.min(errors[index], Math.abs(error));
    }
    if (total === 0) break;
    latest = drawIndex(errors, () => total * random());
  }
  // Where the cuts are one plane they show no error, but the hull must still reach the states that occur.
  for (let index = 0; chosen.size < count; index++) chosen.add(index);
  return [...chosen].map((index) => candidates[index]);
}
