/**
 * Values all of a node's outcomes at several states from a few solves at each. Only the means of groups of outcomes are
 * solved, and each true outcome takes the highest plane that any of the solves gives it. The outcome that then looks
 * dearest is solved too: without it the bound rises as fast, but the policy takes droughts too lightly.
 *
 * A dry outcome at one state is much like a wet one at a drier state. So where solves are dear, the states take turns at
 * many more groups than each could solve, and all use one another's planes. Where they are cheap, reading those planes
 * would cost more than solving.
 */
import { indexOfLargest, spreadEvenly } from "../../common/arrays.js";
import { type StepSettings, type Valuation, violationOf } from "../cuts/backward.js";
import { hasOutcomePlanes, type OutcomePlane, OutcomePlanes } from "../cuts/outcome-planes.js";
import { measureViolation } from "../stage/feasibility.js";
import type { Workspace } from "../stage/workspace.js";

/** With fewer, that one more solve would take too large a share. */
const FEWEST_GROUPS_TO_ADD_DEAREST = 4;

export interface SharingSettings extends StepSettings {
  /** How many states take turns at the groups; 1 if each keeps to its own planes. */
  turnCount: number;
}

export interface SolvedState {
  costToGo: number;
  state: Float64Array;
  /** Its place among the states that are cut together. */
  turn: number;
  /** Of the nodes that have no planes. */
  valuations: Valuation[];
  planes: { node: number; own: OutcomePlane[] }[];
}

/** One group asks for the mean-value problem itself. */
export function canShareDuals(workspace: Workspace, node: number, groupCount: number): boolean {
  const { prepared } = workspace;
  if (!prepared.uses["shared-duals"] || groupCount === 1) return false;
  return workspace.tour(node, groupCount).isMerged && hasOutcomePlanes(prepared, node);
}

/** Gives each state the node's planes, or a feasibility cut, or nothing while the stage has no finite value there. */
export function solveForPlanes(
  workspace: Workspace,
  node: number,
  states: SolvedState[],
  { groupCount, turnCount, takesAnyOptimum }: SharingSettings,
): void {
  const { program } = workspace.prepared;
  const noise = program.noises[program.nodes[node].noise];
  const stage = workspace.enter(node);
  // In powers of two, so that few groupings are ever made.
  const { values, order } = workspace.tour(node, groupCount * 2 ** Math.floor(Math.log2(turnCount)));
  const solveCount = Math.min(groupCount, order.length);
  const planes = new OutcomePlanes(noise);

  const addsDearest = groupCount >= FEWEST_GROUPS_TO_ADD_DEAREST;
  const dearestAt = (state: Float64Array, from: number) => {
    planes.begin(state);
    planes.lay(from, planes.count);
    return indexOfLargest(planes.heights.length, (outcome) => planes.heights[outcome]);
  };

  const solveAt = ({ state, turn, ...found }: SolvedState) => {
    const from = planes.count;
    for (let solve = 0; solve < solveCount + Number(addsDearest); solve++) {
      // To and fro along the tour, so that each state starts near where the last one ended.
      const place = (turn % 2 === 0 ? solve : solveCount - 1 - solve) + spreadEvenly(turn);
      const [table, row] =
        solve < solveCount
          ? [values, order[Math.floor((place * order.length) / solveCount)]]
          : [noise.values, dearestAt(state, from)];
      const start = row * noise.targets.length;
      stage.pose(table, start, state);
      workspace.solves++;
      const status = stage.resolver.solve(takesAnyOptimum);
      if (status === "infeasible") found.valuations.push(violationOf(node, measureViolation(stage)));
      if (status !== "optimal" || !stage.boundsCostToGo) return;
      planes.add(stage, state, table, start);
    }
    found.planes.push({ node, own: planes.since(from) });
  };
  states.forEach(solveAt);
}

/** By state: the valuations that its planes give, a node's added up where `addsUp` says so. */
export function valueByPlanes(
  { prepared: { program } }: Workspace,
  states: SolvedState[],
  takesTurns: boolean,
  addsUp: (costToGo: number) => boolean,
): Valuation[][] {
  const noiseOf = (node: number) => program.noises[program.nodes[node].noise];
  const byNode = new Map<number, OutcomePlanes>();
  const ranges = states.map(({ planes }) =>
    planes.map(({ node, own }) => {
      if (!byNode.has(node)) byNode.set(node, new OutcomePlanes(noiseOf(node)));
      const all = byNode.get(node)!;
      return { node, all, from: all.count, to: all.adopt(own) };
    }),
  );
  return states.map(({ costToGo, state }, place) =>
    ranges[place].flatMap(({ node, all, from, to }) => {
      all.begin(state);
      if (takesTurns) all.lay(0, all.count);
      else all.lay(from, to);
      const valuationOf = (outcomes?: number[]) => ({ node, part: 0, policyLoss: 0, ...all.addUp(outcomes) });
      if (addsUp(costToGo)) return [valuationOf()];
      const { probabilities } = noiseOf(node);
      return [...probabilities.keys()].flatMap((outcome) => (probabilities[outcome] > 0 ? valuationOf([outcome]) : []));
    }),
  );
}
