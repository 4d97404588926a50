/** Devices that change how soon an answer comes, and never the answer. A study can turn each off to see its worth. */
export const ACCELERATORS = [
  "shared-duals",
  "outcome-order",
  "stored-bases",
  "sticky-ties",
  "long-steps",
  "lazy-rows",
  "stabilization",
] as const;

export type Accelerator = (typeof ACCELERATORS)[number];

export function acceleratorsWithout(off: readonly Accelerator[] = []): Record<Accelerator, boolean> {
  return Object.fromEntries(ACCELERATORS.map((name) => [name, !off.includes(name)])) as Record<Accelerator, boolean>;
}
