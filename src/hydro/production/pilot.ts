/**
 * Where each reservoir is likely to be operated. No policy exists when the planes are fitted, so a plain release rule,
 * shaken at random, is run down the rivers over the record. It needs no solver, and depends on the case alone.
 */
import { drawIndex, randomStream, type Random } from "../../common/random.js";
import { recordPaths, type SeriesPath } from "../../scenarios/record.js";
import type { GivenTreeNode } from "../../scenarios/settings.js";
import { periodsOf, SEASONS_PER_YEAR, type Period } from "../calendar.js";
import { horizonOf } from "../horizon.js";
import type { Reservoir, Study } from "../system.js";
import { UNITS } from "../units.js";

/** Stages over all paths. */
const VISITS = 2400;
const [LEAST_PATHS, MOST_PATHS] = [8, 200];
const LEAST_CYCLIC_YEARS = 5;
/** The rule's release from an empty and from a full lake, as shares of the river's mean flow. It holds back for head. */
const RELEASE_SHARE = { empty: 0.75, full: 1.4 };
/**
 * The more years of flow a lake holds, the more it follows prices and not its river. For each such year its release is
 * moved either way by up to this share of the turbines' flow, so the largest lakes are mostly idle or at full load.
 */
const SHAKE_PER_YEAR = 0.75;
const YEAR_HOURS = 8760;

/** What the pilot saw of one reservoir. Volumes are stage means. */
export interface PilotRun {
  /** With every turbine always running, and with none. */
  lowVolume: number;
  highVolume: number;
  /** By stage of each path, in the same order for every reservoir. */
  volumes: number[];
  outflows: number[];
  /** What its plants can take together. */
  turbineFlow: number;
}

interface Lake extends PilotRun {
  reservoir: Reservoir;
  /** In the record; −1 if it has no series. */
  series: number;
  /** Where each plant's flow goes, and its most. */
  outlets: { to?: Lake; flow: number }[];
  spillsTo?: Lake;
  lakesBelow: number;
  meanFlow: number;
  /** Of the path in hand. */
  volume: number;
  arriving: number;
}

/** Chooses a lake's end volume, given the one that it would reach with no release and the volume of a unit of flow. */
type Rule = (lake: Lake, unreleased: number, volumePerFlow: number, stagesLeft: number) => number;

/** By reservoir name. `turbineFlows` are by plant. */
export function runPilot(study: Study, turbineFlows: number[]): Map<string, PilotRun> {
  const lakes = lakesDownstream(study, turbineFlows);
  const stages = Math.max(study.stages, study.cyclic ? LEAST_CYCLIC_YEARS * SEASONS_PER_YEAR[study.step] : 0);
  const periods = periodsOf({ ...study, stages });
  const random = randomStream(1, "pilot");
  const paths = inflowPaths(study, stages, random);
  const pass: Rule = (lake) => lake.volume;
  for (const path of paths) {
    runPath(lakes, periods, path, pass, (lake, _, outflow) => (lake.meanFlow += outflow / (paths.length * stages)));
  }
  const widen = (lake: Lake, volume: number) => {
    lake.lowVolume = Math.min(lake.lowVolume, volume);
    lake.highVolume = Math.max(lake.highVolume, volume);
  };
  const hoard: Rule = (_, unreleased) => unreleased;
  const drain: Rule = (lake, unreleased, volumePerFlow) => unreleased - lake.turbineFlow * volumePerFlow;
  // A lake fills soonest while the one above it drains, and empties soonest while that one holds back.
  const byTurns =
    (parity: number): Rule =>
    (lake, ...rest) =>
      (lake.lakesBelow % 2 === parity ? hoard : drain)(lake, ...rest);
  const likely = likelyRule(study, random);
  for (const path of paths) {
    for (const rule of [hoard, drain, byTurns(0), byTurns(1)]) runPath(lakes, periods, path, rule, widen);
    runPath(lakes, periods, path, likely, (lake, volume, outflow) => {
      widen(lake, volume);
      lake.volumes.push(volume);
      lake.outflows.push(outflow);
    });
  }
  return new Map(lakes.map((lake) => [lake.reservoir.name, lake]));
}

/** Each after all that feed it. */
function lakesDownstream({ system, record }: Study, turbineFlows: number[]): Lake[] {
  const lakes = new Map<string, Lake>();
  const visit = (name: string | undefined): Lake | undefined => {
    const reservoir = system.reservoirs.find((candidate) => candidate.name === name);
    if (!reservoir || lakes.has(reservoir.name)) return reservoir && lakes.get(reservoir.name);
    const outlets = system.plants.flatMap((plant, index) =>
      plant.reservoir === name ? { to: visit(plant.dischargesTo), flow: turbineFlows[index] } : [],
    );
    const spillsTo = visit(reservoir.spillsTo);
    const lake: Lake = {
      reservoir,
      series: record.names.indexOf(reservoir.name),
      turbineFlow: outlets.reduce((total, { flow }) => total + flow, 0),
      outlets,
      spillsTo,
      lakesBelow: 1 + ((outlets[0]?.to ?? spillsTo)?.lakesBelow ?? -1),
      meanFlow: 0,
      volume: 0,
      arriving: 0,
      lowVolume: Infinity,
      highVolume: -Infinity,
      volumes: [],
      outflows: [],
    };
    lakes.set(reservoir.name, lake);
    return lake;
  };
  for (const { name } of system.reservoirs) visit(name);
  return [...lakes.values()].reverse();
}

