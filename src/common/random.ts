import seedrandom from "seedrandom";

/** Uniform on [0, 1). */
export type Random = () => number;

/** A stream that depends on the seed and the labels alone, so work can be split and repeated freely. */
export function randomStream(seed: number, ...labels: (string | number)[]): Random {
  return seedrandom.alea([seed, ...labels].join("/"));
}

/** Draws an index with the given probabilities; one of probability 0 is never drawn. */
export function drawIndex(probabilities: ArrayLike<number>, random: Random): number {
  let remaining = random();
  let lastPossible = 0;
  for (let index = 0; index < probabilities.length; index++) {
    if (probabilities[index] <= 0) continue;
    remaining -= probabilities[index];
    if (remaining < 0) return index;
    lastPossible = index;
  }
  return lastPossible;
}

export function drawStandardNormal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}
