/** The rows that tie each free plant's and pump's power to its flow through the true head. */
import { sum } from "simple-statistics";
import type { Term } from "../../lp/linear-program.js";
import type { NonlinearRow } from "../../lp/successive.js";
import { levelAt } from "../../hydro/production/level.js";
import { netHead, productivityAt, pumpMwPerFlow } from "../../hydro/production/output.js";
import { forebayOf, plantPhysics } from "../../hydro/production/physics.js";
import { evenlySpaced } from "../../hydro/production/surface.js";
import type { PlantHead, PlantPhysics, ProductionFit } from "../../hydro/production/types.js";
import type { StageLayout } from "../../hydro/stage/build.js";
import { turbineShare } from "../../hydro/stage/piecewise.js";
import { lotsOf } from "../../hydro/stage/units.js";
import type { StudyModel } from "../../hydro/translate.js";
import { FLOW_SIZE, HEAD_STEP, Inputs, slopeOf, STEP } from "./row-inputs.js";
import { unitRows } from "./unit-rows.js";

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

/** The row in a larger program, where a template's column c has become `columnOf[c]`. */
export function placeRow(row: NonlinearRow, columnOf: Int32Array, place: string): NonlinearRow {
  const placed = (terms: Term[]) => terms.map(([column, coefficient]): Term => [columnOf[column], coefficient]);
  return {
    ...row,
    name: `${row.name} in ${place}`,
    inputs: row.inputs.map((column) => columnOf[column]),
    terms: placed(row.terms),
    ceiling: row.ceiling && placed(row.ceiling),
    relaxed: row.relaxed?.map((each) => placeRow(each, columnOf, place)),
    lot: row.lot && { ...row.lot, group: columnOf[row.lot.group] },
  };
}

type PowerCurve = (head: number, flow: number) => number;

function plantRows(layout: StageLayout, index: number, physics: PlantPhysics, fit: ProductionFit): NonlinearRow[] {
  const plant = layout.system.plants[index];
  const share = turbineShare(plant, fit.maxFlow);
  const site = layout.river.site(plant.reservoir);
  const flowSize = FLOW_SIZE * fit.maxFlow;
  const heads = headRange(physics, fit.maxFlow);

  return layout.plants[index].flatMap((machine, block) => {
    const [[[mw]], [[flow]], lots] = [machine.mw, machine.flow, lotsOf(machine)];
    const name = `output of "${plant.name}"${layout.grid.blocks[block].suffix} (MW)`;
    const common = { name, terms: [[mw, -1]] as Term[], lower: 0, upper: 0, scale: fit.maxMw || 1 };
    const addHead = (inputs: Inputs, size: number) => inputs.head(layout.river, site, physics, inputs.add(flow, size));
    const ceilingAt = (mwPerFlow: number): Term[] => [
      [mw, 1],
      [flow, -mwPerFlow],
    ];
    const exact = share === 0 ? 0 : fit.exactProductivity;
    if (exact !== undefined) {
      const terms: Term[] = [...common.terms, [flow, exact]];
      return { ...common, terms, inputs: [], sizes: [], evaluate: () => 0, ceiling: ceilingAt(exact) };
    }
    if (fit.lots) return unitRows({ common, physics, share, lots, flowSize, addHead, heads });

    const inputs = new Inputs();
    const head = addHead(inputs, flowSize);
    const rowOf = (power: PowerCurve): NonlinearRow => ({
      ...common,
      inputs: inputs.columns,
      sizes: inputs.sizes,
      evaluate(values, slopes) {
        const [metres, turbined] = [head.metres(values), values[0]];
        const value = power(metres, turbined);
        if (!slopes) return value;
        slopes.fill(0);
        slopes[0] = slopeOf((trial) => power(metres, trial), turbined, value, STEP * fit.maxFlow);
        head.addSlopes(
          values,
          slopes,
          slopeOf((trial) => power(trial, turbined), metres, value, HEAD_STEP),
        );
        return value;
      },
    });
    const ceiling = ceilingAt(Math.max(...heads.map((metres) => productivityAt(physics.head, metres))));
    return [
      { ...rowOf((metres, turbined) => productivityAt(physics.head, metres) * turbined), ceiling },
      ...generatorLimits(physics.head, share).map((limit) => ({ ...rowOf(limit), upper: Infinity })),
    ];
  });
}

/** The lowest and the highest net head, over all volumes and outflows up to twice the turbines' capacity. */
function headRange(physics: PlantPhysics, maxFlow: number): [number, number] {
  const { forebay, below } = physics;
  const heads = evenlySpaced(forebay.minVolume, forebay.maxVolume, 5).flatMap((volume) =>
    evenlySpaced(0, 2 * maxFlow, 9).map((flow) =>
      netHead(physics, { volume, flow, spill: 0, volumeBelow: below?.minVolume }),
    ),
  );
  return [Math.min(...heads), Math.max(...heads)];
}

/**
 * As the head rises, unlike proportional units reach their `maxMw` one group after another, while the rest are held by
 * their flow. Each such state is a smooth limit of its own, which spares the solver a kink.
 */
function generatorLimits(head: PlantHead, share: number): PowerCurve[] {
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
        const [low, high] = [lower.metres(values), upper.metres(values)];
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
