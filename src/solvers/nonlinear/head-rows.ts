/** The rows that tie each free plant's and pump's power to its flow through the true head. */
import { sum } from "simple-statistics";
import type { Term } from "../../lp/linear-program.js";
import type { NonlinearRow } from "../../lp/successive.js";
import { levelAt, polynomialAt } from "../../hydro/production/level.js";
import { hasProportionalUnits, outputAtHeadMw, productivityAt, pumpMwPerFlow } from "../../hydro/production/output.js";
import { forebayOf, plantPhysics } from "../../hydro/production/physics.js";
import type { Forebay, PlantHead, PlantPhysics, ProductionFit } from "../../hydro/production/types.js";
import type { StageLayout } from "../../hydro/stage/build.js";
import { turbineShare } from "../../hydro/stage/piecewise.js";
import type { Site } from "../../hydro/stage/river.js";
import type { StudyModel } from "../../hydro/translate.js";

/** By template of a model made with `freeOutput`, in that template's columns. */
export function headRows({ study, layouts }: StudyModel): NonlinearRow[][] {
  const physics = plantPhysics(study);
  return layouts.map((layout) => [
    ...layout.whole.plantModels.flatMap((model, plant) =>
      model.kind === "free" && physics[plant] ? plantRows(layout, plant, physics[plant], model.fit) : [],
    ),
    ...layout.whole.pumpModels.flatMap(({ free }, pump) => (free ? pumpRows(layout, pump) : [])),
  ]);
}

/** Collects the columns that a row depends on. */
class Inputs {
  readonly columns: number[] = [];
  readonly sizes: number[] = [];

  add(column: number, size: number): number {
    this.sizes.push(size);
    return this.columns.push(column) - 1;
  }

  /** A lake's level at the stage's mean volume; `addSlopes` adds its gradient, times a factor, to a row's. */
  lake({ volume, reservoir }: Site, { level, minVolume, maxVolume }: Forebay) {
    const range = maxVolume - minVolume;
    if (!volume || range === 0) {
      const fixed = levelAt(level, reservoir.min);
      return { level: () => fixed, addSlopes: () => {} };
    }
    const [start, end] = [this.add(volume.incoming, range), this.add(volume.outgoing, range)];
    const mean = (values: Float64Array) => Math.min(maxVolume, Math.max(minVolume, (values[start] + values[end]) / 2));
    return {
      level: (values: Float64Array) => levelAt(level, mean(values)),
      addSlopes(values: Float64Array, slopes: Float64Array, factor: number) {
        const low = Math.max(minVolume, mean(values) - STEP * range);
        const high = Math.min(maxVolume, mean(values) + STEP * range);
        const slope = (factor * (levelAt(level, high) - levelAt(level, low))) / (high - low);
        slopes[start] += slope / 2;
        slopes[end] += slope / 2;
      },
    };
  }
}

/** Of difference quotients, as a share of the argument's range. */
const STEP = 1e-5;
const HEAD_STEP = 1e-3;
/** Output is nearly linear in flow, so flows may cross their whole range while volumes are still held close. */
const FLOW_SIZE = 4;

/** Dispatch jumps where a unit starts. A quotient across a jump says nothing, so the gentler side is taken. */
function slopeOf(curve: (argument: number) => number, argument: number, value: number, step: number): number {
  const ahead = (curve(argument + step) - value) / step;
  if (argument >= 0 && argument < step) return ahead;
  const behind = (value - curve(argument - step)) / step;
  if (Math.abs(ahead - behind) <= 0.01 * Math.abs(ahead)) return (ahead + behind) / 2;
  return Math.abs(ahead) < Math.abs(behind) ? ahead : behind;
}

type PowerCurve = (head: number, flow: number) => number;

