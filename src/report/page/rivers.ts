/** The river network, as a diagram. */
import { COLORS, framed, legend, lines, TIP } from "./chart.js";
import { element } from "./dom.js";
import { d3, Plot } from "./libraries.js";
import type { Choice } from "./picker.js";
import { layOutRivers } from "./river-layout.js";
import type { Run } from "./run.js";
import type { Section } from "./section.js";
import { rounded } from "./words.js";

type Study = NonNullable<NonNullable<Run["summary"]>["study"]>;

const USUAL_COLUMN_PIXELS = 130;
/** A river too long for the page at this spacing scrolls sideways. */
const LEAST_COLUMN_PIXELS = 52;
const ROW_PIXELS = 60;
const MARGIN_PIXELS = 20;
const CHARACTER_EMS = 0.68;
const REACH_PIXELS = 40;
const FONT_PIXELS = 10.5;

/** The first way out of a site is drawn as its river: through its turbines, if it has any. */
function waysOf({ reservoirs, plants, canals, pumps }: Study) {
  const ways = [
    ...plants.map(({ reservoir, dischargesTo }) => ({ from: reservoir, to: dischargesTo, isPump: false })),
    ...reservoirs.map(({ name, spillsTo }) => ({ from: name, to: spillsTo, isPump: false })),
    ...canals.map(({ from, to }) => ({ from, to, isPump: false })),
    ...pumps.map(({ from, to }) => ({ from, to, isPump: true })),
  ].flatMap(({ from, to, isPump }) => (from === undefined || to === undefined ? [] : [{ from, to, isPump }]));
  return [...new Map(ways.map((way) => [JSON.stringify(way), way])).values()];
}

function sitesOf(study: Study, ways: ReturnType<typeof waysOf>, width: number) {
  const nextOf = (name: string) => ways.find(({ from, isPump }) => from === name && !isPump)?.to;
  const downstream = new Map(study.reservoirs.map(({ name }) => [name, nextOf(name)]));
  const places = layOutRivers(downstream, Math.floor(width / USUAL_COLUMN_PIXELS));
  const largest = d3.rollup(
    study.reservoirs,
    (all) => d3.max(all, ({ min, max }) => max[0] - min[0]) || 1,
    ({ volumeUnit }) => volumeUnit,
  );
  return study.reservoirs.map(({ name, stores, min, max, volumeUnit }) => {
    const plants = study.plants.filter(({ reservoir }) => reservoir === name);
    const usable = max[0] - min[0];
    const next = downstream.get(name);
    return {
      name,
      next,
      ...(places.get(name) ?? { column: 0, row: 0 }),
      radius: stores ? 4.5 + 7 * Math.sqrt(usable / (largest.get(volumeUnit) ?? 1)) : 3.5,
      color: stores ? COLORS.water : plants.length > 0 ? COLORS.grey : "#ffffff",
      text: lines(
        name,
        stores ? `Stores ${rounded(usable)} ${volumeUnit}` : "Run of river",
        ...plants.map((plant) => `Plant ${plant.name}${plant.maxMw === null ? "" : `: ${rounded(plant.maxMw)} MW`}`),
        next === undefined ? "Flows out of the system" : `Flows to ${next}`,
      ),
    };
  });
}

