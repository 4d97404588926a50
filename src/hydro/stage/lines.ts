/**
 * Lines under DC power flow. The voltage law is written around each loop, which takes fewer rows than bus angles and no
 * further columns.
 */
import { max, sum } from "simple-statistics";
import { indicesUpTo } from "../../common/arrays.js";
import type { Line } from "../grid-system.js";
import { type Crossing, independentLoops } from "../loops.js";
import type { Block } from "./grid.js";
import type { Stage } from "./stage.js";

const BASE_MVA = 100;
/** Each way. The chords then overstate a loss by at most 1/256 of the loss at the line's limit. */
const LOSS_PIECES = 8;
const EVEN_PEAKS = 2;
/** Such a chord overstates a loss by at most 1.3%. */
const CHORD_GROWTH = 1.25;

/** A chord of the loss against the size of the flow. */
export interface LossPiece {
  slope: number;
  constantMw: number;
}

export const piecewiseLossMw = (pieces: LossPiece[], flowMw: number) =>
  pieces.reduce((most, { slope, constantMw }) => Math.max(most, constantMw + slope * Math.abs(flowMw)), 0);

export const exactLossMw = ({ resistance = 0 }: Line, flowMw: number) => (resistance * flowMw ** 2) / BASE_MVA;

/** By line: the chords of its loss from no flow up, or none if it has no resistance. */
export function lossPieces({ system, context }: Stage): LossPiece[][] {
  // No line carries more than the system can take, so a limit that stands for none does not coarsen the pieces.
  const takers = [...system.pumps, ...(system.batteries ?? [])].map(({ maxMw }) => maxMw);
  const sales = new Map<string, number>();
  for (const { name, maxSellMw = 0 } of system.markets ?? [])
    sales.set(name, Math.max(maxSellMw, sales.get(name) ?? 0));
  const peakMw = max(context.demandMw.map(sum));
  const mostMw = peakMw + sum([...takers, ...sales.values()]) || Infinity;
  return (system.lines ?? []).map(({ maxMw, resistance = 0 }) => {
    if (resistance === 0) return [];
    // Past the last of these, more flow delivers less.
    const lastMw = Math.min(maxMw, mostMw, BASE_MVA / resistance);
    // Sales and pumps may also have limits that stand for none, so far past the peak the chords grow with the flow.
    const stepMw = (peakMw > 0 && lastMw > EVEN_PEAKS * peakMw ? peakMw : lastMw) / LOSS_PIECES;
    const ends = indicesUpTo(LOSS_PIECES + 1);
    while (ends.at(-1)! * stepMw < lastMw) ends.push(CHORD_GROWTH * ends.at(-1)!);
    return ends.slice(1).map((to, piece) => ({
      slope: (resistance * (ends[piece] + to) * stepMw) / BASE_MVA,
      constantMw: 0 - (resistance * ends[piece] * to * stepMw ** 2) / BASE_MVA,
    }));
  });
}

export function addLines(stage: Stage): void {
  const { draft, grid, system } = stage;
  const { lines = [], areas } = system;
  if (lines.length === 0) return;
  const pieces = lossPieces(stage);
  const loops = independentLoops(lines, (line) => lines[line].maxMw > 0);
  const ends = lines.map(({ from, to }) => [areas.indexOf(from), areas.indexOf(to)]);
  for (const block of grid.blocks) {
    const flows = lines.map(({ name, from, to, maxMw }, index) => {
      const flow = draft.lp.addColumn(`line "${name}"${block.suffix} (MW)`, { lower: 0 - maxMw, upper: maxMw });
      grid.feed(from, block, [[flow, 1]], -1);
      grid.feed(to, block, [[flow, 1]]);
      grid.report("lineMw", index, block, [[flow, 1]]);
      if (pieces[index].length > 0) addLoss(stage, index, flow, pieces[index], ends[index], block);
      return flow;
    });
    for (const loop of loops) addVoltageLaw(stage, loop, flows, block);
  }
}

/**
 * Each end bears half. The pieces are rows, which the solver loads as they bind: as columns they cost several times the
 * pivots, and fill out of order wherever power is worth nothing.
 */
function addLoss(stage: Stage, index: number, flow: number, pieces: LossPiece[], ends: number[], block: Block): void {
  const { draft, grid, system } = stage;
  const { name, maxMw } = system.lines![index];
  const label = `loss on line "${name}"${block.suffix} (MW)`;
  const loss = draft.lp.addColumn(label, { upper: piecewiseLossMw(pieces, maxMw) });
  for (const [way, direction] of Object.entries({ forward: 1, reverse: -1 })) {
    pieces.forEach(({ slope, constantMw }, piece) => {
      const row = draft.lp.addRow(`${way} piece ${piece + 1} of ${label}`, [[loss, 1]], {
        lower: constantMw,
        lazy: true,
      });
      draft.lp.addTerm(row, flow, -direction * slope);
    });
  }
  grid.report("lineLossMw", index, block, [[loss, 1]]);
  for (const area of ends) {
    grid.feed(system.areas[area], block, [[loss, 0.5]], -1);
    grid.report("lossMw", area, block, [[loss, 0.5]]);
  }
}

function addVoltageLaw({ draft, grid, system }: Stage, loop: Crossing[], flows: number[], block: Block): void {
  const lines = system.lines!;
  const largest = max(loop.map(({ edge }) => lines[edge].reactance));
  const name = `voltage law around the loop of line "${lines[loop[0].edge].name}"${block.suffix} (MW)`;
  const row = draft.lp.addRow(name, [], { equals: 0 });
  for (const { edge, direction } of loop) {
    const weight = (direction * lines[edge].reactance) / largest;
    draft.lp.addTerm(row, flows[edge], weight);
    draft.reportDual("lineLoopPrice", grid.entry(edge, block), row, weight / block.hours);
  }
}
