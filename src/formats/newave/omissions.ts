/** What a deck holds that a case does not take, each with its size, or with that of what it bears on. */
import { mean, sum } from "simple-statistics";
import { MWH_PER_GWH } from "../../hydro/units.js";
import { groupBy } from "../case/names.js";
import { sized, type DeckFile } from "./deck.js";
import type { Switch } from "./general.js";
import {
  capacityOf,
  generates,
  maxFlowOf,
  MWH_PER_HM3,
  productivityAt,
  unitsOf,
  levelAtEnd,
  yieldOf,
} from "./ratings.js";
import type { Site } from "./sites.js";
import type { Source } from "./source.js";
import type { CaseRecord } from "./timeline.js";

type Scope = "hydro" | "thermal" | "storage" | "inflow" | "small" | "itaipu";

const ITAIPU = 66;

const SWITCHED: [name: Switch, content: string, scope: Scope][] = [
  ["itaipu", "Itaipu's own limits", "itaipu"],
  ["bids", "Demand-side bids", "thermal"],
  ["elNino", "El Niño conditioning", "inflow"],
  ["aversionSurface", "The risk-aversion surface", "storage"],
  ["emissions", "Emission limits", "thermal"],
  ["gasSupply", "Limits on gas supply", "thermal"],
  ["randomWind", "Wind farms that have files of their own, which are missing from the supply", "small"],
  ["piecewiseLimits", "Limits on releases that depend on storage", "hydro"],
  ["specialElectricalLimits", "Special electrical limits", "hydro"],
  ["externalCuts", "The external cost-to-go after the study", "storage"],
  ["pumps", "Pumping stations", "hydro"],
  ["canals", "Diversion canals", "hydro"],
  ["hydraulicLimits", "Joint limits on flows and volumes", "hydro"],
];

export interface Converted {
  sites: Site[];
  /** Each site's total flow in every month of the record. */
  flows: Map<Site, number[]>;
  thermals: CaseRecord[];
  renewables: CaseRecord[];
}

const total = (rows: CaseRecord[], column: string) => sum(rows.map((row) => Number(row[column])));
const capacityAt = (sites: Site[]) => sized(sum(sites.map((site) => capacityOf(unitsOf(site)))), "MW");
const energyOf = (sites: Site[]) =>
  sized(
    sum(sites.map((site) => (site.record.maxVolume - site.record.minVolume) * yieldOf(site) * MWH_PER_HM3)) /
      MWH_PER_GWH,
    "GWh",
  );

/** The mean output of the rivers' own flows, with every lake at one end of its range or at its equivalent level. */
function outputMw({ sites, flows }: Converted, end?: 0 | 1): number {
  return sum(
    sites.filter(generates).map((site) => {
      const { record } = site;
      const level = end === undefined ? undefined : levelAtEnd(record, end);
      return productivityAt(record, level) * Math.min(mean(flows.get(site)!), maxFlowOf(unitsOf(site)));
    }),
  );
}

function timeOmissions({ deck, general }: Source, sizes: Record<Scope, string>): string[] {
  const { frozenYear, postStudyYears, flag } = general;
  const hasTrend = (flag("recentInflows") ?? 0) > 0 && deck.unopenedFiles().includes(deck.nameOf("VAZPAST"));
  return [
    ...(frozenYear === undefined
      ? []
      : [`Change over the years: each is like ${frozenYear}, with ${sizes.hydro} and ${sizes.thermal}.`]),
    ...(frozenYear !== undefined && postStudyYears > 0
      ? [`The ${postStudyYears} post-study years, which value ${sizes.storage}.`]
      : []),
    ...(hasTrend
      ? [`Recent inflows (${deck.nameOf("VAZPAST")}), which bear on ${sizes.inflow}: stage 1 has its month's mean.`]
      : []),
  ];
}

/** Call it last, since it lists the files that nothing has opened. */
export function listOmissions(source: Source, converted: Converted): string[] {
  const { deck, general } = source;
  const { sites, thermals, renewables } = converted;
  const usualMw = outputMw(converted);
  const sizes: Record<Scope, string> = {
    hydro: `${capacityAt(sites)} of hydro plants`,
    thermal: `${sized(total(thermals, "max_mw"), "MW")} of thermals`,
    storage: `${energyOf(sites.filter(({ record }) => record.stores))} of storage`,
    inflow: `${sized(usualMw, "MW")} of mean inflow`,
    small: `${sized(total(renewables, "max_mw"), "MW")} of small plants`,
    itaipu: capacityAt(sites.filter(({ number }) => number === ITAIPU)),
  };
  const hasData = (file: DeckFile) => deck.optionalLines(file, 2).some(({ isBlank, isEnd }) => !isBlank && !isEnd);
  const unreadKeys = groupBy(
    sites.flatMap((site) => site.record.unreadKeys.map((key) => ({ key, site }))),
    ({ key }) => key,
  );
  const listed = [
    ...timeOmissions(source, sizes),
    `The change of head with storage and outflow: mean output would be ${sized(usualMw - outputMw(converted, 0), "MW")} lower ` +
      `with empty lakes and ${sized(outputMw(converted, 1) - usualMw, "MW")} higher with full ones. To follow it, at about ` +
      "twice the time, add --set production=piecewise.",
    `Storage that is regulated weekly or daily, which NEWAVE holds fixed too: ${energyOf(sites.filter(({ record }) => !record.stores))}.`,
    `NEWAVE's inflow model and solver settings (${deck.nameOf("DGER")}): ${sizes.inflow} follow the regional model, from a known first month. For PAR(p), ` +
      "add --set inflows.model=par, and for PAR(p)-A also --set inflows.annual=true.",
    ...SWITCHED.filter(([name]) => general.flag(name)).map(
      ([, content, scope]) => `${content}, bearing on ${sizes[scope]}.`,
    ),
    ...(hasData("GTMINPAT")
      ? [
          `The shape of thermal minimums over the blocks (${deck.nameOf("GTMINPAT")}), bearing on ${sized(total(thermals, "min_mw"), "MW")}.`,
        ]
      : []),
    ...[...unreadKeys].map(([key, own]) => {
      const changed = own.map(({ site }) => site);
      return `${key} in ${deck.nameOf("MODIF")}, bearing on ${capacityAt(changed)}: ${changed.map(({ name }) => name).join(", ")}.`;
    }),
    ...deck.omissions,
  ];
  const unread = deck.unopenedFiles();
  return unread.length === 0
    ? listed
    : [...listed, `Files that are switched off, sized above or not used: ${unread.join(", ")}.`];
}
