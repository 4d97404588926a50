/** CURVA: the minimum stored energy of each energy reservoir, as rows of `constraints` in GWh. */
import { mean, sum } from "simple-statistics";
import { MWH_PER_GWH } from "../../hydro/units.js";
import { groupBy } from "../case/names.js";
import { groupsOf, rounded, secondSectionOf, sectionOf, sized, type DeckLine } from "./deck.js";
import { inYearRows, isYearRow, settled } from "./months.js";
import { productivities } from "./plants.js";
import { generates, isFilled, MWH_PER_HM3, volumesOf } from "./ratings.js";
import type { Holding, Rivers, Site } from "./sites.js";
import type { Source } from "./source.js";
import type { CaseRecord } from "./timeline.js";

/** The GWh that one hm³ of a lake counts for. A constraint's factors are fixed, so it is the mean over the study years. */
function energyFactor(source: Source, { plants }: Holding): number {
  const inStudy = (site: Site) =>
    productivities(source, site).filter((_, index) => !source.timeline.months[index].isPost);
  const mwPerFlow = sum(plants.filter(generates).map((site) => mean(inStudy(site))));
  return rounded((mwPerFlow * MWH_PER_HM3) / MWH_PER_GWH, 6);
}

const numberIn = (line: DeckLine, word: number) =>
  /^\d+$/.test(line.words[word] ?? "") ? Number(line.words[word]) : 0;

export function securityCurveRows(source: Source, { holdings, energyReservoirs }: Rivers): CaseRecord[] {
  const { deck, general, timeline, penaltyOf } = source;
  const lines = deck.optionalLines("CURVA", 1, general.flag("securityCurves") === 1);
  const groups = groupsOf(secondSectionOf(lines, 3), (line) => !isYearRow(line));
  if (groups.length === 0) return [];
  const [isChargedYearly, chargedMonth, isSeasonal] = [0, 1, 2].map((word) => numberIn(lines[0], word));
  const costLines = sectionOf(lines.slice(1)).filter((line) => /^\d+$/.test(line.words[0]));
  const costs = new Map(costLines.map((line) => [Number(line.words[0]), line.numberInWord(1, "the penalty")]));
  let curvesGwh = 0;
  const rows = groups.flatMap((group) => {
    const number = group.head.numberInWord(0, "the energy reservoir");
    const name = `security curve of ${group.head.lookUp(0, 5, energyReservoirs, "energy reservoir", deck.nameOf("REE"))} in GWh`;
    const lakes = holdings
      .filter(({ energyReservoir }) => energyReservoir === number)
      .map((holding) => ({ ...holding, factor: energyFactor(source, holding), volumes: volumesOf(holding.record) }))
      .filter(({ factor }) => factor > 0);
    const usefulGwh = timeline.months.map((when) => {
      const share = inYearRows(group, isSeasonal ? when : settled(when), 5, 6) / 100;
      const filled = lakes.filter(({ site }) => isFilled(site, when));
      return share * sum(filled.map(({ factor, volumes: [least, most] }) => factor * (most - least)));
    });
    if (usefulGwh.every((gwh) => gwh === 0)) return [];
    curvesGwh += mean(usefulGwh);
    const deadGwh = sum(lakes.map(({ factor, site }) => factor * volumesOf(site.record)[0]));
    const min = timeline.follow(
      "constraints",
      name,
      "min",
      usefulGwh.map((gwh) => deadGwh + gwh),
      1,
    );
    const price = MWH_PER_GWH * (costs.get(number) ?? penaltyOf(["VOLMIN"], number));
    const prices = timeline.months.map(({ month }) =>
      !isChargedYearly || month + 1 === chargedMonth ? price : price / 12,
    );
    const cost = timeline.follow("constraints", name, "cost", prices, 0);
    return [...groupBy(lakes, ({ site }) => site)].map(([site, own], index) => ({
      ...{ name, quantity: "storage", of: site.name, factor: rounded(sum(own.map(({ factor }) => factor)), 6) },
      ...(index === 0 && { min, cost }),
    }));
  });
  if (isChargedYearly && rows.length > 0) {
    deck.adjustments.push(
      `The security curves hold ${sized(curvesGwh, "GWh")}. The deck charges each year's deepest shortfall once; the case ` +
        `charges that of month ${chargedMonth} in full, and that of any other month at a twelfth.`,
    );
  }
  return rows;
}
