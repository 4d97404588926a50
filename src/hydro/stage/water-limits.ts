/** Limits on releases and volumes. They come after the plants, whose flows count as release. */
import type { Term } from "../../lp/linear-program.js";
import type { CostKind } from "../quantities.js";
import { UNITS } from "../units.js";
import type { Limit, StageDraft } from "./draft.js";
import type { Site } from "./river.js";

export function addReleaseLimits(draft: StageDraft, { reservoir, spill, turbined, volumePerFlow }: Site): void {
  const terms: Term[] = [...turbined, [spill, 1]];
  const add = (what: string, side: Limit["side"], bound?: number, cost?: number) => {
    const [name, unit] = [`${what} of "${reservoir.name}"`, UNITS[reservoir.unit].flow];
    draft.addLimit({ name, unit, terms, side, bound, price: cost && cost * volumePerFlow, kind: "release" });
  };
  add("minimum release", "lower", reservoir.minRelease, reservoir.minReleaseCost);
  add("maximum release", "upper", reservoir.maxRelease, reservoir.maxReleaseCost);
}

/** The rule curves, and in the stage that closes the study the end targets. */
export function addVolumeLimits(draft: StageDraft, { reservoir, volume }: Site, closes: boolean): void {
  const unit = UNITS[reservoir.unit].volume;
  let end = volume?.outgoing;
  const add = (what: string, kind: CostKind, side: Limit["side"], bound?: number, price?: number) => {
    if (bound === undefined) return;
    const fixed = { lower: reservoir.min, upper: reservoir.min };
    end ??= draft.lp.addColumn(`fixed volume of "${reservoir.name}" (${unit})`, fixed);
    draft.addLimit({ name: `${what} of "${reservoir.name}"`, unit, terms: [[end, 1]], side, bound, price, kind });
  };
  add("lower rule curve", "ruleCurve", "lower", reservoir.ruleMin, reservoir.ruleMinCost);
  add("upper rule curve", "ruleCurve", "upper", reservoir.ruleMax, reservoir.ruleMaxCost);
  if (!closes) return;
  add("end target", "finalVolume", "lower", reservoir.final, reservoir.finalCost);
  add("maximum end volume", "finalVolume", "upper", reservoir.finalMax, reservoir.finalMaxCost);
}
