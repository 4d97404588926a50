/** Devices that change how soon an answer comes, and never the answer. A study can turn each off to see its worth. */
export const ACCELERATORS = [
  // Each outcome takes the highest plane of its group's solves, in place of the group's mean.
  "shared-duals",
  // Like outcomes are solved one after another, in nodes of 3 to 2,000.
  "outcome-order",
  // A node's first solve starts from its last basis.
  "stored-bases",
  // The kernel's backward solves break ties in favour of the basis at hand, from 24 rows.
  "sticky-ties",
  // One pivot of the kernel exchanges many variables, from 200 rows.
  "long-steps",
  // Rows such as production planes are loaded only once they bind.
  "lazy-rows",
  // Cuts are made near earlier states, and not at the decisions' own.
  "stabilization",
] as const;

export type Accelerator = (typeof ACCELERATORS)[number];

export function acceleratorsWithout(off: readonly Accelerator[] = []): Record<Accelerator, boolean> {
  return Object.fromEntries(ACCELERATORS.map((name) => [name, !off.includes(name)])) as Record<Accelerator, boolean>;
}
