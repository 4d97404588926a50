/** A synthetic plant whose level rises from 100 m to 140 m over 1,000 hm³. */
export function physics({ head, ...changes } = {}) {
  return {
    name: "Dam",
    forebay: { level: { kind: "level", coefficients: [100, 0.04] }, minVolume: 0, maxVolume: 1000 },
    maxMw: 200,
    maxFlow: 100,
    largestSpill: 1000,
    ...changes,
    head: { efficiency: 0.9, headLoss: 0, tailrace: [], units: [], ...head },
  };
}

export const unitGroup = (changes) => ({ count: 1, maxMw: 1000, minFlow: 0, maxFlow: 100, lossFactor: 0, ...changes });
