/** Who is on the server. Every version reads this one key, so its name and its entries must never change. */
import { randomUUID } from "node:crypto";
import { hostname } from "node:os";
import type { Redis } from "ioredis";
import { z } from "zod";
import { KEY_SECONDS, PREFIX } from "./server.js";
import { VERSION } from "./version.js";

const ROSTER_KEY = `${PREFIX}:roster`;
const ABSENT_AFTER_SECONDS = 10;

const shownText = z.string().regex(/^[^\p{Cc}]{0,255}$/u);
const memberSchema = z.object({
  id: z.string(),
  role: z.enum(["run", "worker"]),
  host: shownText,
  version: shownText,
  threads: z.int().min(0).max(1024),
});

export type Member = z.infer<typeof memberSchema>;

export class Roster {
  private readonly entry: string;
  private hasLeft = false;

  constructor(
    private readonly redis: Redis,
    role: Member["role"],
    threads = 0,
  ) {
    this.entry = JSON.stringify({ id: randomUUID(), role, host: hostname(), version: VERSION, threads });
  }

  /** Says that we are here, and returns everyone who is. Only the server's clock is used. */
  async attend(): Promise<Member[]> {
    const { redis } = this;
    const now = Number((await redis.time())[0]);
    if (this.hasLeft) return [];
    const [, , , entries] = await Promise.all([
      redis.zadd(ROSTER_KEY, now, this.entry),
      redis.expire(ROSTER_KEY, KEY_SECONDS),
      redis.zremrangebyscore(ROSTER_KEY, "-inf", now - ABSENT_AFTER_SECONDS),
      redis.zrangebyscore(ROSTER_KEY, "-inf", "+inf"),
    ]);
    return entries.flatMap(readMember);
  }

  async leave(): Promise<void> {
    this.hasLeft = true;
    await this.redis.zrem(ROSTER_KEY, this.entry);
  }
}

function readMember(entry: string): Member[] {
  try {
    return [memberSchema.parse(JSON.parse(entry))];
  } catch {
    return [];
  }
}

/** A sentence for each machine whose runs, or workers, are of another version. */
export function refusalsOf(members: Member[], role: Member["role"]): string[] {
  const sentences = members
    .filter((member) => member.role === role && member.version !== VERSION)
    .map(({ host, version }) => `A ${role} on ${host} is refused: its version is ${version}, and ours is ${VERSION}.`);
  return [...new Set(sentences)];
}
