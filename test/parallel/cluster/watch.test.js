import { expect, test } from "vitest";
import { VERSION } from "../../../dist/src/parallel/cluster/version.js";
import { Watch } from "../../../dist/src/parallel/cluster/watch.js";

function watching(threads, options) {
  const notices = [];
  const watch = new Watch("redis://server:1", { ...options, onNotice: (notice) => notices.push(notice) });
  watch.see([{ role: "worker", host: "a", version: VERSION, threads }]);
  return { watch, notices };
}

test("a server that comes back starts the wait afresh", () => {
  const { watch } = watching(1, { clusterWait: 2 });
  for (const isSilent of [true, true, false, true, true]) watch.check(isSilent);
  expect(() => watch.check(true)).toThrow(/does not answer.\nGave up after 2 s/);
});

test("an interrupted run does not wait for a worker", () => {
  const { watch } = watching(0, { signal: AbortSignal.abort(new Error("Interrupted.")) });
  expect(() => watch.check(false)).toThrow("Interrupted.");
});

test("the count of threads is told once to a command, however many sessions it opens", () => {
  const notices = [];
  const options = { onNotice: (notice) => notices.push(notice) };
  for (const threads of [4, 4, 6]) new Watch("here", options).see([{ role: "worker", version: VERSION, threads }]);
  expect(notices).toEqual(["Worker threads at here: 4.", "Worker threads at here: 6."]);
});