/** The record from each of some evenly spaced years on, or walks down a given tree. */
function inflowPaths(study: Study, stages: number, random: Random): SeriesPath[] {
  const { record, inflows } = study;
  const { firstSeason, firstValues } = horizonOf(study);
  const count = Math.max(LEAST_PATHS, Math.min(MOST_PATHS, Math.round(VISITS / stages)));
  const given = inflows.model === "tree" ? inflows.given : undefined;
  if (given) return Array.from({ length: count }, treeWalker(given, random));
  const years = record.names.length > 0 ? recordPaths(record, { firstSeason, stages }) : [{ values: [] }];
  return Array.from({ length: count }, (_, path) => {
    const [first, ...later] = years[Math.floor((path * years.length) / count)].values;
    return [
      first?.map((value, series) => (Number.isFinite(firstValues?.[series]) ? firstValues![series] : value)),
      ...later,
    ];
  });
}

function treeWalker(nodes: GivenTreeNode[], random: Random): () => SeriesPath {
  const children = new Map<string | undefined, GivenTreeNode[]>();
  for (const node of nodes) children.set(node.parent, [...(children.get(node.parent) ?? []), node]);
  return () => {
    const path: SeriesPath = [];
    for (let next = children.get(undefined); next && path.length < nodes.length;) {
      const { name, values } =
        next[
          drawIndex(
            next.map(({ probability }) => probability),
            random,
          )
        ];
      path.push(values);
      next = children.get(name);
    }
    return path;
  };
}

function likelyRule({ system, cyclic, terminalPolicy }: Study, random: Random): Rule {
  const isEndValued = cyclic || terminalPolicy !== undefined || system.terminalValues.length > 0;
  return ({ reservoir, volume, meanFlow, turbineFlow }, unreleased, volumePerFlow, stagesLeft) => {
    const { min, max, unit, final = isEndValued ? undefined : min } = reservoir;
    const fullness = max > min ? (volume - min) / (max - min) : 0;
    const steady = meanFlow * (RELEASE_SHARE.empty + (RELEASE_SHARE.full - RELEASE_SHARE.empty) * fullness);
    const yearsHeld = (max - min) / (meanFlow * UNITS[unit].volumePerFlowHour * YEAR_HOURS || 1);
    const shake = Math.min(1, SHAKE_PER_YEAR * yearsHeld);
    const shaken = Math.min(steady, turbineFlow) + shake * turbineFlow * (2 * random() - 1);
    // Water that has no value at the end must be used in time.
    const surplus =
      final === undefined ? 0 : (unreleased - final) / volumePerFlow - stagesLeft * (turbineFlow - meanFlow);
    return unreleased - Math.min(turbineFlow, Math.max(shaken, surplus)) * volumePerFlow;
  };
}

function runPath(
  lakes: Lake[],
  periods: Period[],
  path: SeriesPath,
  rule: Rule,
  visit: (lake: Lake, meanVolume: number, outflow: number) => void,
): void {
  for (const lake of lakes) lake.volume = lake.reservoir.initial;
  periods.forEach(({ hours }, step) => {
    const stagesLeft = periods.length - 1 - step;
    for (const lake of lakes) {
      const { min, max, unit, final = min, withdrawal = 0, firstInflow = 0 } = lake.reservoir;
      const inflow = path[step]?.[lake.series] ?? (step === 0 ? firstInflow : 0);
      const volumePerFlow = UNITS[unit].volumePerFlowHour * hours;
      const unreleased = lake.volume + Math.max(0, inflow + lake.arriving - withdrawal) * volumePerFlow;
      const least = Math.max(min, final - stagesLeft * lake.meanFlow * volumePerFlow);
      const end = Math.min(max, unreleased, Math.max(least, rule(lake, unreleased, volumePerFlow, stagesLeft)));
      const outflow = (unreleased - end) / volumePerFlow;
      visit(lake, (lake.volume + end) / 2, outflow);
      lake.volume = end;
      lake.arriving = 0;
      const turbined = Math.min(outflow, lake.turbineFlow);
      for (const { to, flow } of lake.outlets) if (to && flow > 0) to.arriving += (turbined * flow) / lake.turbineFlow;
      if (lake.spillsTo) lake.spillsTo.arriving += outflow - turbined;
    }
  });
}
