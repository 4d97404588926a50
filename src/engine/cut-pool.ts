import { withRoom } from "../common/arrays.js";
import { FEASIBILITY, PlanePool } from "../lp/plane-pool.js";

const SAME_STATE = 1e-7;

/**
 * One future's scaled cuts, with level-1 selection: a cut is selected while it is the highest of its part at some state
 * where a cut of that part was made. Selection is a function of the cuts and their order alone.
 */
export class CutPool extends PlanePool {
  /** The cuts that came from the log; any after them belong to the running task. */
  loggedCount = 0;
  /** The scaled state that a sweep over merged runs planned to leave here. */
  plan: Float64Array | undefined;
  /** The cuts that selection has seen. */
  private rankedCount = 0;
  /** By cut: the state where it was made, the highest cut there, and that cut's value. */
  private states = new Float64Array(0);
  private champions = new Int32Array(0);
  private championValues = new Float64Array(0);
  private winCounts = new Int32Array(0);

  constructor(
    width: number,
    /** The probability of each part. */
    readonly partShares: Float64Array,
  ) {
    super(width);
  }

  addLogged(key: number, part: number, intercept: number, slopes: Float64Array, state: Float64Array): void {
    this.add(key, part, intercept, slopes);
    this.states = withRoom(this.states, this.count * this.width);
    this.states.set(state, this.loggedCount++ * this.width);
  }

  hasCutFor(part: number): boolean {
    const first = this.parts.indexOf(part);
    return first >= 0 && first < this.count;
  }

  /** Whether a logged cut was made at this state, give or take rounding. */
  hasState(state: Float64Array): boolean {
    for (let cut = this.loggedCount - 1; cut >= 0; cut--) {
      if (state.every((value, axis) => Math.abs(value - this.states[cut * this.width + axis]) <= SAME_STATE))
        return true;
    }
    return false;
  }

  /** The highest cut of each part at a state; −∞ where there is none. */
  heightsAt(state: Float64Array): Float64Array {
    const heights = new Float64Array(this.partShares.length).fill(-Infinity);
    for (let cut = 0; cut < this.count; cut++) {
      const part = this.parts[cut];
      if (part !== FEASIBILITY) heights[part] = Math.max(heights[part], this.valueAt(cut, state));
    }
    return heights;
  }

  /** Brings the selection up to date. The task's own cuts are always selected. */
  select(): void {
    if (this.rankedCount === this.loggedCount) return;
    this.champions = withRoom(this.champions, this.loggedCount);
    this.championValues = withRoom(this.championValues, this.loggedCount);
    this.winCounts = withRoom(this.winCounts, this.loggedCount);
    while (this.rankedCount < this.loggedCount) this.rank(this.rankedCount++);
    this.selectedCount = 0;
    for (let cut = 0; cut < this.count; cut++) {
      if (cut >= this.loggedCount || this.winCounts[cut] > 0) this.selected[this.selectedCount++] = cut;
    }
  }

  private rank(cut: number): void {
    const { parts, states, champions, championValues, winCounts, width } = this;
    champions[cut] = cut;
    championValues[cut] = this.valueAt(cut, states, cut * width);
    winCounts[cut] = 1;
    if (parts[cut] === FEASIBILITY) return;
    const crown = (winner: number, at: number) => {
      const value = this.valueAt(winner, states, at * width);
      if (value <= championValues[at]) return;
      winCounts[champions[at]]--;
      winCounts[winner]++;
      champions[at] = winner;
      championValues[at] = value;
    };
    for (let other = 0; other < cut; other++) {
      if (parts[other] !== parts[cut]) continue;
      crown(cut, other);
      crown(other, cut);
    }
  }
}
