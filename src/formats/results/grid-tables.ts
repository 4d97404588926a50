/** The tables by stage of lines, batteries and the typical day. Each has no cells in a case without its subject. */
import type { Quantity } from "../../hydro/quantities.js";
import type { StudyModel } from "../../hydro/translate.js";
import { canBurn } from "./losses.js";
import { blockRun, type Run, sourcesOf, type StageTable } from "./stage-tables.js";

const BATTERY_QUANTITIES = [
  ["charge", "chargeMw", "MW"],
  ["discharge", "dischargeMw", "MW"],
  ["energy", "batteryMwh", "MWh"],
] as const;

const namesOf = (rows: { name: string }[] = []) => rows.map(({ name }) => name);

export function gridTablesOf(model: StudyModel): Record<string, StageTable> {
  const { system, currency } = model.study;
  const { largest } = model.layouts[0].whole;
  const [lines, batteries] = [namesOf(system.lines), namesOf(system.batteries)];
  const byLine = (run: Run) => ({ keys: ["line"], runs: [run] });
  const batteryRuns = BATTERY_QUANTITIES.map(([label, quantity, unit]): Run => {
    const { cells, read } = blockRun(quantity, batteries, system.blocks, unit);
    return { cells: cells.map(({ keys: [name, block] }) => ({ keys: [name, label, block], unit })), read };
  });
  return {
    line_flow: { keys: ["line", "block"], runs: [blockRun("lineMw", lines, system.blocks, "MW")] },
    line_loss: byLine(meanRun("lineLossMw", largest.lines?.some(({ resistance }) => resistance) ? lines : [], "MW")),
    line_shadow_price: byLine(meanRun("lineShadowPrice", lines, currency ? `${currency}/MWh` : "per MWh")),
    congestion_rent: byLine(meanRun("lineRent", lines, currency, "times the hours")),
    burnt_power: { keys: ["area"], runs: [meanRun("burntMw", canBurn(model) ? system.areas : [], "MW")] },
    battery_operation: { keys: ["battery", "quantity", "block"], runs: batteryRuns },
    typical_day: { keys: ["source", "block"], runs: system.chronological ? [dayRun(model)] : [] },
  };
}

function meanRun(quantity: Quantity, names: string[], unit: string | undefined, total?: "times the hours"): Run {
  return {
    cells: names.map((name) => ({ keys: [name], unit })),
    read(balance, into, at) {
      const [values, factor] = [balance.operation[quantity], total ? balance.hours : 1];
      for (let row = 0; row < names.length; row++) into[at + row] = factor * balance.average(values, row);
    },
  };
}

/** Over all areas, whose imports cancel. */
function dayRun(model: StudyModel): Run {
  const { blocks } = model.study.system;
  const sources = sourcesOf(model).filter((source) => source !== "net_import");
  return {
    cells: sources.flatMap((source) => blocks.map((block) => ({ keys: [source, block], unit: "MW" }))),
    read({ mw }, into, at) {
      into.fill(0, at, at + sources.length * blocks.length);
      sources.forEach((source, row) => {
        mw[source].forEach((value, entry) => (into[at + row * blocks.length + (entry % blocks.length)] += value));
      });
    },
  };
}
