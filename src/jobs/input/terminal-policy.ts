/** The cuts of a saved policy that value the end of a study, taken from the stage that ends when the study does. */
import { InputError } from "../../common/errors.js";
import { indexOfLargest } from "../../common/arrays.js";
import { cutsOf, feasibilityCutsOf, stateNamesOf } from "../../engine/future-cost.js";
import { readPolicy } from "../../formats/policy-file.js";
import { dateOf, dayAfter, periodOf, SEASONS_PER_YEAR } from "../../hydro/calendar.js";
import type { TerminalCuts } from "../../hydro/stage/context.js";
import type { Study } from "../../hydro/system.js";
import { type DatedSource, type Dates, datesOfPolicy, UNDATED_MEND } from "./policy-dates.js";
import { policyFileOf } from "./saved-policy.js";

const DAY_MS = 86_400_000;
const YEAR_MS = 365.25 * DAY_MS;

/** `given` is the study's own source, which may vouch for the dates of a policy that stores none. */
export function terminalCutsOf(study: Study, given?: DatedSource): TerminalCuts | undefined {
  const { terminalPolicy, terminalStage, end = dateOf(dayAfter(periodOf(study, study.stages))) } = study;
  return terminalPolicy === undefined ? undefined : openTerminalPolicy(terminalPolicy, given)(end, terminalStage);
}

/** Gives the cuts for a study whose last stage is followed by the day `end`, and which may have named a stage. */
export function openTerminalPolicy(path: string, given?: DatedSource): (end: string, named?: number) => TerminalCuts {
  const stored = readPolicy(path);
  const { policy } = stored;
  const { stages, costToGoOf } = policy.shape;
  const dates = datesOfPolicy(stored, policyFileOf(path), given);
  const nodesOf = (stage: number) =>
    [...stages.keys()].filter((node) => stages[node] === stage && stateNamesOf(policy, node).length > 0);
  const last = stages.reduce((most, stage) => Math.max(most, stage));
  const timeline = dates && new Timeline(dates, last, nodesOf(last).length > 0);
  const refuse = (message: string) => new InputError({ file: path, message });
  return (end, named) => {
    if (named !== undefined && nodesOf(named).length === 0) {
      throw refuse(`The policy has no future cost after stage ${named}. Set terminal.stage to an earlier stage.`);
    }
    const { stage, notice } = timeline ? timeline.choose(Date.parse(end), named) : chooseUndated(named);
    if (stage === undefined) throw refuse(notice);
    const [node, ...others] = nodesOf(stage);
    if (node === undefined) throw refuse(`The policy has no future cost after stage ${stage}, as it stores nothing.`);
    if (others.some((other) => costToGoOf[other] !== costToGoOf[node])) {
      throw refuse(
        `The policy has several future costs after stage ${stage}, one for each node. Use a policy trained on historical inflows.`,
      );
    }
    const stateNames = stateNamesOf(policy, node);
    return { stateNames, cuts: cutsOf(policy, node), feasibilityCuts: feasibilityCutsOf(policy, node), notice };
  };
}

/** Without a stage, the notice says why there is none. */
type Choice = { stage: number; notice?: string } | { stage?: undefined; notice: string };

function chooseUndated(named: number | undefined): Choice {
  if (named === undefined)
    return {
      notice: `The policy stores no dates, so its stage cannot be found. ${UNDATED_MEND} Or set terminal.stage.`,
    };
  const notice = `The terminal policy stores no dates. Check that its stage ${named} ends when this study does.`;
  return { stage: named, notice };
}

const dayBefore = (time: number) => new Date(time - DAY_MS).toISOString().split("T")[0];

/** A policy's stages in time. */
class Timeline {
  /** When each stage ends, after when the first begins. */
  private readonly edges: number[];

  constructor(
    private readonly dates: Dates,
    private readonly stages: number,
    private readonly isCyclic: boolean,
  ) {
    this.edges = Array.from({ length: stages + 1 }, (_, stage) => Date.parse(periodOf(dates, stage + 1).start));
  }

  /** A named stage stands if it is the right one in some year, as the user may mean to reuse last year's policy. */
  choose(end: number, named: number | undefined): Choice {
    const ends = (stage: number) => `stage ${stage} ends on ${dayBefore(this.edges[stage])}`;
    const own = `this study ends on ${dayBefore(end)}`;
    const found = this.nearest(this.isCyclic && end > this.edges[this.stages] ? this.inLastYear(end) : end);
    const isInSeason = named !== undefined && this.nearest(inYearOf(end, this.edges[named])) === named;
    const stage = isInSeason ? named : found;
    if (stage === undefined) {
      const span = `from ${this.dates.start} to ${dayBefore(this.edges[this.stages])}`;
      return {
        notice:
          `The policy runs ${span}, ${named === undefined ? "" : `its ${ends(named)}, `}and ${own}. Train one that ` +
          "goes on after the study, or set terminal.stage to a stage that ends at the same time of year.",
      };
    }
    if (named !== undefined && !isInSeason) {
      const instead = `Stage ${stage}, which ends nearest to it, is used in its place.`;
      return { stage, notice: `terminal.stage is set aside: the policy's ${ends(named)}, and ${own}. ${instead}` };
    }
    const isExact = this.edges[stage] === (this.isCyclic ? inYearOf(end, this.edges[stage]) : end);
    return { stage, notice: isExact ? undefined : `The terminal policy's ${ends(stage)}, and ${own}.` };
  }

  /** Of the stages that have a cost-to-go. Undefined for a time outside the policy's own. */
  private nearest(time: number): number | undefined {
    const { edges, stages, isCyclic } = this;
    const count = isCyclic ? stages : stages - 1;
    if (count === 0 || time <= edges[0] || (time >= edges[stages] && !isCyclic)) return undefined;
    return 1 + indexOfLargest(count, (index) => -Math.abs(edges[index + 1] - time));
  }

  /** The same time of year, as near as can be to the ends of the stages that repeat. */
  private inLastYear(time: number): number {
    const firstEnd = this.edges[this.stages - SEASONS_PER_YEAR[this.dates.step] + 1];
    return inYearOf(time, (firstEnd + this.edges[this.stages]) / 2);
  }
}

/** The same day of the year, nearest to another time. */
function inYearOf(time: number, other: number): number {
  const date = new Date(time);
  return date.setUTCFullYear(date.getUTCFullYear() + Math.round((other - time) / YEAR_MS));
}
