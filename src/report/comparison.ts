/** The opening of a page that sets two runs side by side. */
import { answer, describeRun } from "./answer.js";
import { table } from "./blocks.js";
import { markup, type Markup } from "./markup.js";
import { objectiveOf, type Run } from "./page/run.js";
import { rowsOf } from "./page/tables.js";
import { amount, energy, figure, percent, titleOf } from "./page/words.js";

interface Measure {
  label: string;
  of: (run: Run) => number | null | undefined;
  show: (value: number) => string;
  showDifference?: (value: number) => string;
}

function measuresOf(first: Run): Measure[] {
  const money = (value: number) => amount(value, first.currency);
  return [
    { label: `Mean ${objectiveOf(first)}`, of: ({ summary }) => summary?.simulation?.mean, show: money },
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
    { label: "Mean unserved energy", of: ({ summary }) => summary?.simulation?.deficit?.meanMwh, show: energy },
    { label: "Expected profit", of: ({ schedule }) => schedule?.profit.expected, show: money },
    { label: "Profit in the worst scenario", of: ({ schedule }) => schedule?.profit.worst, show: money },
    { label: "Net output", of: ({ schedule }) => schedule?.energyMwh, show: energy },
  ];
}

function differenceRows([first, second]: [Run, Run]): string[][] {
  return measuresOf(first).flatMap(({ label, of, show, showDifference = show }) => {
    const [before, after] = [of(first), of(second)];
    if (typeof before !== "number" || typeof after !== "number") return [];
    // A risk-adjusted bound and a bound on the mean measure different things.
    const isUnlike = label === "Bound" && first.summary?.isRiskAverse !== second.summary?.isRiskAverse;
    const difference = isUnlike ? "not comparable" : (after > before ? "+" : "") + showDifference(after - before);
    return [[label, show(before), show(after), difference]];
  });
}

function describeDifference([first, second]: [Run, Run]): string {
  const [before, after] = [first.summary?.simulation, second.summary?.simulation];
  if (!before || !after) return "";
  const subject = `mean ${objectiveOf(first)}`;
  const change = after.mean - before.mean;
  if (change === 0) return `Both runs have the same ${subject}.`;
  const size = `${amount(Math.abs(change), first.currency, 3)} ${change > 0 ? "higher" : "lower"}`;
  const sentence = `${titleOf(`the ${subject}`)} is ${size} in ${second.label} than in ${first.label}.`;
  if (!before.interval || !after.interval) return sentence;
  const doOverlap = before.interval[0] <= after.interval[1] && after.interval[0] <= before.interval[1];
  return `${sentence} Their 95% intervals ${doOverlap ? "overlap, so they alone do not show that the difference is real" : "do not overlap"}.`;
}

export function comparison(runs: [Run, Run]): Markup {
  const [first, second] = runs;
  const isAlike = first.currency === second.currency && first.sense === second.sense;
  const rows = isAlike ? differenceRows(runs) : [];
  const lead = isAlike
    ? describeDifference(runs)
    : "These runs do not share a known currency and objective, so no difference is taken.";
  const side = (run: Run) =>
    markup`<div><h2>${run.label}</h2><p class="about">${describeRun(run)}</p>${answer(run)}</div>`;
  return markup`<p class="lead">${lead}</p>
${rows.length > 0 && table(["", first.label, second.label, "Difference"], rows)}
<div class="grid sides">${runs.map(side)}</div>`;
}
