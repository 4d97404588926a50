import type { Policy } from "./policy.js";

/** Training works in place, so whoever keeps a policy hands it a copy. */
export function copyPolicy(policy: Policy): Policy {
  const history = policy.history.map((record) => ({ ...record }));
  return { ...policy, cuts: policy.cuts.fork(), history, lanes: new Map(policy.lanes) };
}
