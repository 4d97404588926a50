/** The energy that outages are expected to leave unserved, as a convex cost of the load that the thermals carry. */
import type { Term } from "../../lp/linear-program.js";
import { Capacity, type OutageUnit } from "../adequacy/capacity.js";
import { islandsOf } from "../adequacy/fleet.js";
import type { StudyContext } from "./context.js";
import type { Stage } from "./stage.js";

/** A curve of more pieces than this keeps only those that hold it within either share: of its value, or of its top. */
const MOST_EXACT_PIECES = 64;
const [SHARE_OF_VALUE, SHARE_OF_TOP] = [0.01, 1e-4];

interface Line {
  slope: number;
  constantMw: number;
}

/** By fleet, as most stages of a study have the same. */
const known = new WeakMap<StudyContext, Map<string, Line[]>>();

/** `outputs` is as [thermal][block]. Load that the plan sheds is no part of theirs, so no MWh is priced twice. */
export function addEmergency({ draft, grid, system, whole }: Stage, outputs: number[][]): void {
  const { emergencyCost, thermals } = system;
  if (emergencyCost === undefined) return;
  const byFleet = known.get(whole) ?? new Map<string, Line[]>();
  known.set(whole, byFleet);
  for (const areas of islandsOf(system)) {
    const rows = [...thermals.keys()].filter((row) => areas.includes(thermals[row].area));
    const units = rows.map((row) => ({ maxMw: thermals[row].maxMw, outageRate: thermals[row].outageRate }));
    const key = JSON.stringify(units);
    const lines = byFleet.get(key) ?? shortfallLines(units);
    byFleet.set(key, lines);
    for (const { index, suffix, hours } of lines.length > 0 ? grid.blocks : []) {
      const label = `around "${areas[0]}"${suffix} (MW)`;
      const load = draft.lp.addColumn(`thermal load ${label}`);
      const carried = rows.map((row): Term => [outputs[row][index], 1]);
      draft.lp.addRow(`thermal load ${label}`, [...carried, [load, -1]], { equals: 0 });
      const short = draft.addPriced(`expected emergency power ${label}`, "emergency", { cost: emergencyCost * hours });
      lines.forEach(({ slope, constantMw }, piece) => {
        const row = draft.lp.addRow(`piece ${piece + 1} of emergency power ${label}`, [[short, 1]], {
          lower: constantMw,
          lazy: true,
        });
        draft.lp.addTerm(row, load, -slope);
      });
    }
  }
}

/** Tangents of the expected shortfall, up to the derated capacity, which is the most that a plan can ask. */
function shortfallLines(units: OutageUnit[]): Line[] {
  const capacity = Capacity.of(units);
  const mostMw = units.reduce((total, { maxMw, outageRate = 0 }) => total + maxMw * (1 - outageRate), 0);
  const corners = [...capacity.levels.filter((level) => level < mostMw), mostMw];
  const rounding = Number(corners.length > MOST_EXACT_PIECES + 1);
  const floorMw = SHARE_OF_TOP * capacity.shortfallMw(mostMw);
  const lines: Line[] = [];
  for (let corner = corners.length - 2; corner >= 0; corner--) {
    const [mw, within] = [corners[corner], (corners[corner] + corners[corner + 1]) / 2];
    const [value, last] = [capacity.shortfallMw(mw), lines.at(-1)];
    if (rounding && capacity.shortfallMw(corners[corner + 1]) < floorMw) break;
    if (last && value - (last.constantMw + last.slope * mw) <= rounding * Math.max(SHARE_OF_VALUE * value, floorMw))
      continue;
    const slope = capacity.lossChance(within);
    if (slope > 0) lines.push({ slope, constantMw: value - slope * mw });
  }
  return lines;
}
