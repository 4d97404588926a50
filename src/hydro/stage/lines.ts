/**
 * Lines under DC power flow. The voltage law is written around each loop, which takes fewer rows than bus angles and no
 * further columns.
 */
import { max, sum } from "simple-statistics";
import { indicesUpTo } from "../../common/arrays.js";
import type { Term } from "../../lp/linear-program.js";
import type { Line } from "../grid-system.js";
import { type Crossing, independentLoops } from "../loops.js";
import { scaled } from "./draft.js";
import type { Block } from "./grid.js";
import type { Stage } from "./stage.js";

const BASE_MVA = 100;
/** Each way. The chords then overstate a loss by at most 1/256 of the loss at the line's limit. */
const LOSS_PIECES = 8;

/** A stretch of flow over which each further MW loses the same. */
export interface LossPiece {
  widthMw: number;
  lossPerMw: number;
}

export const exactLossMw = ({ resistance = 0 }: Line, flowMw: number) => (resistance * flowMw ** 2) / BASE_MVA;

/** By line: the chords of its loss from no flow up, or none if it has no resistance. */
export function lossPieces({ system, context }: Stage): LossPiece[][] {
  // No line carries more than the system can take, so a limit that stands for none does not coarsen the pieces.
  const takers = [...system.pumps, ...(system.batteries ?? [])].map(({ maxMw }) => maxMw);
  const sales = new Map<string, number>();
  for (const { name, maxSellMw = 0 } of system.markets ?? [])
    sales.set(name, Math.max(maxSellMw, sales.get(name) ?? 0));
  const mostMw = max(context.demandMw.map(sum)) + sum([...takers, ...sales.values()]) || Infinity;
  return (system.lines ?? []).map(({ maxMw, resistance }) => {
    const stepMw = Math.min(maxMw / LOSS_PIECES, mostMw / (LOSS_PIECES - 1));
    return indicesUpTo(resistance ? LOSS_PIECES : 0).map((piece) => ({
      widthMw: piece < LOSS_PIECES - 1 ? stepMw : maxMw - piece * stepMw,
      lossPerMw: (resistance! * (2 * piece + 1) * stepMw) / BASE_MVA,
    }));
  });
}

export function addLines(stage: Stage): void {
  const { lines = [], areas } = stage.system;
  if (lines.length === 0) return;
  const pieces = lossPieces(stage);
  const loops = independentLoops(lines, (line) => lines[line].maxMw > 0);
  const ends = lines.map(({ from, to }) => [areas.indexOf(from), areas.indexOf(to)]);
  for (const block of stage.grid.blocks) {
    const flows = lines.map((_, index) => addFlow(stage, index, ends[index], pieces[index], block));
    for (const loop of loops) addVoltageLaw(stage, loop, flows, block);
  }
}

/** Returns the flow at the middle of the line. Each end bears half of the loss. */
function addFlow({ draft, grid, system }: Stage, index: number, ends: number[], pieces: LossPiece[], block: Block) {
  const { name, from, to, maxMw } = system.lines![index];
  const label = `line "${name}"${block.suffix} (MW)`;
  const flow: Term[] = pieces.length > 0 ? [] : [[draft.lp.addColumn(label, { lower: -maxMw, upper: maxMw }), 1]];
  const loss: Term[] = [];
  for (const [way, direction] of Object.entries({ forward: 1, reverse: -1 })) {
    pieces.forEach(({ widthMw, lossPerMw }, piece) => {
      const column = draft.lp.addColumn(`${way} piece ${piece + 1} of ${label}`, { upper: widthMw });
      flow.push([column, direction]);
      loss.push([column, lossPerMw]);
    });
  }
  const half = scaled(loss, 0.5);
  grid.feed(from, block, [...flow, ...half], -1);
  grid.feed(to, block, [...flow, ...scaled(half, -1)]);
  grid.report("lineMw", index, block, flow);
  grid.report("lineLossMw", index, block, loss);
  for (const area of ends) grid.report("lossMw", area, block, half);
  return flow;
}

function addVoltageLaw({ draft, grid, system }: Stage, loop: Crossing[], flows: Term[][], block: Block): void {
  const lines = system.lines!;
  const largest = max(loop.map(({ edge }) => lines[edge].reactance));
  const name = `voltage law around the loop of line "${lines[loop[0].edge].name}"${block.suffix} (MW)`;
  const row = draft.lp.addRow(name, [], { equals: 0 });
  for (const { edge, direction } of loop) {
    const weight = (direction * lines[edge].reactance) / largest;
    for (const [column, sign] of flows[edge]) draft.lp.addTerm(row, column, sign * weight);
    draft.reportDual("lineLoopPrice", grid.entry(edge, block), row, weight / block.hours);
  }
}
