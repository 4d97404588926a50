/** Progress on standard error: one live line on a terminal, and plain lines in a pipe. */
import { ForebayError } from "../common/errors.js";
import { percent, relativeGap } from "../engine/verdict.js";
import type { Outlook } from "../engine/progress.js";
import { formatNumber, wrappedForTerminal } from "./print.js";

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

  readonly onOutlook = (outlook: () => Outlook): void => this.show(() => describeOutlook(outlook()));

  readonly onNotice = (notice: string): void => {
    this.clear();
    console.error(wrappedForTerminal(notice));
  };

  clear(): void {
    if (this.isShowing) process.stderr.write("\r\x1b[K");
    this.isShowing = false;
  }
}

export function describeOutlook(outlook: Outlook): string {
  const { last, seconds, estimatedGap, awaitsCorrection, isCorrecting, secondsLeft } = outlook;
  const gap = last ? relativeGap(last) : Infinity;
  return [
    `Iteration ${last?.iteration ?? 0}`,
    `bound ${last && Number.isFinite(last.bound) ? formatNumber(last.bound) : "none yet"}`,
    ...(gap < Infinity
      ? [`proven gap ${percent(gap)}`]
      : estimatedGap === undefined
        ? []
        : [`gap about ${percent(estimatedGap)}${awaitsCorrection ? " before the correction" : ""}`]),
    ...(isCorrecting ? ["fitting the correction"] : []),
    `${seconds.toFixed(1)} s${secondsLeft === undefined ? "" : `, up to ${Math.ceil(secondsLeft)} s left`}`,
  ].join("   ");
}

/** Runs a job with a progress line. The first Ctrl-C asks it to stop cleanly, and the second ends the process. */
export async function withProgress<Result>(
  job: (hooks: Pick<ProgressLine, "show" | "onOutlook" | "onNotice"> & { signal: AbortSignal }) => Promise<Result>,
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
      onOutlook: line.onOutlook,
      onNotice: line.onNotice,
      signal: controller.signal,
    });
  } finally {
    stopListening();
    line.clear();
  }
}
