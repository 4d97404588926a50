/** What a simulation lost in the network, and what of that it burnt: a linear program may waste a surplus in losses. */
import { significant } from "../../common/figures.js";
import { hasLosses } from "../../hydro/grid-system.js";
import type { Operation } from "../../hydro/operation.js";
import type { StudyModel } from "../../hydro/translate.js";
import type { Losses } from "./summary.js";

/** Per MWh burnt; a price nearer to 0 is the solver's tolerance. */
const LEAST_PRICE = 1e-4;
/** Of the exact losses: pieces that miss them by more are too coarse for the flows. */
const MOST_PIECE_ERROR = 0.2;

export function canBurn({ layouts }: StudyModel): boolean {
  const { largest } = layouts[0].whole;
  return hasLosses(largest) || Boolean(largest.batteries?.length);
}

export class LossMeter {
  private readonly totals = { meanMwh: 0, pieceErrorMwh: 0, burntMwh: 0, burntValue: 0 };
  private readonly isNeeded: boolean;
  private paths = 0;
  private pathsBurning = 0;
  private isBurning = false;

  constructor(model: StudyModel) {
    this.isNeeded = canBurn(model);
  }

  addStage(operation: Operation, probability = 1): void {
    if (!this.isNeeded) return;
    const { lossMw, burntMw, lineExcessMw, marginalCost, blockHours, weight } = operation;
    const { totals } = this;
    const hoursAt = (entry: number) => probability * blockHours[entry % blockHours.length];
    lineExcessMw.forEach((mw, entry) => (totals.pieceErrorMwh += mw * hoursAt(entry)));
    lossMw.forEach((mw, entry) => {
      totals.meanMwh += mw * hoursAt(entry);
      if (!(burntMw[entry] * hoursAt(entry) > 0)) return;
      totals.burntMwh += burntMw[entry] * hoursAt(entry);
      totals.burntValue -= weight * marginalCost[entry] * burntMw[entry] * hoursAt(entry);
      this.isBurning = true;
    });
  }

  endPath(): void {
    this.paths++;
    this.pathsBurning += Number(this.isBurning);
    this.isBurning = false;
  }

  /** Undefined for a case that can lose nothing. */
  result(): Losses | undefined {
    if (!this.isNeeded) return undefined;
    const means = Object.entries(this.totals).map(([key, total]) => [key, total / this.paths]);
    return { ...(Object.fromEntries(means) as LossMeter["totals"]), burntProbability: this.pathsBurning / this.paths };
  }
}

export function lossWarnings(losses: Losses | undefined): string[] {
  if (!losses) return [];
  const { meanMwh, pieceErrorMwh, burntMwh, burntValue } = losses;
  const warnings: string[] = [];
  if (burntMwh > 0) {
    const effect =
      burntValue > LEAST_PRICE * burntMwh
        ? `At the negative prices there, that lowers the cost by about ${significant(burntValue)} or more. Look for minimum ` +
          "outputs, spill costs or negative prices that leave the surplus no free way out."
        : "It was worth nothing, so the cost stands, but that much more would really be spilled or curtailed.";
    warnings.push(`Surplus power is burnt in losses: ${significant(burntMwh)} MWh on average. ${effect}`);
  }
  if (Math.abs(pieceErrorMwh) > MOST_PIECE_ERROR * (meanMwh - pieceErrorMwh) + 1) {
    warnings.push(
      `The lines' piecewise-linear losses ${pieceErrorMwh > 0 ? "overstate" : "understate"} the exact ones by ` +
        `${significant(Math.abs(pieceErrorMwh))} MWh, of ${significant(meanMwh)} lost in all. The pieces span each line's ` +
        "max_mw: lower it where it is far above the flow.",
    );
  }
  return warnings;
}

/** The same for a plan over a whole tree. */
export function plannedLossWarnings(model: StudyModel, nodes: { operation: Operation; probability: number }[]) {
  const meter = new LossMeter(model);
  for (const { operation, probability } of nodes) meter.addStage(operation, probability);
  meter.endPath();
  return lossWarnings(meter.result());
}
