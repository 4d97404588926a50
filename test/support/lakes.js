import { randomStream } from "../../dist/src/common/random.js";
import { chain } from "./programs.js";

/** Synthetic lakes of several sizes that serve one demand, with a steep merit order, pooled by their stored energy. */
export function lakes({ lakeCount = 10, stages = 12, outcomeCount = 12, risk } = {}) {
  const random = randomStream(1, "lakes");
  const sizes = Array.from({ length: lakeCount }, (_, lake) => 20 + (80 * lake) / lakeCount);
  const describe = (builder) => {
    const incoming = sizes.map(() => builder.addColumn("volume before"));
    const outgoing = sizes.map((upper) => builder.addColumn("volume", { upper }));
    const releases = sizes.map(() => builder.addColumn("release", { upper: 16 }));
    const targets = sizes.map((_, lake) => {
      const leaving = [outgoing[lake], releases[lake], builder.addColumn("spill")].map((column) => [column, 1]);
      return { kind: "rightSide", row: builder.addRow("water", [...leaving, [incoming[lake], -1]], { equals: 0 }) };
    });
    const thermals = [10, 20, 40, 80, 500].map((cost) =>
      builder.addColumn("thermal", { cost, upper: cost < 500 ? lakeCount : Infinity }),
    );
    builder.addRow(
      "demand",
      [...releases, ...thermals].map((column) => [column, 1]),
      { equals: 13 * lakeCount },
    );
    const outcomes = Array.from({ length: outcomeCount }, () => 2 + 16 * random()).map((wetness) =>
      sizes.map(() => wetness * (0.3 + 1.4 * random())),
    );
    return { incoming, outgoing, targets, outcomes };
  };
  const program = chain(
    stages,
    sizes.map((size) => size / 4),
    describe,
    { risk },
  );
  return { ...program, statePool: sizes.map(() => 1) };
}
