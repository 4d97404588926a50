/** Takes a point, and writes its gradient into `slopes` where that is given. */
export type Smooth = (point: readonly number[], slopes?: number[]) => number;

/** A search moves on, so old values are dropped rather than kept for every unit of every stage. */
const MOST_NODES = 200;

/**
 * A function of a few arguments, made smooth: the quadratic B-spline on its values over a grid of the given steps. That
 * keeps its sign and its direction along each axis. Each value is worked out when first needed.
 */
export function smoothed(valueAt: (point: number[]) => number, steps: readonly number[]): Smooth {
  const known = new Map<string, number>();
  const corners = 3 ** steps.length;
  const offsetOf = (corner: number, axis: number) => Math.floor(corner / 3 ** axis) % 3;
  const offsets = Array.from({ length: corners }, (_, corner) => steps.map((_, axis) => offsetOf(corner, axis)));
  const valuesAround = (nearest: number[]) =>
    offsets.map((offset) => {
      const node = nearest.map((index, axis) => index + offset[axis] - 1);
      const key = node.join();
      const value = known.get(key) ?? valueAt(node.map((index, axis) => index * steps[axis]));
      known.set(key, value);
      return value;
    });
  const cells = new Map<string, number[]>();
  return (point, slopes) => {
    const nearest = point.map((position, axis) => Math.round(position / steps[axis]));
    if (known.size > MOST_NODES) for (const memory of [known, cells]) memory.clear();
    const key = nearest.join();
    const values = cells.get(key) ?? valuesAround(nearest);
    cells.set(key, values);
    const away = point.map((position, axis) => position / steps[axis] - nearest[axis]);
    const weights = away.map((offset) => [(0.5 - offset) ** 2 / 2, 0.75 - offset ** 2, (0.5 + offset) ** 2 / 2]);
    const blend = (byAxis: number[][]) =>
      values.reduce(
        (total, value, corner) => total + byAxis.reduce((part, own, axis) => part * own[offsets[corner][axis]], value),
        0,
      );
    if (slopes) {
      away.forEach(
        (offset, axis) =>
          (slopes[axis] = blend(weights.with(axis, [offset - 0.5, -2 * offset, offset + 0.5])) / steps[axis]),
      );
    }
    return blend(weights);
  };
}
