/** The part of a power system that Kirchhoff's laws and the order of the day govern. system.ts has the conventions. */

export const HOURS_PER_DAY = 24;

export interface GridSystem {
  lines?: Line[];
  batteries?: Battery[];
  /** `chronological`? in study.yaml: the blocks, in order, make up a day that repeats through the stage. */
  chronological?: boolean;
}

/** Give it the system at its most. */
export const hasLosses = ({ lines = [], links }: GridSystem & { links: { loss?: number }[] }) =>
  lines.some(({ resistance }) => resistance) || links.some(({ loss }) => loss);

/** A row of `lines`. Impedances are per unit on 100 MVA. */
export interface Line {
  /** `name` */
  name: string;
  /** `from`: flow away from it counts as positive. */
  from: string;
  /** `to` */
  to: string;
  /** `reactance` */
  reactance: number;
  /** `max_mw`, either way. At 0 the line is out of service, and no longer ties the angles of its ends. */
  maxMw: number;
  /** `resistance`? Default: no losses. */
  resistance?: number;
}

/** A row of `batteries`. */
export interface Battery {
  /** `name` */
  name: string;
  /** `area` */
  area: string;
  /** `max_mw`, both ways, at the grid. */
  maxMw: number;
  /** `capacity_mwh` */
  capacityMwh: number;
  /** `efficiency`: of the round trip, and lost on charging. */
  efficiency: number;
}