function plantRows(layout: StageLayout, index: number, physics: PlantPhysics, fit: ProductionFit): NonlinearRow[] {
  const plant = layout.system.plants[index];
  const { head, forebay, below } = physics;
  const share = turbineShare(plant, fit.maxFlow);
  const site = layout.river.site(plant.reservoir);
  const tailraceSlope = head.tailrace.slice(1).map((coefficient, power) => coefficient * (power + 1));
  const output: PowerCurve = hasProportionalUnits(head)
    ? (metres, flow) => productivityAt(head, metres) * flow
    : (metres, flow) => (share > 0 ? share * outputAtHeadMw(head, metres, flow / share) : 0);

  return layout.plants[index].flatMap(({ mw: [[mw]], flow: [[flow]] }, block) => {
    const name = `output of "${plant.name}"${layout.grid.blocks[block].suffix} (MW)`;
    const common = { name, terms: [[mw, -1]] as Term[], lower: 0, upper: 0, scale: fit.maxMw || 1 };
    if (fit.exactProductivity !== undefined) {
      const terms: Term[] = [...common.terms, [flow, fit.exactProductivity]];
      return { ...common, terms, inputs: [], sizes: [], evaluate: () => 0 };
    }
    const inputs = new Inputs();
    const flowInput = inputs.add(flow, FLOW_SIZE * fit.maxFlow);
    const spillInput = tailraceSlope.some(Boolean) ? inputs.add(site.spill, FLOW_SIZE * fit.maxFlow) : undefined;
    const upper = inputs.lake(site, forebay);
    const lower = below && inputs.lake(layout.river.site(head.tailwaterFrom!), below);

    const rowOf = (power: PowerCurve): NonlinearRow => ({
      ...common,
      inputs: inputs.columns,
      sizes: inputs.sizes,
      evaluate(values, slopes) {
        const turbined = values[flowInput];
        const outflow = turbined + (spillInput === undefined ? 0 : values[spillInput]);
        const tailrace = polynomialAt(head.tailrace, outflow);
        const tailwater = Math.max(tailrace, lower?.level(values) ?? -Infinity);
        const metres = upper.level(values) - tailwater - head.headLoss;
        const value = power(metres, turbined);
        if (!slopes) return value;
        const perMetre = slopeOf((trial) => power(trial, turbined), metres, value, HEAD_STEP);
        const perOutflow = tailwater === tailrace ? -perMetre * polynomialAt(tailraceSlope, outflow) : 0;
        slopes.fill(0);
        slopes[flowInput] = perOutflow + slopeOf((trial) => power(metres, trial), turbined, value, STEP * fit.maxFlow);
        if (spillInput !== undefined) slopes[spillInput] = perOutflow;
        upper.addSlopes(values, slopes, perMetre);
        if (tailwater > tailrace) lower?.addSlopes(values, slopes, -perMetre);
        return value;
      },
    });
    return [rowOf(output), ...generatorLimits(head, share).map((limit) => ({ ...rowOf(limit), upper: Infinity }))];
  });
}

/**
 * As the head rises, unlike proportional units reach their `maxMw` one group after another, while the rest are held by
 * their flow. Each such state is a smooth limit of its own, which spares the solver a kink.
 */
function generatorLimits(head: PlantHead, share: number): PowerCurve[] {
  if (!hasProportionalUnits(head)) return [];
  const groups = head.units.filter(({ maxFlow }) => maxFlow > 0);
  const ratios = [...new Set(groups.map(({ maxMw, maxFlow }) => maxMw / maxFlow))].sort((low, high) => low - high);
  return ratios.slice(0, -1).map((ratio) => {
    const full = groups.filter(({ maxMw, maxFlow }) => maxMw / maxFlow <= ratio);
    const fullMw = sum(full.map(({ count, maxMw }) => count * maxMw));
    const otherFlow = sum(groups.map((group) => (full.includes(group) ? 0 : group.count * group.maxFlow)));
    return (metres) => share * (fullMw + productivityAt(head, metres) * otherFlow);
  });
}

function pumpRows({ system, river, pumps, grid, whole }: StageLayout, index: number): NonlinearRow[] {
  const { name, head, from, to, maxMw, maxFlow = Infinity } = system.pumps[index];
  const [lowerBay, upperBay] = [from, to].map((reservoir) => forebayOf(whole.study.system, reservoir));
  if (!head || from === undefined || !lowerBay || !upperBay) throw new Error(`Pump "${name}" lacks its levels.`);
  const greatestLift = pumpMwPerFlow(
    head,
    levelAt(lowerBay.level, lowerBay.minVolume),
    levelAt(upperBay.level, upperBay.maxVolume),
  );
  return pumps[index].map(({ mw: [[mw]], flow: [[flow]] }, block) => {
    const inputs = new Inputs();
    const flowInput = inputs.add(flow, FLOW_SIZE * Math.min(maxFlow, maxMw / (greatestLift || 1)));
    const [lower, upper] = [inputs.lake(river.site(from), lowerBay), inputs.lake(river.site(to), upperBay)];
    return {
      name: `consumption of pump "${name}"${grid.blocks[block].suffix} (MW)`,
      terms: [[mw, -1]],
      inputs: inputs.columns,
      sizes: inputs.sizes,
      lower: 0,
      upper: 0,
      scale: maxMw || 1,
      evaluate(values, slopes) {
        const [low, high] = [lower.level(values), upper.level(values)];
        const mwPerFlow = pumpMwPerFlow(head, low, high);
        if (slopes) {
          const perMetre = mwPerFlow > 0 ? (pumpMwPerFlow(head, low, high + 1) - mwPerFlow) * values[flowInput] : 0;
          slopes.fill(0);
          slopes[flowInput] = mwPerFlow;
          upper.addSlopes(values, slopes, perMetre);
          lower.addSlopes(values, slopes, -perMetre);
        }
        return mwPerFlow * values[flowInput];
      },
    };
  });
}
