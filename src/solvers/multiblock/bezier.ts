/** The power-energy curve, read from power to energy: that way its slope is a share of the time, and stays finite. */

/** Energies are mean MW over the stage. */
export interface CurveEnds {
  /** The curve is a line of `startSlope` up to this power. */
  baseMw: number;
  startSlope: number;
  endMw: number;
  endEnergy: number;
  endSlope: number;
}

/** How far each inner control point lies from its end towards the meeting of the end tangents, from above 0 to 1. */
export type Handles = readonly [first: number, second: number];

export interface CurvePoint {
  mw: number;
  energy: number;
  slope: number;
  /** The Bézier parameter, from 0 to 1; absent on the line. */
  t?: number;
}

/** The line stops short of the whole energy, so that even a flat load has a rounded corner. */
const MOST_BASE_SHARE = 0.95;
const NEWTON_STEPS = 60;

type Cubic = [number, number, number, number];

const valueAt = ([a, b, c, d]: Cubic, t: number) =>
  a + t * (3 * (b - a) + t * (3 * (a - 2 * b + c) + t * (d - a + 3 * (b - c))));
const slopeAt = ([a, b, c, d]: Cubic, t: number) => 3 * (b - a + t * (2 * (a - 2 * b + c) + t * (d - a + 3 * (b - c))));

/** A line, then a four-point Bézier curve. It is concave whatever it is given: a slope that would bend it gives way. */
export class EnergyCurve {
  private readonly startSlope: number;
  private readonly powers?: Cubic;
  private readonly energies?: Cubic;

  constructor({ baseMw, startSlope, endMw, endEnergy, endSlope }: CurveEnds, [first, second]: Handles) {
    const chord = endEnergy / endMw;
    this.startSlope = chord > 0 && chord < startSlope - 1e-12 ? startSlope : chord;
    if (this.startSlope === chord) return;
    const fromMw = MOST_BASE_SHARE * Math.max(0, Math.min(baseMw, endEnergy / startSlope));
    const [run, rise] = [endMw - fromMw, endEnergy - startSlope * fromMw];
    const lastSlope = Math.min(endSlope, MOST_BASE_SHARE * (rise / run));
    const meetMw = fromMw + (rise - lastSlope * run) / (startSlope - lastSlope);
    const between = (from: number, meet: number, to: number): Cubic => [
      from,
      from + first * (meet - from),
      to + second * (meet - to),
      to,
    ];
    this.powers = between(fromMw, meetMw, endMw);
    this.energies = between(startSlope * fromMw, startSlope * meetMw, endEnergy);
  }

  /** The energy under the first `mw` of capacity. */
  at(mw: number): CurvePoint {
    const { powers, energies, startSlope } = this;
    if (!powers || !energies || mw <= powers[0]) return { mw, energy: startSlope * mw, slope: startSlope };
    const t = mw >= powers[3] ? 1 : parameterAt(powers, mw);
    const slope = slopeAt(energies, t) / slopeAt(powers, t);
    return { mw, energy: valueAt(energies, t) + slope * (mw - valueAt(powers, t)), slope, t };
  }

  /**
   * The energy at a point of a neighbouring curve, to first order. Differences of this are free of the curve's own
   * bending, which can be sharp.
   */
  energyNear({ mw, slope, t }: CurvePoint): number {
    const { powers, energies } = this;
    if (!powers || !energies) return this.startSlope * mw;
    return t === undefined ? this.startSlope * mw : valueAt(energies, t) + slope * (mw - valueAt(powers, t));
  }
}

/** Newton's method within a bracket. Cardano's formula loses its digits where the cubic is nearly a parabola. */
function parameterAt(powers: Cubic, mw: number): number {
  let [low, high, t] = [0, 1, 0.5];
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const miss = valueAt(powers, t) - mw;
    if (Math.abs(miss) <= 1e-12 * powers[3]) break;
    if (miss > 0) high = t;
    else low = t;
    const next = t - miss / slopeAt(powers, t);
    t = next > low && next < high ? next : (low + high) / 2;
  }
  return t;
}
