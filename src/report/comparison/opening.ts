/** The opening of a page that sets runs side by side. */
import { answer, describeRun } from "../answer.js";
import { foldedTable, table } from "../blocks.js";
import { markup, type Markup } from "../markup.js";
import { objectiveOf, type Run } from "../page/run.js";
import { rowsOf } from "../page/tables.js";
import { amount, energy, figure, percent, phrase, titleOf } from "../page/words.js";
import type { CostDifferences, Difference } from "./costs.js";
import type { InputChange } from "./inputs.js";
import type { Comparison } from "./tables.js";

interface Measure {
  label: string;
  of: (run: Run) => number | null | undefined;
  show: (value: number) => string;
  showDifference?: (value: number) => string;
  /** Where the paths tell how sure the difference is. */
  estimate?: (differences: CostDifferences) => Difference | undefined;
}

function measuresOf(first: Run): Measure[] {
  const money = (value: number) => amount(value, first.currency);
  return [
    {
      label: `Mean ${objectiveOf(first)}`,
      of: ({ summary }) => summary?.simulation?.mean,
      show: money,
      estimate: ({ cost }) => cost,
    },
    {
      label: "Bound",
      of: (run) => (run.summary ? run.summary.bound : rowsOf(run, "convergence").at(-1)?.bound),
      show: money,
    },
    { label: "Mean of the worst 5% of paths", of: ({ summary }) => summary?.simulation?.cvar95, show: money },
    {
      label: "Risk of deficit",
      of: ({ summary }) => summary?.simulation?.deficit?.probability,
      show: percent,
      showDifference: (share) => `${figure(100 * share, 3)} points`,
    },
    {
      label: "Mean unserved energy",
      of: ({ summary }) => summary?.simulation?.deficit?.meanMwh,
      show: energy,
      estimate: ({ unservedMwh }) => unservedMwh,
    },
    { label: "Expected profit", of: ({ schedule }) => schedule?.profit.expected, show: money },
    { label: "Profit in the worst scenario", of: ({ schedule }) => schedule?.profit.worst, show: money },
    { label: "Net output", of: ({ schedule }) => schedule?.energyMwh, show: energy },
  ];
}

function resultRows([first, ...others]: Run[], differences: CostDifferences[]): string[][] {
  return measuresOf(first).flatMap(({ label, of, show, showDifference = show, estimate }) => {
    const before = of(first);
    if (typeof before !== "number") return [];
    const cells = others.map((other, place) => {
      const after = of(other);
      if (typeof after !== "number") return "–";
      const { of: own, show: showOwn } = measuresOf(other).find((measure) => measure.label === label) ?? { of, show };
      // A risk-adjusted bound and a bound on the mean measure different things.
      const isUnlike = label === "Bound" && first.summary?.isRiskAverse !== other.summary?.isRiskAverse;
      if (differences[place].obstacle) return showOwn(own(other)!);
      const interval = estimate?.(differences[place])?.interval;
      const margin = interval ? ` ± ${showDifference((interval[1] - interval[0]) / 2)}` : "";
      return `${show(after)} (${isUnlike ? "not comparable" : (after > before ? "+" : "") + showDifference(after - before) + margin})`;
    });
    return [[label, show(before), ...cells]];
  });
}

function describeDifference(first: Run, other: Run, { cost, obstacle }: CostDifferences): string {
  const subject = `mean ${objectiveOf(first)}`;
  if (obstacle) return `The totals of ${other.label} and ${first.label} cannot be compared: ${obstacle}.`;
  if (!cost) return "";
  if (cost.mean === 0) return `${other.label} and ${first.label} have the same ${subject}.`;
  const size = `${amount(Math.abs(cost.mean), first.currency, 3)} ${cost.mean > 0 ? "higher" : "lower"}`;
  const sentence = `${titleOf(`the ${subject}`)} is ${size} in ${other.label} than in ${first.label}`;
  if (!cost.interval) return `${sentence}.`;
  const [low, high] = cost.interval;
  const margin = `give or take ${amount((high - low) / 2, undefined, 2)} at 95% confidence${cost.isPaired ? ", path by path" : ""}`;
  return `${sentence}, ${margin}${low <= 0 && high >= 0 ? ", which does not show that the difference is real" : ""}.`;
}

function changeTable(first: Run, other: Run, changes: InputChange[] | undefined): Markup {
  const heading = `What differs in ${other.label}`;
  if (!changes?.length) {
    const reason = changes
      ? "No input differs on the dates that both cover."
      : "One of the two stored no list of its inputs.";
    return markup`<div class="block"><h3>${heading}</h3><p class="about">${reason}</p></div>`;
  }
  const shown = (value: string) =>
    value === "" ? "–" : Number.isNaN(Number(value)) ? value : figure(Number(value), 5);
  const rows = changes.map(({ table: source, name, column, from, stages, before, after }) => [
    phrase(
      source === "study" ? undefined : `${titleOf(source)}:`,
      name,
      column,
      from && `(from ${from}, in ${stages} of the stages)`,
    ),
    shown(before),
    shown(after),
  ]);
  return foldedTable(heading, ["Input", first.label, other.label], rows);
}

export function comparisonOpening(runs: Run[], { differences, changes }: Comparison): Markup {
  const [first, ...others] = runs;
  const rows = resultRows(runs, differences);
  const side = (run: Run) =>
    markup`<div><h2>${run.label}</h2><p class="about">${describeRun(run)}</p>${answer(run)}</div>`;
  return markup`${others.map((other, place) => markup`<p class="lead">${describeDifference(first, other, differences[place])}</p>`)}
${rows.length > 0 && table(["", ...runs.map(({ label }) => label)], rows)}
${first.summary?.study && markup`<div class="grid">${others.map((other, place) => changeTable(first, other, changes[place]))}</div>`}
${runs.length === 2 && markup`<div class="grid sides">${runs.map(side)}</div>`}`;
}
