/** A section of the page: some figures for each run, redrawn when its picker changes. */
import { drawCharts, type Chart } from "./chart.js";
import { element } from "./dom.js";
import { picker, type Choice } from "./picker.js";
import type { Run } from "./run.js";

/** Gives nothing where the run lacks the data. `chosen` is the name in the section's picker. */
export type Draw = (run: Run, chosen: string, width: number) => Chart | HTMLElement | undefined;

export interface Section {
  title: string;
  about: string;
  choice?: Choice;
  /** Its figures show all the runs at once, and so are drawn once. */
  isOverlay?: boolean;
  /** Each takes half of the page, unless it is wide. */
  figures: (Draw | { wide: Draw })[];
}

const GAP_PIXELS = 40;
const NARROW_PIXELS = 712;

function drawFigure(entry: Section["figures"][number], runs: Run[], chosen: string, pageWidth: number): HTMLElement[] {
  const isWide = "wide" in entry && runs.length === 1;
  const width = isWide || pageWidth <= NARROW_PIXELS ? pageWidth : (pageWidth - GAP_PIXELS) / 2;
  const drawn = runs.map((run) => ("wide" in entry ? entry.wide : entry)(run, chosen, width));
  if (drawn.every((one) => one === undefined)) return [];
  const charts = drawCharts(
    drawn.filter((one): one is Chart => !!one && "marks" in one),
    width,
  );
  return drawn.map((one, index) => {
    const figure =
      (one && "marks" in one ? charts.shift() : one) ?? element("p", { class: "note" }, "Not in this run.");
    const label = runs.length > 1 && element("p", { class: "run" }, runs[index].label);
    return element("div", { class: isWide ? "wide block" : "block" }, label, figure);
  });
}

/** Undefined where no run has anything for it. */
export function drawSection(
  { title, about, choice, figures }: Section,
  runs: Run[],
  width: number,
): HTMLElement | undefined {
  const grid = element("div", { class: "grid" });
  const draw = () =>
    grid.replaceChildren(...figures.flatMap((entry) => drawFigure(entry, runs, choice?.value ?? "", width)));
  draw();
  if (!grid.hasChildNodes()) return undefined;
  choice?.onChange(draw);
  const heading = element(
    "div",
    { class: "heading" },
    element("h2", {}, title),
    choice && choice.names.length > 1 && picker(choice),
  );
  const id = title.toLowerCase().replace(/\W+/g, "-");
  return element("section", { id }, heading, element("p", { class: "about" }, about), grid);
}
