/** The thermals whose output is fixed ahead. */
import { type Period, periodsOf } from "../../hydro/calendar.js";
import { changesTo, systemAt } from "../../hydro/changes.js";
import type { PowerSystem } from "../../hydro/system.js";
import { quoted } from "../tables/grid.js";
import type { CaseReader } from "./reader.js";
import type { StudyCalendar } from "./timing.js";

/** The stages for which the thermals' limits are needed: under a terminal policy, the last orders fall after the study. */
export function deliveryPeriods(reader: CaseReader, calendar: StudyCalendar): Period[] {
  if (reader.settings.values["terminal.policy"] === undefined) return calendar.periods;
  const longest = Math.max(0, ...reader.table("thermals").rows.map((row) => row.lead_stages || 0));
  return periodsOf({ ...calendar, stages: calendar.stages + longest });
}

export function checkLeadTimes(reader: CaseReader, system: PowerSystem, periods: Period[]): void {
  const { rows, complain, file, isSound } = reader.table("thermals");
  system.thermals.forEach(({ name, leadStages, commitment, committedMw }, index) => {
    const { row } = rows[index];
    if (leadStages === 0 && committedMw)
      reader.findings.notice({
        file,
        row,
        column: "committed_mw",
        message: "It has no effect while lead_stages is 0.",
      });
    if (!leadStages || !isSound) return;
    if (!Number.isInteger(leadStages)) complain(row, "lead_stages", `Changes make it ${leadStages}. Keep it whole.`);
    if (commitment)
      complain(row, "lead_stages", "Output that is fixed ahead cannot also be switched on and off. Clear commitment.");
    const changes = changesTo(system, "thermals", name, "minMw", "maxMw", "committedMw");
    for (const period of periods.slice(0, leadStages)) {
      const { minMw, maxMw, committedMw: mw } = systemAt({ ...system, changes }, period).thermals[index];
      if (mw === undefined || (minMw <= mw && mw <= maxMw)) continue;
      const fact = `In stage ${period.stage}, ${quoted(name)} can give ${minMw} to ${maxMw} MW, and not ${mw}.`;
      // An outage, or a variant without the unit, overrides what was ordered.
      if (changes.some(({ field }) => field !== "committedMw"))
        return reader.findings.notice({ file, row, column: "committed_mw", message: `${fact} The nearest is used.` });
      return complain(row, "committed_mw", `${fact} Give an output within min_mw and max_mw.`);
    }
    for (const { stages } of changes.filter((change) => change.field === "committedMw" && change.name === name)) {
      if (!stages || stages.first <= leadStages) continue;
      const message = `The change to it from stage ${stages.first} has no effect: only the first ${leadStages} are fixed at the start.`;
      return reader.findings.notice({ file, row, column: "committed_mw", message });
    }
  });
}
