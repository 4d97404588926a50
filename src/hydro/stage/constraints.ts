/** The user's own limits on weighted sums. They add up what the stage reports, so call this once all of that is there. */
import { asLimit, type Term } from "../../lp/linear-program.js";
import { sourceOf, unitsOf, watchedOutlets } from "../constraint-terms.js";
import { BLOCK_QUANTITIES, STAGE_QUANTITIES, type Quantity } from "../quantities.js";
import { reservoirAreas } from "../reservoir-areas.js";
import type { Constraint, ConstraintTerm, PowerSystem } from "../system.js";
import type { Reading } from "./draft.js";
import type { Block } from "./grid.js";
import type { Affine } from "./river.js";
import type { Stage } from "./stage.js";

const TABLE_OF = { ...STAGE_QUANTITIES, ...BLOCK_QUANTITIES };

/** An entry of a quantity, and its weight in a sum. */
type Part = [quantity: Quantity, entry: number, weight: number];

/**
 * Where spill has no limit, a plant with head data may count idle water as turbined, and results split the outflow anew.
 * A limit of ∞ turns that off where a constraint tells the two apart.
 */
export function withWatchedSpill(system: PowerSystem): PowerSystem {
  const watched = watchedOutlets(system);
  if (watched.size === 0) return system;
  const reservoirs = system.reservoirs.map((lake) =>
    watched.has(lake.name) ? { ...lake, maxSpill: lake.maxSpill ?? Infinity } : lake,
  );
  return { ...system, reservoirs };
}

const reportedLimit = (limit = NaN) => (Number.isFinite(asLimit(limit)) ? limit : NaN);

export function addConstraints(stage: Stage): void {
  const { draft, grid, system } = stage;
  if (!system.constraints?.length) return;
  const sumOf = summer(draft.readings);
  system.constraints.forEach((constraint, index) => {
    const { measure, unit, pricedOver } = unitsOf(system, constraint);
    draft.report("constraintMin", index, [], reportedLimit(constraint.min));
    draft.report("constraintMax", index, [], reportedLimit(constraint.max));
    for (const block of measure === "power" ? grid.blocks : [undefined]) {
      const sum = sumOf(constraint.terms.flatMap((term) => partsOf(stage, term, block)));
      const label = `constraint "${constraint.name}"${block?.suffix ?? ""} (${unit})`;
      const priced = pricedOver(block?.hours ?? draft.hours);
      const row = addLimits(stage, constraint, label, sum, priced);
      for (const entry of (block ? [block] : grid.blocks).map((each) => grid.entry(index, each))) {
        draft.report("constraintValue", entry, sum.terms, sum.constant);
        if (row !== undefined) draft.reportDual("constraintPrice", entry, row, priced > 0 ? 1 / priced : NaN);
      }
    }
  });
}

function partsOf(stage: Stage, term: ConstraintTerm, block: Block | undefined): Part[] {
  const { grid } = stage;
  const { reads, less, measure, sign = 1 } = sourceOf(term);
  const weight = sign * term.factor;
  return rowsOf(stage, term).flatMap((row): Part[] => {
    if (less)
      return [
        [reads, grid.entry(row, block!), weight],
        [less, grid.entry(row, block!), -weight],
      ];
    if (measure === "power") return [[reads, grid.entry(row, block!), weight]];
    if (reads in STAGE_QUANTITIES) return [[reads, row, weight]];
    return grid.blocks.map((each) => [reads, grid.entry(row, each), weight * each.share]);
  });
}

/** An area stands for its reservoirs. */
function rowsOf({ system }: Stage, term: ConstraintTerm): number[] {
  const names =
    term.kind === "area"
      ? reservoirAreas(system)
      : (system[TABLE_OF[sourceOf(term).reads]] as { name: string }[]).map(({ name }) => name);
  return [...names.keys()].filter((row) => names[row] === term.of);
}

function summer(readings: Reading[]): (parts: Part[]) => Affine {
  const byEntry = new Map<string, Reading[]>();
  for (const reading of readings) {
    const key = `${reading.quantity} ${reading.entry}`;
    byEntry.set(key, [...(byEntry.get(key) ?? []), reading]);
  }
  return (parts) => {
    const sum = { terms: [] as Term[], constant: 0 };
    for (const [quantity, entry, weight] of parts) {
      for (const { source, index, factor } of byEntry.get(`${quantity} ${entry}`) ?? []) {
        if (source === "column") sum.terms.push([index, weight * factor]);
        else if (source === "one") sum.constant += weight * factor;
        else throw new Error(`A constraint cannot add up ${quantity}, which is no sum of columns.`);
      }
    }
    return sum;
  };
}

/** Returns the row, where the stage has a limit. `priced` is how many priced units one unit of the sum makes. */
function addLimits({ draft }: Stage, constraint: Constraint, label: string, sum: Affine, priced: number) {
  const { min, max, cost } = constraint;
  if (min === undefined && max === undefined) return undefined;
  const [lower, upper] = [(min ?? -Infinity) - sum.constant, (max ?? Infinity) - sum.constant];
  const row = draft.lp.addRow(label, sum.terms, { lower, upper, lazy: true });
  if (cost === undefined) return row;
  const addMiss = (what: string, sign: number) =>
    draft.lp.addTerm(row, draft.addViolation(`${what} ${label}`, "constraint", { cost: cost * priced }), sign);
  if (min !== undefined) addMiss("shortfall from", 1);
  if (max !== undefined) addMiss("excess over", -1);
  return row;
}
