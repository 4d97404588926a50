/**
 * Brazilian rivers whose gauges in CONFHD are artificial, the result of a diversion rule, so that subtracting them gives
 * nonsense. Plants and gauges keep their numbers from deck to deck; a river is mended only where all of its match.
 */
import type { Deck } from "./deck.js";
import type { Site } from "./sites.js";

interface Mend {
  plant: number;
  gauge: number;
  localGauges: number[];
  spillsTo?: number;
  dischargesTo?: number;
}

const RIVERS: { note: string; mends: Mend[] }[] = [
  {
    note: "Paraíba do Sul: natural gauges replace those of the Light diversion, and NILO PECANHA spills to SIMPLICIO.",
    mends: [
      { plant: 131, gauge: 131, localGauges: [125, -123, 203, -201, 317], spillsTo: 129 },
      { plant: 129, gauge: 126, localGauges: [129, -125, -198] },
      { plant: 130, gauge: 299, localGauges: [130, -129] },
      { plant: 132, gauge: 303, localGauges: [] },
      { plant: 133, gauge: 306, localGauges: [] },
    ],
  },
  {
    note: "Iguaçu: natural gauges replace those of the Jordão diversion, and JORDAO sends all its water to SEGREDO.",
    mends: [
      { plant: 73, gauge: 70, localGauges: [73, -72], spillsTo: 76, dischargesTo: 76 },
      { plant: 76, gauge: 75, localGauges: [76, -74] },
      { plant: 77, gauge: 77, localGauges: [77, -76, -73] },
    ],
  },
  {
    note: "São Francisco: ITAPARICA takes the incremental gauge 171, and Paulo Afonso and XINGO have no local inflow.",
    mends: [
      { plant: 172, gauge: 172, localGauges: [171] },
      { plant: 176, gauge: 176, localGauges: [] },
      { plant: 178, gauge: 178, localGauges: [] },
    ],
  },
];

export function mendDiversions(deck: Deck, sites: Site[], hasFlows: (gauge: number) => boolean): void {
  const byNumber = new Map(sites.map((site) => [site.number, site]));
  const applies = ({ plant, gauge, localGauges }: Mend) =>
    byNumber.get(plant)?.gauge === gauge && localGauges.every((local) => hasFlows(Math.abs(local)));
  for (const { note, mends } of RIVERS.filter((river) => river.mends.every(applies))) {
    for (const { plant, localGauges, spillsTo, dischargesTo } of mends) {
      const site = byNumber.get(plant)!;
      site.localGauges = localGauges;
      if (spillsTo) site.spillsTo = byNumber.get(spillsTo);
      if (dischargesTo) site.dischargesTo = byNumber.get(dischargesTo);
    }
    deck.adjustments.push(note);
  }
}
