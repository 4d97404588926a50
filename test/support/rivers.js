import { randomStream } from "../../dist/src/common/random.js";
import { chain } from "./programs.js";

const BLOCK_SHARES = [0.25, 0.5, 0.25];
const PLANTS_PER_RIVER = 4;

/**
 * A synthetic chain whose stages are large and sparse, with a few rows that tie them together: rivers of four plants,
 * some under a reservoir, serving three load blocks that tie for the water. Every second plant has lazy planes.
 */
export function rivers({ riverCount = 26, reservoirCount = 3, stages = 2, outcomeCount = 6, seed = 1 } = {}) {
  const random = randomStream(seed, "rivers");
  const between = (least, most) => least + random() * (most - least);
  const list = (count, make) => Array.from({ length: count }, (_, index) => make(index));
  const plants = list(riverCount * PLANTS_PER_RIVER, () => ({
    maxFlow: between(5, 60),
    mwPerFlow: between(0.3, 1.5),
  }));
  const demand = 0.55 * plants.reduce((sum, { maxFlow, mwPerFlow }) => sum + maxFlow * mwPerFlow, 0);

  const describe = (builder) => {
    const incoming = list(reservoirCount, () => builder.addColumn("volume before"));
    const outgoing = list(reservoirCount, () => builder.addColumn("volume", { upper: 40 }));
    const supplies = BLOCK_SHARES.map((share) =>
      list(6, (unit) => {
        const upper = unit < 5 ? demand / 12 : Infinity;
        return [builder.addColumn("thermal", { upper, cost: share * 10 * 2 ** unit }), 1];
      }),
    );
    let upstream = [];
    const targets = plants.map(({ maxFlow, mwPerFlow }, plant) => {
      const river = Math.floor(plant / PLANTS_PER_RIVER);
      const releases = BLOCK_SHARES.map((share, block) => {
        const flow = builder.addColumn("flow", { upper: maxFlow });
        if (plant % 2 === 1) supplies[block].push([flow, mwPerFlow]);
        else supplies[block].push([addPlanes(builder, flow, outgoing[river % reservoirCount], maxFlow, mwPerFlow), 1]);
        return [flow, share];
      });
      releases.push([builder.addColumn("spill"), 1]);
      const arriving = plant % PLANTS_PER_RIVER === 0 ? [] : upstream.map(([column, share]) => [column, -share]);
      if (arriving.length === 0 && river < reservoirCount) arriving.push([outgoing[river], 1], [incoming[river], -1]);
      upstream = releases;
      return { kind: "rightSide", row: builder.addRow("water", [...releases, ...arriving], { equals: 0 }) };
    });
    supplies.forEach((terms, block) => builder.addRow("demand", terms, { equals: demand * (1.1 - 0.1 * block) }));
    const outcomes = list(outcomeCount, () => between(2, 9)).map((wetness) =>
      plants.map(() => wetness * between(0.3, 1.7)),
    );
    return { incoming, outgoing, targets, outcomes };
  };
  return chain(
    stages,
    list(reservoirCount, () => 15),
    describe,
  );
}

/** Returns the column of the plant's output. */
function addPlanes(builder, flow, volume, maxFlow, mwPerFlow) {
  const output = builder.addColumn("output", { upper: maxFlow * mwPerFlow });
  [1, 0.8, 0.5].forEach((slope, plane) => {
    const terms = [
      [output, 1],
      [flow, -slope * mwPerFlow],
      [volume, -0.02 * plane],
    ];
    builder.addRow("plane", terms, { upper: [0, 0.06, 0.25][plane] * maxFlow * mwPerFlow, lazy: true });
  });
  return output;
}
