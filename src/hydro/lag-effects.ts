/**
 * How far the past can pull down a series with lags. The series are affine in the outcomes and the stages draw apart, so
 * the least over all paths is the effect along the mean path, plus the worst that each earlier stage can add to it.
 */
import { addScaled, dot, indicesUpTo, largestMagnitude } from "../common/arrays.js";
import { numbering } from "../common/numbering.js";
import type { OutcomeTable, ScenarioProcess } from "../scenarios/process.js";
import type { StageSeries } from "./stage/series.js";

/** A cycle is followed for so many stages, by which time any stationary model has forgotten its start. */
const CYCLE_STAGES = 1200;
/** An outcome is forgotten once its effect on the states has fallen to this share. */
const FORGOTTEN = 1e-12;

interface Visit {
  node: number;
  outcomes: OutcomeTable;
  series: StageSeries;
  /** Equal for stages whose series obey the same equations. */
  law: number;
}

/**
 * By node and series: the least that its value less its outcome can be, on any path of the process.
 * `initialState` is the program's.
 */
export function leastLagEffects(
  process: ScenarioProcess,
  seriesOf: (node: number) => StageSeries,
  initialState: ArrayLike<number>,
): Float64Array[] {
  const visits = chainOf(process, seriesOf);
  const width = process.names.length;
  const meanPath = visits.map(({ series, outcomes }) => ({ series, outcome: meansOf(outcomes) }));
  const effects = laggedValues(meanPath, initialState).map((values, at) => {
    const { series, outcome } = meanPath[at];
    return values.map((value, each) => (series.columnOf(each) === undefined ? 0 : value - outcome[each]));
  });

  const known: { from: number; dips: Float64Array[] }[] = [];
  visits.forEach((visit, from) => {
    const isAlike = (earlier: (typeof known)[number]) =>
      visits[earlier.from].outcomes === visit.outcomes &&
      visits.slice(from, from + earlier.dips.length + 1).every(({ law }, at) => law === visits[earlier.from + at].law);
    // Seasons repeat, so the first year's work serves all the others.
    const { dips } = known.find(isAlike) ?? known[known.push({ from, dips: dipsAfter(visits.slice(from), width) }) - 1];
    dips.slice(0, visits.length - from - 1).forEach((dip, later) => addScaled(effects[from + 1 + later], dip, 1));
  });

  const least = process.nodes.map(() => new Float64Array(width).fill(Infinity));
  visits.forEach(
    ({ node }, at) => (least[node] = least[node].map((value, each) => Math.min(value, effects[at][each]))),
  );
  return least;
}

/** The values of the series with lags along some stages, each with its outcome. */
export function laggedValues(
  stages: { series: StageSeries; outcome: Float64Array }[],
  initialState: ArrayLike<number>,
) {
  let states: Float64Array = Float64Array.from(stages[0].series.memory, ({ place }) => initialState[place]);
  return stages.map(({ series, outcome }) => {
    const next = advance(series, 1, states, outcome);
    states = next.states;
    return next.least(outcome.length);
  });
}

function chainOf({ root, nodes }: ScenarioProcess, seriesOf: (node: number) => StageSeries): Visit[] {
  const lawOf = numbering<string>();
  const byNode = nodes.map(({ outcomes }, node): Visit => {
    const series = seriesOf(node);
    return { node, outcomes, series, law: lawOf(JSON.stringify(series.equations)) };
  });
  const visits: Visit[] = [];
  for (let edges = root; edges.length > 0 && visits.length < nodes.length + CYCLE_STAGES;) {
    if (edges.length > 1) throw new Error("A process with lags must be a chain of nodes.");
    visits.push(byNode[edges[0].node]);
    edges = nodes[edges[0].node].successors;
  }
  return visits;
}

function meansOf({ values, probabilities }: OutcomeTable): Float64Array {
  const ofSeries = (series: number) => values.map((outcome) => outcome[series]);
  return values[0].map((_, series) => dot(probabilities, ofSeries(series)));
}

/** By later stage and series: the most that an outcome of the first stage lowers it, against the mean outcome. */
function dipsAfter([first, ...later]: Visit[], width: number): Float64Array[] {
  const { values } = first.outcomes;
  const count = values.length;
  const means = meansOf(first.outcomes);
  const deviations = Float64Array.from(
    indicesUpTo(width).flatMap((each) => values.map((row) => row[each] - means[each])),
  );
  let { states } = advance(first.series, count, new Float64Array(first.series.memory.length * count), deviations);
  const forgotten = FORGOTTEN * largestMagnitude(states);
  const dips: Float64Array[] = [];
  for (const { series } of later) {
    if (largestMagnitude(states) <= forgotten) break;
    const next = advance(series, count, states);
    dips.push(next.least(width));
    states = next.states;
  }
  return dips;
}

/** Solves a stage's equations for `count` cases at once. Each state and each series has its cases side by side. */
function advance(stage: StageSeries, count: number, states: Float64Array, outcomes?: Float64Array) {
  const { memory, equations } = stage;
  const columns = new Float64Array(count * (1 + equations.reduce((most, { column }) => Math.max(most, column), 0)));
  const casesOf = (array: Float64Array, index: number) => array.subarray(index * count, (index + 1) * count);
  memory.forEach(({ incoming }, state) => columns.set(casesOf(states, state), incoming * count));
  for (const { column, terms, series } of equations) {
    const at = column * count;
    if (outcomes && series !== undefined) columns.set(casesOf(outcomes, series), at);
    for (const [source, weight] of terms) {
      for (let each = 0; each < count; each++) columns[at + each] += weight * columns[source * count + each];
    }
  }
  const outgoing = new Float64Array(states.length);
  memory.forEach((state, index) => outgoing.set(casesOf(columns, state.outgoing), index * count));
  const leastOf = (column: number | undefined) =>
    column === undefined ? 0 : casesOf(columns, column).reduce((least, value) => Math.min(least, value));
  return {
    states: outgoing,
    least: (width: number) => new Float64Array(width).map((_, series) => leastOf(stage.columnOf(series))),
  };
}
