/** Progress on standard error: one live line on a terminal, and plain lines in a pipe. */
import { ForebayError } from "../common/errors.js";
import { percent, relativeGap } from "../engine/verdict.js";
import type { Progress } from "../engine/training-options.js";
import { formatNumber } from "./print.js";

const TERMINAL_MILLISECONDS = 100;
const PIPE_MILLISECONDS = 2000;

export class ProgressLine {
  private shownAt = -Infinity;
  private isShowing = false;

  /** The text is made only if it will be shown. */
  readonly show = (text: () => string): void => {
    const { stderr } = process;
    if (performance.now() - this.shownAt < (stderr.isTTY ? TERMINAL_MILLISECONDS : PIPE_MILLISECONDS)) return;
    this.shownAt = performance.now();
    this.isShowing = stderr.isTTY;
    stderr.write(stderr.isTTY ? `\r${text().slice(0, (stderr.columns || 80) - 1)}\x1b[K` : `${text()}\n`);
  };

  readonly onIteration = (progress: Progress): void => this.show(() => describeIteration(progress));

  readonly onNotice = (notice: string): void => {
    this.clear();
    console.error(notice);
  };

  clear(): void {
    if (this.isShowing) process.stderr.write("\r\x1b[K");
    this.isShowing = false;
  }
}

export function describeIteration(progress: Progress): string {
  const { iteration, bound, solves, seconds } = progress;
  const gap = relativeGap(progress);
  return [
    `Iteration ${iteration}`,
    `bound ${Number.isFinite(bound) ? formatNumber(bound) : "none yet"}`,
    ...(gap < Infinity ? [`proven gap ${percent(gap)}`] : []),
    `${formatNumber(solves)} solves`,
    `${seconds.toFixed(1)} s`,
  ].join("   ");
}

/** Runs a job with a progress line. The first Ctrl-C asks it to stop cleanly, and the second ends the process. */
export async function withProgress<Result>(
  job: (hooks: Pick<ProgressLine, "show" | "onIteration" | "onNotice"> & { signal: AbortSignal }) => Promise<Result>,
): Promise<Result> {
  const line = new ProgressLine();
  const controller = new AbortController();
  const signals = ["SIGINT", "SIGTERM"] as const;
  const stopListening = () => signals.forEach((signal) => process.off(signal, interrupt));
  const interrupt = () => {
    stopListening();
    line.onNotice("Stopping; press Ctrl-C again to quit at once.");
    controller.abort(new ForebayError("Interrupted."));
  };
  for (const signal of signals) process.on(signal, interrupt);
  try {
    return await job({
      show: line.show,
      onIteration: line.onIteration,
      onNotice: line.onNotice,
      signal: controller.signal,
    });
  } finally {
    stopListening();
    line.clear();
  }
}
