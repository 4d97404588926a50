/** What a gap between the bound and the policy's value leaves open about the measures. */

interface Values extends Record<"rp" | "ws" | "eev" | "replanning", number | null> {
  intervals: { ws?: { low: number; high: number } };
}

export interface OpenRanges {
  /** Where the policy is not proven optimal: the least and most that each gain can be, wherever the optimum lies. */
  ranges: Partial<Record<string, [least: number, most: number]>>;
  /** The far end of the wait-and-see interval, where that is a better bound on the optimum than the cuts give. */
  statisticalBound?: number;
}

/**
 * The optimum lies between the bound and the policy's value, and the gains are measured against the policy's end of
 * that. No policy beats perfect foresight, so the wait-and-see value is a bound too, though only a statistical one.
 */
export function openRanges(values: Values, bound: number, sign: number): OpenRanges {
  const { rp, ws, eev, replanning, intervals } = values;
  if (rp === null) return { ranges: {} };
  const foreseen = intervals.ws && (sign > 0 ? intervals.ws.low : intervals.ws.high);
  const isBetter = foreseen !== undefined && sign * foreseen > sign * bound;
  const best = isBetter ? foreseen : bound;
  const statistical = isBetter ? { statisticalBound: foreseen } : {};
  const [least, most] = [sign * best, sign * rp];
  // A sample whose mean falls beyond the bound says nothing of the gap, and a range of one point would read as none.
  if (least > most) return { ranges: {}, ...statistical };
  const range = (low: number, high: number): [number, number] => [Math.max(0, low), Math.max(0, high)];
  return {
    ranges: {
      ...(ws !== null && { evpi: range(least - sign * ws, most - sign * ws) }),
      // EEV is itself a policy's value after stage 1, so all of VSS may be that policy's shortfall.
      ...(eev !== null && { vss: range(0, sign * eev - least) }),
      ...(replanning !== null && { vsp: range(sign * replanning - most, sign * replanning - least) }),
    },
    ...statistical,
  };
}
