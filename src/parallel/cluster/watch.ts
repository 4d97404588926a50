/** What a run tells its user about the cluster, and when it stops waiting for it. */
import { ForebayError } from "../../common/errors.js";
import { type ClusterOptions, DEFAULT_WAIT_SECONDS } from "./options.js";
import { type Member, refusalsOf } from "./roster.js";
import { BEAT_SECONDS } from "./server.js";
import { VERSION } from "./version.js";

const REMINDER_SECONDS = 30;

/** A command may open hundreds of sessions, and its user need hear the same count only once. */
const threadsToldTo = new WeakMap<object, number>();

export class Watch {
  threads = 0;
  private runCount = 0;
  private refusals: string[] = [];
  /** Counted in beats: the clock would also count the time that this process spends on a long solve of its own. */
  private waitedSeconds = 0;
  private trouble: string | undefined;

  constructor(
    private readonly label: string,
    private readonly options: ClusterOptions,
  ) {}

  see(members: Member[]): void {
    const { onNotice } = this.options;
    const refusals = refusalsOf(members, "worker");
    for (const refusal of refusals) if (!this.refusals.includes(refusal)) onNotice?.(refusal);
    this.refusals = refusals;
    const ours = members.filter(({ version }) => version === VERSION);
    this.runCount = ours.filter(({ role }) => role === "run").length;
    const threads = ours.reduce((sum, member) => sum + member.threads, 0);
    if (threads === this.threads) return;
    this.threads = threads;
    if (!onNotice || threadsToldTo.get(onNotice) === threads) return;
    threadsToldTo.set(onNotice, threads);
    onNotice(`Worker threads at ${this.label}: ${threads}.`);
  }

  /** Called every beat while tasks are out. Throws when it is time to give up. */
  check(isServerSilent: boolean): void {
    const { clusterWait = DEFAULT_WAIT_SECONDS, onNotice, signal } = this.options;
    const trouble = this.troubleOf(isServerSilent);
    if (trouble !== this.trouble) this.waitedSeconds = 0;
    this.trouble = trouble;
    if (!trouble) return;
    signal?.throwIfAborted();
    if (this.waitedSeconds >= clusterWait) {
      const ending = `Gave up after ${clusterWait} s; --cluster-wait allows longer, and --resume goes on from a saved policy.`;
      throw new ForebayError([trouble, ...this.refusals, ending].join("\n"));
    }
    if (this.waitedSeconds % REMINDER_SECONDS === 0) {
      onNotice?.(`${trouble} Waiting up to ${clusterWait - this.waitedSeconds} s.`);
    }
    this.waitedSeconds += BEAT_SECONDS;
  }

  private troubleOf(isServerSilent: boolean): string | undefined {
    if (isServerSilent) return `The Redis server at ${this.label} does not answer.`;
    if (this.threads > 0) return undefined;
    return `No worker of this version is at ${this.label}; start one with "forebay worker --cluster URL".`;
  }
}
