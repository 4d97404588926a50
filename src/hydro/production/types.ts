/** Head data and fitted production functions, as plain data. Volumes are hm³, flows m³/s, levels and heads metres. */

/** How a reservoir's forebay elevation depends on its volume. Coefficients start with the constant. */
export type LevelCurve =
  /** `reservoirs.level_0`…`level_4`: the level as a polynomial in the volume. */
  | { kind: "level"; coefficients: number[] }
  /**
   * `reservoirs.volume_0`…`volume_4`: the volume as a polynomial in the height above `reservoirs.reference_level`
   * (default 0).
   */
  | { kind: "volume"; coefficients: number[]; referenceLevel: number }
  /** The `levels` table (`reservoir`, `volume`, `level`), by strictly rising volume, joined by straight lines. */
  | { kind: "points"; volumes: number[]; levels: number[] };

/** A row of `units`: like generating units. Limits are those of one unit. */
export interface UnitGroup {
  /** `count` */
  count: number;
  /** `max_mw` */
  maxMw: number;
  /** `min_flow`, default 0: a unit is off, or carries at least this. */
  minFlow: number;
  /** `max_flow` */
  maxFlow: number;
  /** `loss_factor`, default 0: a unit carrying flow w loses this × w² metres of head. */
  lossFactor: number;
  /** `efficiency_0`…`efficiency_5`, all six: e0 + e1 w + e2 h + e3 w h + e4 w² + e5 h². Default: the plant's. */
  efficiency?: number[];
  /** `forbidden_from`, `forbidden_to`: a unit may not carry a flow strictly between the two. */
  forbidden?: { from: number; to: number };
}

/** A range of flow in which like units may run. Limits are those of one unit. */
export interface UnitLot {
  /** Its place among the plant's groups. Lots of one group share `count` units. */
  group: number;
  count: number;
  low: number;
  high: number;
  maxMw: number;
  /** Whether output is proportional to flow. */
  isStraight: boolean;
  /** Whether nothing is ever gained by stopping a unit. */
  isAlwaysOn: boolean;
}

/** A plant's own head data, from `plants` and `units`. */
export interface PlantHead {
  /** `efficiency`, a fraction. Needed unless `productivityLine` is given or every unit group has its own. */
  efficiency?: number;
  /** `productivity_0`, `productivity_1`: MW per m³/s is base + perMetre × net head. Replaces `efficiency`. */
  productivityLine?: { base: number; perMetre: number };
  /** `head_loss`, default 0. */
  headLoss: number;
  /** `tailrace_0`…`tailrace_4`: a polynomial in this plant's turbined flow plus its reservoir's spill. Empty is 0. */
  tailrace: number[];
  /** `tailwater_from`: the name of a reservoir whose level is the tailwater whenever it is above the tailrace. */
  tailwaterFrom?: string;
  /** Empty where the plant is one machine. */
  units: UnitGroup[];
}

/** A pump's head data: MW = 0.00981 × flow × (upper level − lower level + headLoss) / efficiency. */
export interface PumpHead {
  /** `efficiency`, a fraction. */
  efficiency: number;
  /** `head_loss`, default 0. */
  headLoss: number;
}

/** A reservoir's curve, with the widest limits its volume has in any stage. */
export interface Forebay {
  level: LevelCurve;
  minVolume: number;
  maxVolume: number;
}

export interface OperatingPoint {
  /** The stage's mean volume. */
  volume: number;
  flow: number;
  spill: number;
  /** The mean volume of the reservoir that sets the tailwater; default: the middle of its range. */
  volumeBelow?: number;
}

/** Where a study is likely to operate a plant. */
export interface Usage {
  /** The mean volumes that the study can reach. */
  lowVolume: number;
  highVolume: number;
  /** The share of the time in which a load block is moved to a corner of the planes. */
  onCorners: number;
  /** Their shares of the time add up to 1. */
  points: (OperatingPoint & { share: number })[];
}

/** All that one plant's output depends on. */
export interface PlantPhysics {
  name: string;
  head: PlantHead;
  forebay: Forebay;
  /** The reservoir that `head.tailwaterFrom` names. A fit holds it at the middle of its range. */
  below?: Forebay;
  /** The largest `max_mw` of any stage. */
  maxMw: number;
  /** The largest `max_flow` of any stage; ∞ if there is none. */
  maxFlow: number;
  /** `productivity`, if given: the constant model that the fit is compared with. */
  productivity?: number;
  /** No stage-average spill from the reservoir can exceed this; ∞ if no such limit is known. */
  largestSpill: number;
  /** Default: a fit takes all volumes and outflows alike. */
  usage?: Usage;
}

export interface FitSettings {
  /** `production_tolerance` in study.yaml: the RMSE to reach, as a fraction of each plant's capacity. */
  tolerance: number;
}

export const DEFAULT_FIT_SETTINGS: FitSettings = { tolerance: 0.003 };

/**
 * In every block: MW ≤ constantMw + perVolume × v + perFlow × q + perSpill × s, where v is the mean of the stage's
 * first and last volume, q the plant's own turbined flow in the block, and s its reservoir's stage-average spill.
 * `perSpill` is never positive, and the right side is never negative at q = 0 for any s up to `largestSpill`.
 */
export interface Plane {
  constantMw: number;
  perVolume: number;
  perFlow: number;
  perSpill: number;
}

/** Fractions of the plant's capacity, over all volumes within reach and outflows up to twice the turbines' capacity. */
export interface FitError {
  rmse: number;
  worst: number;
}

/** The piecewise model: 0 ≤ q ≤ `maxFlow`, 0 ≤ MW ≤ `maxMw`, and MW at most every plane. */
export interface ProductionFit {
  /** The first is always MW ≤ perFlow × q, so that idle turbines give nothing. */
  planes: Plane[];
  /** The tighter of the plant's limit and its units' total; finite. */
  maxFlow: number;
  /** The tighter of the plant's limit and its units' total. */
  maxMw: number;
  /** Set where the true output is exactly this × q: the constant model is then exact, and should be used. */
  exactProductivity?: number;
  /**
   * MW ≥ this × q keeps water from passing the turbines without generating. The row is needed only where that could
   * pay: spill is priced or limited, or goes elsewhere than the discharge.
   */
  leastProductivity: number;
  /** The true MW per m³/s at the middle volume and full flow: a constant model for a plant that gives none. */
  typicalProductivity: number;
  /** For the solvers of the true output, where it matters how the units share the flow. */
  lots?: UnitLot[];
}
