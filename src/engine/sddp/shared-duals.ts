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
import { OutcomePlanes } from "../cuts/outcome-planes.js";
import { measureViolation } from "../stage/feasibility.js";
import type { Workspace } from "../stage/workspace.js";

/** In columns and coefficients. */
const SMALLEST_STAGE_TO_TAKE_TURNS = 1500;
/** With fewer, that one more solve would take too large a share. */
const FEWEST_GROUPS_TO_ADD_DEAREST = 4;

/** By state: its valuations, added up if `addsUp`, or undefined while the stage has no finite value there. */
export function valueBySharing(
  workspace: Workspace,
  node: number,
  states: Float64Array[],
  { groupCount, takesAnyOptimum }: StepSettings,
  addsUp: boolean,
): (Valuation[] | undefined)[] {
  const { program } = workspace.prepared;
  const noise = program.noises[program.nodes[node].noise];
  const stage = workspace.enter(node);
  const takesTurns = stage.template.cost.length + stage.template.rows.values.length >= SMALLEST_STAGE_TO_TAKE_TURNS;
  // In powers of two, so that few groupings are ever made.
  const turnCount = takesTurns ? 2 ** Math.floor(Math.log2(states.length)) : 1;
  const { values, order } = workspace.tour(node, groupCount * turnCount);
  const solveCount = Math.min(groupCount, order.length);
  const planes = new OutcomePlanes(noise);

  const addsDearest = groupCount >= FEWEST_GROUPS_TO_ADD_DEAREST;
  const dearestAt = (state: Float64Array, from: number) => {
    planes.begin(state);
    planes.lay(from, planes.count);
    return indexOfLargest(planes.heights.length, (outcome) => planes.heights[outcome]);
  };

  const solveAt = (state: Float64Array, turn: number): { from: number; to: number } | Valuation[] | undefined => {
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
      if (status === "infeasible") return [violationOf(node, measureViolation(stage))];
      if (status === "unbounded" || !stage.boundsCostToGo) return undefined;
      planes.add(stage, state, table, start);
    }
    return { from, to: planes.count };
  };

  return states.map(solveAt).map((own, turn) => {
    if (!own || Array.isArray(own)) return own;
    planes.begin(states[turn]);
    if (takesTurns) planes.lay(0, planes.count);
    else planes.lay(own.from, own.to);
    const valuationOf = (outcomes?: number[]) => ({ node, part: 0, policyLoss: 0, ...planes.addUp(outcomes) });
    if (addsUp) return [valuationOf()];
    return [...noise.probabilities.keys()].flatMap((outcome) =>
      noise.probabilities[outcome] > 0 ? [valuationOf([outcome])] : [],
    );
  });
}
