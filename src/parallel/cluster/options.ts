/** What the user says about a cluster. Nothing here loads BullMQ or ioredis. */
import { InputError } from "../../common/errors.js";

export const PASSWORD_VARIABLE = "FOREBAY_CLUSTER_PASSWORD";
export const DEFAULT_WAIT_SECONDS = 60;
const REDIS_PORT = 6379;

export interface ClusterOptions {
  /** The Redis server that the workers watch: `redis://[user:password@]host[:port][/database]`, or `rediss://`. */
  cluster: string;
  /** Seconds to wait for a worker, or for a lost server, before giving up; default 60. */
  clusterWait?: number;
  onNotice?: (notice: string) => void;
  signal?: AbortSignal;
}

export interface Address {
  /** Without user or password, so it may be shown. */
  label: string;
  host: string;
  port: number;
  database: number;
  usesTls: boolean;
  username?: string;
  password?: string;
}

/** The error never repeats the text, since a mistyped URL may hold its password anywhere. */
export function parseAddress(text: string, environment = process.env): Address {
  const url = URL.parse(text);
  const isRedis = url && ["redis:", "rediss:"].includes(url.protocol) && url.hostname !== "";
  if (!isRedis || !/^(\/\d{0,5})?$/.test(url.pathname + url.search + url.hash)) throw badAddress();
  const port = Number(url.port || REDIS_PORT);
  const database = Number(url.pathname.slice(1));
  return {
    label: `${url.protocol}//${url.hostname}:${port}${database ? `/${database}` : ""}`,
    host: url.hostname.replace(/^\[|\]$/g, ""),
    port,
    database,
    usesTls: url.protocol === "rediss:",
    username: unescapeSecret(url.username) || undefined,
    password: unescapeSecret(url.password) || environment[PASSWORD_VARIABLE] || undefined,
  };
}

function unescapeSecret(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw badAddress();
  }
}

function badAddress(): InputError {
  return new InputError(
    "Write --cluster as redis://[user:password@]host[:port][/database], or rediss://… for TLS. " +
      `Percent-encode any of / ? # % in the password, or give it in ${PASSWORD_VARIABLE}.`,
  );
}

/** For a message that may repeat a word of the command line. */
export function hidePasswords(text: string): string {
  return text.replace(/(rediss?:\/*).*@/gi, "$1***@");
}

/** Loads a module that imports the optional packages. */
export async function needingPeers<Module>(loading: Promise<Module>): Promise<Module> {
  try {
    return await loading;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== "ERR_MODULE_NOT_FOUND" || !/'(bullmq|ioredis)'/.test(message)) throw error;
    throw new InputError("--cluster needs two optional packages. Add them beside forebay: npm install bullmq ioredis");
  }
}
