/** Starts the page: reads its data, and adds each section that has something to show. */
import { daySection, dayStages } from "./day.js";
import { element } from "./dom.js";
import { adequacySection, durationStages, emissionSection, fuelSection } from "./fuels.js";
import { headSections } from "./heads.js";
import { d3 } from "./libraries.js";
import { lineSection, linesByCongestion } from "./lines.js";
import { overlaySections } from "./overlay.js";
import { Choice } from "./picker.js";
import { deficitSection, generationSection, marginalCostSection, variableSection, WHOLE_SYSTEM } from "./power.js";
import { productionSection } from "./production.js";
import { recordSection } from "./record.js";
import { riverSection } from "./rivers.js";
import { ruleSections } from "./rules.js";
import type { Run } from "./run.js";
import { treeSection } from "./scenarios.js";
import { headSection, profitSection, scheduledReservoirs, scheduledWaterSection, scheduleSection } from "./schedule.js";
import { drawSection, type Section } from "./section.js";
import { storageSection } from "./storage.js";
import { rowsOf } from "./tables.js";
import { convergenceSection, costSection } from "./training.js";
import { frontierSection, measureSection } from "./uncertainty.js";
import { linkSection, offerSection, thermalSection } from "./units.js";
import { waterValueSection } from "./water-values.js";

const PAGE_PADDING_PIXELS = 48;
const LEAST_WIDTH_PIXELS = 300;

function sectionsOf(runs: Run[]): Section[] {
  const choice = (label: string, namesOf: (run: Run) => string[]) =>
    new Choice(label, [...new Set(runs.flatMap(namesOf))]);
  const areasOf = (run: Run) => run.summary?.study?.areas ?? [];
  const reservoir = choice("Reservoir", (run) =>
    d3.sort(run.summary?.study?.reservoirs ?? [], ({ min, max }) => min[0] - max[0]).map(({ name }) => name),
  );
  const areaOrSystem = choice("Area", (run) => [WHOLE_SYSTEM, ...(areasOf(run).length > 1 ? areasOf(run) : [])]);
  const area = choice("Area", areasOf);
  areaOrSystem.onChange(() => area.choose(areaOrSystem.value));
  area.onChange(() => areaOrSystem.choose(area.value));
  const overlays = runs.length > 1 ? overlaySections(runs, reservoir, area) : [];
  // Only two runs fit side by side.
  if (runs.length > 2) return overlays;
  return [
    ...overlays,
    ...headSections(runs),
    scheduleSection,
    profitSection,
    scheduledWaterSection(choice("Reservoir", scheduledReservoirs)),
    headSection,
    convergenceSection,
    storageSection(reservoir),
    recordSection,
    generationSection(areaOrSystem),
    daySection(choice("Stage", dayStages)),
    thermalSection(
      choice("Unit", (run) => d3.sort(run.summary?.study?.thermals ?? [], ({ cost }) => cost).map(({ name }) => name)),
    ),
    linkSection(choice("Link", (run) => rowsOf(run, "link_flow").map(({ link }) => link))),
    lineSection(choice("Line", linesByCongestion)),
    marginalCostSection(area),
    waterValueSection(reservoir),
    offerSection(
      choice("Plant", (run) =>
        d3.sort(run.summary?.study?.plants ?? [], ({ maxMw }) => -(maxMw ?? 0)).map(({ name }) => name),
      ),
    ),
    ...ruleSections(runs),
    costSection,
    deficitSection(areaOrSystem),
    adequacySection(choice("Stage", durationStages)),
    fuelSection(
      choice("Fuel", (run) => [...rowsOf(run, "fuel_stock"), ...rowsOf(run, "fuel_flow")].map(({ fuel }) => fuel)),
    ),
    emissionSection(choice("Pollutant", (run) => rowsOf(run, "emissions").map(({ pollutant }) => pollutant))),
    variableSection(choice("Variable", (run) => rowsOf(run, "variables").map(({ variable }) => variable))),
    riverSection(reservoir),
    treeSection(
      choice("Series", (run) =>
        d3.sort(run.tables.tree_scenarios?.series ?? [], ([, values]) => -d3.sum(values)).map(([name]) => name),
      ),
    ),
    productionSection(
      choice("Plant", (run) =>
        d3.sort(rowsOf(run, "production_errors"), ({ max_mw }) => -max_mw).map(({ plant }) => plant),
      ),
    ),
    measureSection,
    frontierSection,
  ];
}

function start(main: HTMLElement, contents: Element, runs: Run[]): void {
  const width = Math.max(LEAST_WIDTH_PIXELS, main.clientWidth - PAGE_PADDING_PIXELS);
  for (const section of sectionsOf(runs)) {
    const drawn = drawSection(section, section.isOverlay ? runs.slice(0, 1) : runs, width);
    if (!drawn) continue;
    main.append(drawn);
    contents.append(element("a", { href: `#${drawn.id}` }, section.title));
  }
}

// Some browsers print only what is unfolded.
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((details) => (details.open = true)));

const find = (selector: string) => document.querySelector(selector) as HTMLElement;
start(find("main"), find("nav div"), JSON.parse(find("#runs").textContent ?? "") as Run[]);
