/**
 * Reservoirs and their water balances. A balance is written in flow units, so that its right side is the inflow itself:
 * (end − start) / volume per flow + what leaves − what arrives = inflow.
 */
import type { Term } from "../../lp/linear-program.js";
import type { Reservoir } from "../system.js";
import { UNITS } from "../units.js";
import { scaled, type State, type StageDraft } from "./draft.js";

/** One reservoir in one stage. */
export interface Site {
  index: number;
  reservoir: Reservoir;
  /** The volume that one unit of flow carries in the stage. */
  volumePerFlow: number;
  /** Absent where the volume is fixed at `reservoir.min`. */
  volume?: State;
  balance: number;
  spill: number;
  /** The stage-average flow through its plants. */
  turbined: Term[];
  /** The volumes that are due to reach it in each later stage. */
  inTransit: State[];
}

/** A sum of columns and a constant. */
export interface Affine {
  terms: Term[];
  constant: number;
}

export class River {
  readonly sites: Site[];
  private readonly byName: Map<string, Site>;

  /** Each balance's right side is 0 until the caller sets the inflow. */
  constructor(
    private readonly draft: StageDraft,
    reservoirs: Reservoir[],
    stores: boolean[],
  ) {
    this.sites = reservoirs.map((reservoir, index) => addSite(draft, reservoir, index, stores[index]));
    this.byName = new Map(this.sites.map((site) => [site.reservoir.name, site]));
    for (const { reservoir, spill } of this.sites) this.carry([[spill, 1]], reservoir.name, reservoir.spillsTo);
  }

  site(name: string): Site {
    const site = this.byName.get(name);
    if (!site) throw new Error(`There is no reservoir "${name}".`);
    return site;
  }

  /** Moves a stage-average flow between two reservoirs; one that is absent lies outside the system. */
  carry(flow: readonly Term[], from: string | undefined, to: string | undefined): void {
    for (const [column, coefficient] of flow) {
      if (from !== undefined) this.draft.lp.addTerm(this.site(from).balance, column, coefficient);
      if (to !== undefined) this.draft.lp.addTerm(this.site(to).balance, column, -coefficient);
    }
  }

  /** Carries a flow that passes a plant, and so counts as release. */
  turbine(flow: readonly Term[], from: string, to: string | undefined): void {
    this.carry(flow, from, to);
    const site = this.site(from);
    site.turbined.push(...flow);
    this.draft.report("turbined", site.index, flow);
  }
}

/** Saved policies know the state by this name. */
export const volumeName = ({ name, unit }: Reservoir) => `volume of "${name}" (${UNITS[unit].volume})`;

function addSite(draft: StageDraft, reservoir: Reservoir, index: number, stores: boolean): Site {
  const { name, min, max, initial, maxSpill, spillCost = 0 } = reservoir;
  const units = UNITS[reservoir.unit];
  const volumePerFlow = units.volumePerFlowHour * draft.hours;
  const balance = draft.lp.addRow(`water balance of "${name}" (${units.flow})`, [], { equals: 0 });
  const spillOptions = { upper: maxSpill, cost: spillCost * volumePerFlow };
  const spill = draft.addPriced(`spill of "${name}" (${units.flow})`, "spill", spillOptions);
  const site: Site = { index, reservoir, volumePerFlow, balance, spill, turbined: [], inTransit: [] };
  if (stores) {
    site.volume = draft.addState(volumeName(reservoir), initial, { lower: min, upper: max });
    draft.lp.addTerm(balance, site.volume.outgoing, 1 / volumePerFlow);
    draft.lp.addTerm(balance, site.volume.incoming, -1 / volumePerFlow);
  }
  const [start, end] = [blendedVolume(site, 0), blendedVolume(site, 1)];
  draft.report("startStorage", index, start.terms, start.constant);
  draft.report("storage", index, end.terms, end.constant);
  draft.report("spill", index, [[spill, 1]]);
  draft.reportDual("waterValue", index, balance, -1 / volumePerFlow);
  return site;
}

function blendedVolume({ volume, reservoir }: Site, endWeight: number): Affine {
  if (!volume) return { terms: [], constant: reservoir.min };
  const terms: Term[] = [
    [volume.incoming, 1 - endWeight],
    [volume.outgoing, endWeight],
  ];
  return { terms: terms.filter(([, weight]) => weight > 0), constant: 0 };
}

export const meanVolume = (site: Site): Affine => blendedVolume(site, 0.5);

/** The volume at the end of the stage, less `floor`, times `factor`. */
export function volumeAbove(site: Site, floor: number, factor: number): Affine {
  const { terms, constant } = blendedVolume(site, 1);
  return { terms: scaled(terms, factor), constant: (constant - floor) * factor };
}
