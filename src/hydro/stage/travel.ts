/**
 * Water that takes time to reach the site below. A release is even over its stage, and arrives as evenly, so many hours
 * later: each stage gets the share that falls within it. What is due at a site in each later stage is a state.
 */
import type { Term } from "../../lp/linear-program.js";
import { periodsOf } from "../calendar.js";
import { periodsAfter } from "../periods-ahead.js";
import type { PowerSystem, Reservoir, Study } from "../system.js";
import { UNITS } from "../units.js";
import type { Travel } from "./context.js";
import { scaled } from "./draft.js";
import type { Site } from "./river.js";
import type { MachineTerms, Stage } from "./stage.js";

/** Saved policies know the state by this name. */
const transitName = ({ name, unit }: Reservoir, ahead: number) =>
  `water due at "${name}" in ${ahead} stage${ahead === 1 ? "" : "s"} (${UNITS[unit].volume})`;

/** The sites that a reservoir's releases go to, first that of its turbined water. */
function sitesBelow({ plants }: Pick<PowerSystem, "plants">, { name, spillsTo }: Reservoir): string[] {
  const outlets = [...plants.filter(({ reservoir }) => reservoir === name).map((each) => each.dischargesTo), spillsTo];
  return [...new Set(outlets.filter((outlet) => outlet !== undefined))];
}

/** The hours of a span that fall within each stage after `stage`, counting from that one's end, as far as it reaches. */
function hoursByStage(study: Study, stage: number, from: number, to: number): number[] {
  const within: number[] = [];
  // Rounding must not add a state.
  for (let start = 0; start < to * (1 - 1e-12);) {
    const [{ hours }] = periodsAfter(study, stage + within.length, 1);
    within.push(Math.max(0, Math.min(to, start + hours) - Math.max(from, start)));
    start += hours;
  }
  return within;
}

/** By stage − 1; none where no water travels. */
export function planTravel(study: Study): Travel[] {
  const { system } = study;
  const { reservoirs } = system;
  if (!reservoirs.some(({ travelHours }) => travelHours)) return [];
  const lateShares = periodsOf(study).map(({ stage, hours }) =>
    reservoirs.map(({ travelHours = 0 }) =>
      hoursByStage(study, stage, travelHours - hours, travelHours).map((late) => late / hours),
    ),
  );
  const initial = reservoirs.map((): number[] => []);
  reservoirs.forEach((source, row) => {
    const { travelHours = 0, initialRelease = 0, unit } = source;
    const underWay = hoursByStage(study, 0, 0, travelHours);
    const stages = Math.max(underWay.length, ...lateShares.map((shares) => shares[row].length));
    sitesBelow(system, source).forEach((below, outlet) => {
      const due = initial[reservoirs.findIndex(({ name }) => name === below)];
      const volumePerHour = outlet === 0 ? initialRelease * UNITS[unit].volumePerFlowHour : 0;
      for (let place = 0; place < stages; place++)
        due[place] = (due[place] ?? 0) + volumePerHour * (underWay[place] ?? 0);
    });
  });
  return lateShares.map((shares) => ({ lateShares: shares, initial }));
}

/** `plants` is as [plant][block]. Their flows and the spills reach the sites below at once, until this holds them back. */
export function addTravel(stage: Stage, plants: MachineTerms[][]): void {
  const { river, grid, system, context } = stage;
  if (!context.travel) return;
  const { lateShares, initial } = context.travel;
  const rows = river.sites.map((site) => addTransit(stage, site, initial[site.index]));
  const delay = (flow: Term[], from: string, to: string | undefined) => {
    if (to === undefined) return;
    const shares = lateShares[river.site(from).index];
    const late = Math.min(1, (river.site(from).reservoir.travelHours ?? 0) / context.hours);
    if (late > 0) river.carry(scaled(flow, late), to, undefined);
    shares.forEach((share, place) => {
      for (const [column, coefficient] of share > 0 ? flow : [])
        stage.draft.lp.addTerm(rows[river.site(to).index][place], column, -share * coefficient);
    });
  };
  for (const { reservoir, spill } of river.sites) delay([[spill, 1]], reservoir.name, reservoir.spillsTo);
  system.plants.forEach(({ reservoir, dischargesTo }, row) => {
    const flow = grid.blocks.flatMap(({ index, share }) => scaled(plants[row][index].flow, share));
    delay(flow, reservoir, dischargesTo);
  });
}

/** Returns a row for each later stage, in flow units: due then − due before − this stage's part = 0. */
function addTransit({ draft, river }: Stage, site: Site, initial: number[]): number[] {
  const { reservoir, index, volumePerFlow } = site;
  const states = initial.map((volume, place) => draft.addState(transitName(reservoir, place + 1), volume, {}));
  site.inTransit = states;
  return states.map(({ name, incoming, outgoing }, place) => {
    draft.report("inTransit", index, [[outgoing, 1]]);
    if (place === 0) river.carry([[incoming, 1 / volumePerFlow]], undefined, reservoir.name);
    const before = states.slice(place + 1, place + 2).map((later): Term => [later.incoming, -1 / volumePerFlow]);
    return draft.lp.addRow(`balance of ${name}`, [[outgoing, 1 / volumePerFlow], ...before], { equals: 0 });
  });
}

export function travelNotices({ system }: Study): string[] {
  const empty = system.reservoirs.filter(
    ({ travelHours, initialRelease }) => travelHours && initialRelease === undefined,
  );
  if (empty.length === 0) return [];
  const others = empty.length > 1 ? ` and ${empty.length - 1} more` : "";
  return [
    `No water from "${empty[0].name}"${others} is under way at the start, so the sites below get less at first. ` +
      "Give initial_release, the flow that was released before the study.",
  ];
}
