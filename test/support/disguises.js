/** Changes to a program, with one template a stage, that must leave its optimum as it was. */
import { randomStream } from "../../dist/src/common/random.js";
import { LinearProgramBuilder, termsOf } from "../../dist/src/lp/linear-program.js";
import { inWildUnits } from "./programs.js";

/** `change(builder, template, tools)` adds to each stage, and may return other states for it. */
function eachStage(program, seed, name, change) {
  const random = randomStream(seed, name);
  const tools = {
    random,
    pick: (list) => list[Math.floor(random() * list.length)],
    power: (least, most) => 10 ** (least + Math.floor(random() * (most - least + 1))),
    sign: program.sense === "minimize" ? 1 : -1,
  };
  const templates = program.templates.map((template, stage) => {
    const builder = LinearProgramBuilder.from(template);
    const noises = program.nodes.filter((node) => node.template === stage).map(({ noise }) => program.noises[noise]);
    const targets = noises.flatMap((noise) => noise.targets);
    const edits = change(builder, template, { ...tools, targets });
    const changed = { ...template, ...builder.build() };
    edits?.(changed);
    return changed;
  });
  return { program: { ...program, templates }, costUnit: 1 };
}

const ownColumns = ({ cost, incoming }) => [...cost.keys()].filter((column) => !incoming.includes(column));

/** Every open side gets a huge limit. Some bounds become rows, so that states too have huge bounds. */
function hugeIdleBounds(program, seed) {
  return eachStage(program, seed, "bounds", (builder, template, { random, power, targets }) => {
    const huge = power(7, 19);
    const isSteady = (column) => !template.integer[column] && !targets.some((target) => target.column === column);
    const opened = ownColumns(template).filter((column) => isSteady(column) && random() < 0.5);
    for (const column of opened)
      builder.addRow("bounds", [[column, 1]], { lower: template.lower[column], upper: template.upper[column] });
    builder.addRow(
      "idle",
      ownColumns(template).map((column) => [column, 1]),
      { upper: huge },
    );
    return ({ lower, upper, rowLower, rowUpper }) => {
      for (const column of opened) [lower[column], upper[column]] = [-huge, huge];
      for (const bounds of [lower, upper, rowLower, rowUpper])
        bounds.forEach((bound, index) => Number.isFinite(bound) || (bounds[index] = Math.sign(bound) * huge));
    };
  });
}

function duplicateRow(program, seed) {
  return eachStage(program, seed, "duplicate", (builder, { rows, rowLower, rowUpper }, { power, targets }) => {
    rowLower.forEach((lower, row) => {
      if (targets.some((target) => target.row === row)) return;
      const factor = power(-6, 6);
      const terms = termsOf(rows, row).map(([column, value]) => [column, factor * value]);
      builder.addRow("duplicate", terms, { lower: factor * lower, upper: factor * rowUpper[row] });
    });
  });
}

/** One that is in no row, and one that can do a priced slack's work at a penalty. */
function idleColumns(program, seed) {
  return eachStage(program, seed, "idle", (builder, { rows, rowLower, columnNames }, { pick, power, sign }) => {
    builder.addColumn("alone", { upper: power(0, 19), cost: sign * power(-3, 12) });
    const row = pick([...rowLower.keys()]);
    if (!termsOf(rows, row).some(([column]) => columnNames[column] === "slack")) return;
    const column = builder.addColumn("penalty", { upper: pick([Infinity, power(0, 19)]), cost: sign * power(3, 30) });
    builder.addTerm(row, column, pick([1, -1]));
  });
}

function together(program, seed) {
  return [duplicateRow, hugeIdleBounds, idleColumns].reduce((last, disguise) => disguise(last.program, seed), {
    program,
  });
}

export const DISGUISES = {
  "huge idle bounds": hugeIdleBounds,
  "rescaled rows, columns and costs": inWildUnits,
  "a duplicate row": duplicateRow,
  "idle columns": idleColumns,
  "idle bounds, rows and columns at once": together,
  "huge idle bounds in wild units": (program, seed) => inWildUnits(hugeIdleBounds(program, seed).program, seed),
};

/**
 * Puts a switch on some priced slacks, in either usual form: a new binary column with a fee, or a binary state that
 * comes in. No slack of a random program needs 100, so any `bigM` from there up states the same problem.
 */
export function withSwitches(program, seed, bigM) {
  return eachStage(program, seed, "switches", (builder, template, { random, pick, sign }) => {
    const slacks = ownColumns(template).filter((column) => template.columnNames[column] === "slack");
    const hasBinaryState = program.templates[0].integer.includes(1);
    for (const slack of slacks.filter(() => random() < 0.6)) {
      const fee = sign * pick([0.5, 3, 10]);
      const on = builder.addColumn("switch", { upper: 1, integer: true, cost: fee });
      const form = pick(["on", "off", hasBinaryState ? "state" : "on"]);
      if (form === "off")
        builder.addRow(
          "switch",
          [
            [slack, 1],
            [on, bigM],
          ],
          { upper: bigM },
        );
      else
        builder.addRow(
          "switch",
          [
            [slack, 1],
            [on, -bigM],
          ],
          { upper: 0 },
        );
      if (form === "off") builder.addCost(on, -2 * fee);
      if (form === "state") builder.addTerm(builder.rowCount - 1, pick(template.incoming), -bigM);
    }
  }).program;
}