function network(run: Run, choice: Choice, pageWidth: number): HTMLElement | undefined {
  const study = run.summary?.study;
  if (!study?.reservoirs.length) return undefined;
  const ways = waysOf(study);
  const sites = sitesOf(study, ways, pageWidth);
  type Site = (typeof sites)[number];
  const [columns, rows] = [
    1 + Math.max(...sites.map(({ column }) => column)),
    1 + Math.max(...sites.map(({ row }) => row)),
  ];
  const width = Math.max(pageWidth, columns * LEAST_COLUMN_PIXELS + 2 * MARGIN_PIXELS);
  const columnPixels = (width - 2 * MARGIN_PIXELS) / columns;
  const byName = new Map(sites.map((site) => [site.name, site]));
  const links = ways.flatMap(({ from, to, isPump }) => {
    const [source, target] = [byName.get(from), byName.get(to)];
    if (!source || !target) return [];
    const isRiver = !isPump && source.next === to && target.column === source.column + 1;
    return [
      {
        x1: source.column,
        y1: source.row,
        x2: target.column,
        y2: target.row,
        isRiver,
        color: isPump ? COLORS.violet : COLORS.amber,
      },
    ];
  });
  const ends = { x1: "x1", y1: "y1", x2: "x2", y2: "y2" };
  const at = { x: "column", y: "row" };
  // Names that are wider than a column take turns above and below the river.
  const isCrowded = sites.some(({ name }) => name.length * CHARACTER_EMS * FONT_PIXELS > columnPixels);
  const names = (chosen: Site[], dy: number) =>
    Plot.text(chosen, {
      ...at,
      text: "name",
      dy,
      fontSize: FONT_PIXELS,
      fill: COLORS.ink,
      stroke: "#fff",
      strokeWidth: 3,
      lineWidth: ((isCrowded ? 1.9 : 1) * columnPixels) / FONT_PIXELS,
      textOverflow: "ellipsis",
    });
  const isBelow = ({ column }: Site) => isCrowded && column % 2 === 1;
  const diversions = links.filter(({ isRiver }) => !isRiver);
  const picture = Plot.plot({
    width,
    height: rows * ROW_PIXELS + 10,
    margin: 5,
    marginLeft: MARGIN_PIXELS,
    marginRight: MARGIN_PIXELS,
    axis: null,
    ariaLabel: "The river network",
    style: { minWidth: `${width}px` },
    x: { domain: [-0.5, columns - 0.5] },
    y: { domain: [rows - 0.5, -0.5] },
    r: { type: "identity" },
    marks: [
      Plot.link(
        links.filter(({ isRiver }) => isRiver),
        { ...ends, curve: "bump-x", stroke: "#9cc3da", strokeWidth: 2 },
      ),
      Plot.arrow(diversions, { ...ends, bend: 18, inset: 9, stroke: "color", strokeWidth: 1.2 }),
      Plot.dot(
        sites.filter(({ name }) => name === choice.value),
        { ...at, r: ({ radius }: Site) => radius + 3, stroke: COLORS.ink },
      ),
      Plot.dot(sites, {
        ...at,
        r: "radius",
        fill: "color",
        stroke: ({ color }: Site) => (color === COLORS.water ? color : COLORS.grey),
        strokeWidth: 1,
      }),
      names(
        sites.filter((site) => !isBelow(site)),
        -19,
      ),
      names(sites.filter(isBelow), 19),
      Plot.tip(sites, Plot.pointer({ ...at, title: "text", ...TIP, maxRadius: REACH_PIXELS })),
    ],
  });
  picture.addEventListener("click", (event) => {
    const [x, y] = d3.pointer(event, picture);
    const distanceOf = ({ column, row }: Site) =>
      Math.hypot(picture.scale("x")?.apply(column) - x, picture.scale("y")?.apply(row) - y);
    const nearest = d3.least(sites, distanceOf);
    if (nearest && distanceOf(nearest) <= REACH_PIXELS) choice.choose(nearest.name);
  });
  const keys = legend([
    { label: "Reservoir, sized by its usable volume", color: COLORS.water, shape: "dot" },
    { label: "Run-of-river plant (hollow: a junction)", color: COLORS.grey, shape: "dot" },
    ...(diversions.some(({ color }) => color === COLORS.amber)
      ? [{ label: "Spillway or canal to elsewhere", color: COLORS.amber, shape: "line" as const }]
      : []),
    ...(ways.some(({ isPump }) => isPump) ? [{ label: "Pump", color: COLORS.violet, shape: "line" as const }] : []),
  ]);
  return framed("Where the water goes", undefined, keys, element("div", { class: "scroll choosable" }, picture));
}

export const riverSection = (choice: Choice): Section => ({
  title: "Rivers",
  about:
    "Water runs from left to right. The ring marks the reservoir that the other charts show; click another to change it.",
  choice,
  figures: [{ wide: (run, _, width) => network(run, choice, width) }],
});
