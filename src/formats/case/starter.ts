/** The case that `forebay init` writes: two areas and a two-dam river, with synthetic figures. */
import { drawStandardNormal, randomStream } from "../../common/random.js";
import type { PlainTable, Value } from "../tables/table.js";
import { CASE_FORMAT } from "./setting-specs.js";
import type { PlainCase } from "./write-case.js";

const CITY_MW = [620, 610, 570, 520, 490, 480, 490, 500, 520, 560, 600, 630];
const UPPER_LAKE_FLOW = [45, 40, 55, 110, 230, 270, 190, 120, 95, 85, 70, 55];
const RECORD_YEARS = Array.from({ length: 20 }, (_, index) => 2001 + index);

const table = (columns: string, ...rows: Value[][]): PlainTable => ({ columns: columns.split(" "), rows });

function syntheticInflows(): Value[][] {
  const random = randomStream(1, "starter");
  return RECORD_YEARS.flatMap((year) => {
    const wetness = 0.2 * drawStandardNormal(random);
    return UPPER_LAKE_FLOW.map((typical, month) => {
      const flow = typical * Math.exp(wetness + 0.25 * drawStandardNormal(random));
      return [year, month + 1, Math.round(flow), Math.round(flow * (0.15 + 0.1 * random()))];
    });
  });
}

export function starterCase(): PlainCase {
  return {
    settings: {
      format: CASE_FORMAT,
      name: "Starter case",
      currency: "USD",
      start: "2030-01-01",
      step: "month",
      stages: 12,
      discount: 0.995,
      inflows: { model: "regional", keep_extremes: true },
    },
    comments: {
      "": [
        "A small synthetic system to edit into your own. Power is in MW and prices are per MWh.",
        "The columns of demand are the areas. inflows is the record of each reservoir's own inflow, in m3/s.",
        "For a risk-averse policy, add the settings risk.lambda (try 0.4) and risk.alpha (try 0.25).",
        "Every setting, table and column is described in Forebay's docs/reference/case-format.md.",
      ].join("\n"),
      currency: "only a label",
      start: "the first day of stage 1",
      step: "month or week",
      discount: "each stage's cost counts this much of the one before",
      "inflows.model": "regional, historical, par, tree or lattice",
      "inflows.keep_extremes": "a tree keeps the driest and the wettest years",
    },
    tables: {
      demand: table("season Valley City", ...CITY_MW.map((mw, month) => [month + 1, 80, mw])),
      deficit: table(
        "depth cost note",
        [0.1, 500, "The first tenth of demand that goes unserved"],
        [0.9, 2000, "The rest"],
      ),
      links: table("from to max_mw note", ["Valley", "City", 400, "One direction a row"], ["City", "Valley", 400, ""]),
      thermals: table(
        "name area min_mw max_mw cost",
        ["Coal", "City", 50, 250, 35],
        ["Gas", "City", 0, 150, 70],
        ["Diesel", "City", 0, 100, 180],
      ),
      reservoirs: table(
        "name unit min max initial spills_to first_inflow final final_cost note",
        ["Upper Lake", "hm3", 100, 1500, 900, "Lower Pond", 45, 900, 60000, "Each hm3 short of final costs final_cost"],
        ["Lower Pond", "hm3", 20, 20, 20, "", 9, "", "", "min = max makes it run-of-river"],
      ),
      plants: table(
        "name area reservoir discharges_to max_mw productivity note",
        ["Upper Dam", "Valley", "Upper Lake", "Lower Pond", 320, 1.6, "productivity is MW per m3/s"],
        ["Lower Dam", "Valley", "Lower Pond", "", 150, 0.6, "Its water leaves the system"],
      ),
      inflows: { columns: ["year", "season", "Upper Lake", "Lower Pond"], rows: syntheticInflows() },
    },
  };
}
