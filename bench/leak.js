/**
 * Memory over ten minutes on a synthetic system. `leak` trains one policy, whose cuts must grow. `leak repeated` trains
 * and simulates a small policy again and again on the same workers, where nothing may.
 */
import { simulate } from "../dist/src/engine/simulation/simulate.js";
import { train } from "../dist/src/engine/train.js";
import { loadInput } from "../dist/src/jobs/input/input.js";
import { withSession } from "../dist/src/parallel/session.js";
import { BASE_SYSTEM, writeSystem } from "./support-system.js";
import { table } from "./support.js";

const MINUTES = 10;
const mib = (bytes) => Math.round(bytes / 2 ** 20);

/** Returns a function that prints a row if another minute has passed, and says whether the time is up. */
function minuteTable(title, ...columns) {
  const row = table(title, "Minutes", ...columns, "Resident, MiB");
  const start = performance.now();
  let minutes = 1;
  return (...cells) => {
    if (performance.now() - start >= 60_000 * minutes) row(minutes++, ...cells, mib(process.memoryUsage.rss()));
    return minutes > MINUTES;
  };
}

async function trainOnce(session) {
  const isOver = minuteTable("One long training", "Iterations", "Cut log, MiB");
  const onOutlook = (outlook) => {
    const { last } = outlook();
    if (last) isOver(last.iteration, mib(8 * last.cutLogLength));
  };
  await train(session, { onOutlook, timeLimitSeconds: 60 * MINUTES });
}

async function trainRepeatedly(session) {
  const isOver = minuteTable("Training and simulating again and again", "Policies");
  for (let policies = 0; !isOver(policies); policies++) {
    const { policy } = await train(session, { iterations: 300, groupsOutcomes: true, seed: policies });
    await simulate(session, policy, { count: 200 });
  }
}

const { program } = await loadInput(await writeSystem("leak", BASE_SYSTEM));
await withSession(program, { workers: 2 }, process.argv[2] === "repeated" ? trainRepeatedly : trainOnce);
