import { CutLog } from "./cuts/cut-log.js";
import type { Policy } from "./policy.js";

/** Training works in place, so whoever keeps a policy hands it a copy. */
export function copyPolicy(policy: Policy): Policy {
  const cuts = new CutLog(policy.cuts.partLimit);
  cuts.append(policy.cuts.contents());
  return { ...policy, cuts, history: policy.history.map((record) => ({ ...record })), lanes: new Map(policy.lanes) };
}
