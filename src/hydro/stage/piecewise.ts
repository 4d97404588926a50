/**
 * A plant under its fitted planes, in as few rows as will do. Flow is split into segments of falling productivity,
 * which are only column bounds; that is the whole model at a fixed volume. Where volume or spill matters, a column of
 * lost output is subtracted, and each such plane is a lazy row.
 */
import type { Term } from "../../lp/linear-program.js";
import type { Plane, ProductionFit } from "../production/types.js";
import type { Plant, Reservoir } from "../system.js";
import { scaled } from "./draft.js";
import type { Block } from "./grid.js";
import { meanVolume } from "./river.js";
import type { MachineTerms, Stage } from "./stage.js";

interface Segment {
  flow: number;
  mwPerFlow: number;
}

/** The share of the turbines that a stage has, after outages and any change to `max_flow`. */
export function turbineShare({ outageRate = 0, maxFlow = Infinity }: Plant, fullFlow: number): number {
  return (1 - outageRate) * (maxFlow < fullFlow ? maxFlow / fullFlow : 1);
}

/** Whether it costs nothing, and changes nothing downstream, to spill water rather than pass it through the plant. */
export function spillsFreely(plant: Plant, { spillsTo, spillCost, maxSpill }: Reservoir): boolean {
  return plant.dischargesTo === spillsTo && !spillCost && maxSpill === undefined;
}

/** A share of the turbines gives that share of what the whole plant would at the same flow for each turbine. */
export function planeOfShare({ constantMw, perVolume, perFlow, perSpill }: Plane, share: number): Plane {
  return { constantMw: share * constantMw, perVolume: share * perVolume, perFlow, perSpill: share * perSpill };
}

export interface PlantTerms extends MachineTerms {
  /** The rows that say how much the plant can give for its flow. */
  productionRows?: number[];
}

export function piecewisePlant(
  { draft: { lp }, river }: Stage,
  plant: Plant,
  fit: ProductionFit,
  { minMw, maxMw, share }: { minMw: number; maxMw: number; share: number },
): (block: Block) => PlantTerms {
  const site = river.site(plant.reservoir);
  const volume = meanVolume(site);
  const planes = fit.planes.map((whole) => {
    const plane = planeOfShare(whole, share);
    const constantMw = plane.constantMw + plane.perVolume * volume.constant;
    return { ...plane, constantMw, perVolume: site.volume ? plane.perVolume : 0 };
  });
  const rowPlanes = planes.filter((plane) => plane.perVolume !== 0 || plane.perSpill !== 0);
  const lines = planes.filter((plane) => plane.perVolume === 0);
  const loses = rowPlanes.length > 0;
  // With a lower head, more flow is needed to reach max_mw, so only a fixed volume lets that limit cut the segments.
  const segments = envelope(lines, share * fit.maxFlow, loses ? Infinity : maxMw);
  // Flow that adds nothing at a low tailrace is still needed in a flood, and is not spill.
  const spareFlow = share * fit.maxFlow - segments.reduce((total, { flow }) => total + flow, 0);
  if (loses && spareFlow > 1e-9 * fit.maxFlow && planes.some(({ perSpill }) => perSpill !== 0))
    segments.push({ flow: spareFlow, mwPerFlow: 0 });
  const mostMw = segments.reduce((total, { flow, mwPerFlow }) => total + flow * mwPerFlow, 0);
  const leastMwPerFlow = spillsFreely(plant, site.reservoir) ? 0 : fit.leastProductivity;

  return ({ suffix }) => {
    const label = `"${plant.name}"${suffix}`;
    const flow = segments.map((segment, index): Term => {
      const part = segments.length > 1 ? `, part ${index + 1}` : "";
      return [lp.addColumn(`flow through ${label}${part} (m³/s)`, { upper: segment.flow }), 1];
    });
    const mw = flow.map(([column], index): Term => [column, segments[index].mwPerFlow]);
    if (loses) mw.push([lp.addColumn(`output of ${label} lost to a lower head (MW)`, { upper: mostMw }), -1]);

    const productionRows = rowPlanes.map(({ constantMw, perVolume, perFlow, perSpill }, index) => {
      const terms: Term[] = [...mw, ...scaled(flow, -perFlow)];
      if (perVolume !== 0) terms.push(...scaled(volume.terms, -perVolume));
      if (perSpill !== 0) terms.push([site.spill, -perSpill]);
      return lp.addRow(`production plane ${index + 1} of ${label} (MW)`, terms, { upper: constantMw, lazy: true });
    });
    if (loses || minMw > 0)
      productionRows.push(lp.addRow(`output of ${label} (MW)`, mw, { lower: minMw, upper: maxMw, lazy: true }));
    if (leastMwPerFlow > 0) {
      const terms = [...mw, ...scaled(flow, -leastMwPerFlow)];
      productionRows.push(
        lp.addRow(`minimum output for the flow through ${label} (MW)`, terms, { lower: 0, lazy: true }),
      );
    }
    return { mw, flow, productionRows };
  };
}

/** The rising pieces of the least of some lines in flow, from the origin until either limit is reached. */
function envelope(lines: Plane[], maxFlow: number, maxMw: number): Segment[] {
  const segments: Segment[] = [];
  let [line, flow, mw] = [lines[0], 0, 0];
  while (line.perFlow > 0) {
    let [end, next] = [Math.min(maxFlow, flow + (maxMw - mw) / line.perFlow), line];
    for (const other of lines) {
      const crossing = (other.constantMw - line.constantMw) / (line.perFlow - other.perFlow);
      if (other.perFlow < line.perFlow && crossing < end) [end, next] = [Math.max(flow, crossing), other];
    }
    if (end > flow) segments.push({ flow: end - flow, mwPerFlow: line.perFlow });
    if (next === line) break;
    [mw, flow, line] = [mw + (end - flow) * line.perFlow, end, next];
  }
  return segments;
}
