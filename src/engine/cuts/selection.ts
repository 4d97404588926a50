/**
 * Drops the older cuts that are not the highest at any of the states where those were made. Searches, memory and files then
 * follow the cuts that matter. Any subset of valid cuts is valid, and a cut that is needed again is made again.
 */
import type { Session } from "../session.js";
import { CutIndex } from "./cut-index.js";
import { CutLog, sizeAt } from "./cut-log.js";

export async function selectCuts(session: Session, log: CutLog, lastOldIteration: number, signal?: AbortSignal) {
  const view = log.view();
  const results = await Promise.all(
    session.prepared.graph.costsToGo.map((_, costToGo) =>
      session.run("selection", { view, costToGo, lastOldIteration }, signal),
    ),
  );
  const selected = new CutLog(log.partLimit);
  const index = new CutIndex();
  index.follow(view);
  results.forEach(({ dropped }, costToGo) => {
    let [place, next] = [0, 0];
    index.forEach(costToGo, (numbers, at) => {
      if (place++ === dropped[next]) next++;
      else selected.append(numbers.subarray(at, at + sizeAt(numbers, at)));
    });
  });
  return selected;
}
