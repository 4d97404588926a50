import type { Axis } from "./chart.js";
import { d3 } from "./libraries.js";
import type { Run } from "./run.js";
import { periodName } from "./words.js";

/** Where stages lie along a chart: on the calendar, or by their numbers where a run has no dates. */
export interface Timeline {
  axis: Axis;
  start: (stage: number) => number;
  middle: (stage: number) => number;
  end: (stage: number) => number;
  name: (stage: number) => string;
}

export function numberedTimeline(word: string): Timeline {
  return {
    axis: { label: word, tickFormat: (value: number) => (Number.isInteger(value) ? String(value) : ""), tickSize: 0 },
    start: (stage) => stage - 0.5,
    middle: (stage) => stage,
    end: (stage) => stage + 0.5,
    name: (stage) => `${word} ${stage}`,
  };
}

export function timelineOf({ summary, schedule, heads = {} }: Run): Timeline {
  if (schedule) return numberedTimeline(schedule.hours === 1 ? "Hour" : "Stage");
  const { periods = [], step } = summary?.study ?? Object.values(heads).at(0)?.calendar ?? {};
  const last = periods.at(-1);
  if (!last) return numberedTimeline("Stage");
  const starts = periods.map(({ start }) => Date.parse(start));
  // By the calendar, whatever hours the study gives its stages. The first results did not store their days.
  const lastStart = new Date(last.start);
  const end = last.days
    ? d3.utcDay.offset(lastStart, last.days)
    : (step === "month" ? d3.utcMonth : d3.utcWeek).offset(lastStart, 1);
  const start = (stage: number) => starts[stage - 1] ?? end.getTime();
  return {
    axis: { label: "Date", type: "utc", labelOffset: 42 },
    start,
    middle: (stage) => (start(stage) + start(stage + 1)) / 2,
    end: (stage) => start(stage + 1),
    name: (stage) => periodName(start(stage), step),
  };
}
