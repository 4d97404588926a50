/** The connection to Redis, and the queue that the runs and workers of one version share on it. */
import { isIP } from "node:net";
import { Redis } from "ioredis";
import { ForebayError, InputError } from "../../common/errors.js";
import { type Address, parseAddress, PASSWORD_VARIABLE } from "./options.js";
import { VERSION } from "./version.js";

export const PREFIX = "forebay";
export const QUEUE_NAME = `tasks-${VERSION}`;
/** How long a key outlives the last process that cared for it. */
export const KEY_SECONDS = 600;
/** Runs and workers renew their keys and look at each other this often. */
export const BEAT_SECONDS = 1;
const ANSWER_SECONDS = 15;
const RECONNECT_MILLISECONDS = 500;
/** BullMQ gives these no lifetime of its own. */
const QUEUE_KEYS = ["wait", "active", "stalled", "marker", "events", "meta", "id"];

export class Server {
  readonly redis: Redis;
  readonly label: string;
  private readonly password: string | undefined;

  private constructor({ label, host, port, database, usesTls, username, password }: Address) {
    this.label = label;
    this.password = password;
    this.redis = new Redis({
      host,
      port,
      db: database,
      username,
      password,
      tls: usesTls ? { servername: isIP(host) ? undefined : host } : undefined,
      protocol: 2,
      lazyConnect: true,
      keepAlive: 10_000,
      disconnectTimeout: 100,
      // Commands wait for a lost server; how long is for the caller to decide.
      maxRetriesPerRequest: null,
      retryStrategy: () => RECONNECT_MILLISECONDS,
    });
  }

  static async connect(url: string): Promise<Server> {
    const server = new Server(parseAddress(url));
    const { redis } = server;
    // The listener stays, so that ioredis prints no later error itself.
    const refusal = new Promise<never>((_, reject) => redis.on("error", reject));
    try {
      await inTime(Promise.race([refusal, redis.connect().then(() => redis.ping())]));
      return server;
    } catch (error) {
      redis.disconnect();
      throw server.explainRefusal(error);
    }
  }

  get isConnected(): boolean {
    return this.redis.status === "ready";
  }

  async renewQueueKeys(): Promise<void> {
    await Promise.all(QUEUE_KEYS.map((key) => this.redis.expire(`${PREFIX}:${QUEUE_NAME}:${key}`, KEY_SECONDS)));
  }

  /** An error of ioredis carries its command, password and all, so only this text of it may go further. */
  reasonOf(error: unknown): string {
    const { message, code } = error as NodeJS.ErrnoException;
    const reason = message || code || "no reason given";
    return this.password ? reason.replaceAll(this.password, "***") : reason;
  }

  failure(error: unknown): ForebayError {
    if (error instanceof ForebayError) return error;
    return new ForebayError(`The Redis server at ${this.label} failed: ${this.reasonOf(error)}`);
  }

  /** Tidies up if the server is there to hear it. What is left behind expires. */
  async close(tidy: () => Promise<unknown>): Promise<void> {
    if (this.isConnected) await inTime(tidy()).catch(() => {});
    this.redis.disconnect();
  }

  private explainRefusal(error: unknown): ForebayError {
    if (/NOAUTH|WRONGPASS|invalid password/.test((error as Error).message)) {
      const fault = this.password ? "refused the user or password" : "needs a password";
      return new InputError(`The Redis server at ${this.label} ${fault}. Give it in the URL or ${PASSWORD_VARIABLE}.`);
    }
    const reason = this.reasonOf(error);
    const mend = /certificate/i.test(reason)
      ? "To trust a private authority, name its certificate file in NODE_EXTRA_CA_CERTS."
      : "Check that it is running, and that the URL begins with rediss:// if and only if it uses TLS.";
    return new ForebayError(`Cannot reach the Redis server at ${this.label} (${reason}). ${mend}`);
  }
}

/** Rejects if the server takes far longer than any live one would. */
export async function inTime<Result>(answer: Promise<Result>): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`no answer in ${ANSWER_SECONDS} s`)), 1000 * ANSWER_SECONDS);
  });
  return Promise.race([answer, late]).finally(() => clearTimeout(timer));
}
