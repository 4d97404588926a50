import type { Blocks } from "./blocks.js";
import type { Deck } from "./deck.js";
import type { General } from "./general.js";
import type { PenaltyOf } from "./penalties.js";
import type { Areas } from "./system.js";
import type { Timeline } from "./timeline.js";

/** What every part of the conversion reads from. */
export interface Source {
  deck: Deck;
  general: General;
  timeline: Timeline;
  areas: Areas;
  blocks: Blocks;
  penaltyOf: PenaltyOf;
  /** Of the dearest tier, per MWh. */
  deficitCost: number;
}
