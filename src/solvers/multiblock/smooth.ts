/**
 * A function of two arguments, made smooth: the quadratic B-spline on its values over a grid of the given steps. That
 * keeps its sign and its direction along each axis. Each value is worked out when first needed.
 */
export function smoothed(
  valueAt: (x: number, y: number) => number,
  xStep: number,
  yStep: number,
): (x: number, y: number) => number {
  const known = new Map<string, number>();
  const node = (column: number, row: number) => {
    const key = `${column} ${row}`;
    const value = known.get(key) ?? valueAt(column * xStep, row * yStep);
    known.set(key, value);
    return value;
  };
  return (x, y) => {
    let total = 0;
    for (const [column, across] of weightsAt(x / xStep)) {
      for (const [row, along] of weightsAt(y / yStep)) total += across * along * node(column, row);
    }
    return total;
  };
}

function weightsAt(position: number): [node: number, weight: number][] {
  const nearest = Math.round(position);
  const offset = position - nearest;
  return [
    [nearest - 1, (0.5 - offset) ** 2 / 2],
    [nearest, 0.75 - offset ** 2],
    [nearest + 1, (0.5 + offset) ** 2 / 2],
  ];
}
