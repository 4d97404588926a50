import { randomStream } from "../../dist/src/common/random.js";
import { scaleOfTarget } from "../../dist/src/engine/stage/outcome-writer.js";
import { train } from "../../dist/src/engine/train.js";
import { LinearProgramBuilder } from "../../dist/src/lp/linear-program.js";
import { applyScale } from "../../dist/src/lp/scaling.js";
import { withSession } from "../../dist/src/parallel/session.js";

export function trainProgram(program, { workers = 1, solver, without, ...options } = {}) {
  return withSession(program, { workers, solver, without }, (session) => train(session, options));
}

export const relativeError = (value, expected) => Math.abs(value - expected) / Math.max(1e-9, Math.abs(expected));

function noiseOf(targets, rows, probabilities = rows.map(() => 1 / rows.length)) {
  return { targets, values: Float64Array.from(rows.flat()), probabilities: Float64Array.from(probabilities) };
}

/** A chain of stages; `describe(builder, stage)` adds a stage's columns and rows and says what its states and noise are. */
export function chain(stageCount, initialState, describe, { discount = 1, risk, sense = "minimize", loopsTo } = {}) {
  const program = { name: "test", sense, templates: [], noises: [], nodes: [], caveats: [], rootRisk: risk };
  for (let stage = 1; stage <= stageCount; stage++) {
    const builder = new LinearProgramBuilder();
    const { incoming, outgoing, targets = [], outcomes = [[]], probabilities } = describe(builder, stage);
    const states = { incoming: Int32Array.from(incoming), outgoing: Int32Array.from(outgoing) };
    program.templates.push({ ...builder.build(), ...states, stateNames: outgoing.map((_, index) => `state ${index}`) });
    program.noises.push(noiseOf(targets, outcomes, probabilities));
    const next = stage < stageCount ? stage : loopsTo;
    const successors = next === undefined ? [] : [{ node: next, probability: 1 }];
    program.nodes.push({
      name: `stage ${stage}`,
      stage,
      template: stage - 1,
      noise: stage - 1,
      successors,
      discount,
      risk,
    });
  }
  return { ...program, root: [{ node: 0, probability: 1 }], initialState: Float64Array.from(initialState) };
}

/** One reservoir and one thermal plant. Each of `inflows`, `price` and `leastVolume` may be a function of the stage. */
export function reservoir({ stages = 3, initial = 200, capacity = 200, demand = 150, thermalLimit, ...rest } = {}) {
  const { inflows = [0, 50, 100], price = (stage) => 50 * stage, leastVolume = 0, probabilities, ...graph } = rest;
  const at = (value, stage) => (typeof value === "function" ? value(stage) : value);
  const describe = (builder, stage) => {
    const before = builder.addColumn("volume before");
    const after = builder.addColumn("volume", { lower: at(leastVolume, stage), upper: capacity });
    const [hydro, spill] = ["hydro", "spill"].map((name) => builder.addColumn(name));
    const thermal = builder.addColumn("thermal output", { cost: at(price, stage), upper: thermalLimit });
    const outflows = [after, hydro, spill].map((column) => [column, 1]);
    const row = builder.addRow("water balance", [...outflows, [before, -1]], { equals: 0 });
    builder.addRow(
      "demand",
      [hydro, thermal].map((column) => [column, 1]),
      { equals: demand },
    );
    const outcomes = at(inflows, stage).map((inflow) => [inflow]);
    return {
      incoming: [before],
      outgoing: [after],
      targets: [{ kind: "rightSide", row }],
      outcomes,
      probabilities: at(probabilities, stage),
    };
  };
  return chain(stages, [initial], describe, graph);
}

/**
 * A small random chain, tree or lattice. Its data are small whole numbers, so ties and degenerate vertices abound.
 * With `hardRows` some rows have no priced slack, and it may be infeasible.
 */
export function randomProgram(seed, { hardRows = false, risk, integers = false, onlyRightSides = false, stages } = {}) {
  const random = randomStream(seed, "program");
  const whole = (least, most) => least + Math.floor(random() * (most - least + 1));
  const list = (count, make) => Array.from({ length: count }, (_, index) => make(index));
  const shares = (count) => {
    const weights = list(count, (index) => whole(index === 0 ? 1 : 0, 4));
    return weights.map((weight) => weight / weights.reduce((sum, one) => sum + one));
  };
  const stageCount = stages ?? whole(2, integers ? 3 : 4);
  const widths = list(stageCount + 1, () => whole(1, 3));
  const sign = random() < 0.3 ? -1 : 1;

  const describe = (builder, stage) => {
    const column = (name, options) => builder.addColumn(name, { ...options, cost: sign * options.cost });
    const incoming = list(widths[stage - 1], () => column("in", { cost: whole(0, 4) === 0 ? whole(-1, 1) : 0 }));
    const stateLimits = () => (integers ? { upper: 1, integer: true } : { lower: whole(-2, 0), upper: whole(1, 8) });
    const outgoing = list(widths[stage], () => column("out", { ...stateLimits(), cost: whole(-2, 3) }));
    const own = list(whole(1, 4), () =>
      column("own", { upper: whole(1, 6), cost: whole(-3, 5), integer: integers && random() < 0.5 }),
    );
    builder.constant = whole(-2, 2);
    const candidates = [];
    const offer = (target, least, most) => candidates.push({ target, draw: () => whole(least, most) });
    for (let row = 0, count = whole(1, 4); row < count; row++) {
      const terms = [...incoming, ...outgoing, ...own].filter(() => random() < 0.6).map((one) => [one, whole(-2, 2)]);
      if (!onlyRightSides && terms.length > 0)
        offer({ kind: "coefficient", row, column: terms[whole(0, terms.length - 1)][0] }, -2, 2);
      if (!hardRows || random() < 0.6)
        for (const side of [1, -1]) terms.push([column("slack", { cost: whole(4, 20) }), side]);
      const [kind, key] = [
        ["rightSide", "equals"],
        ["rowLower", "lower"],
        ["rowUpper", "upper"],
      ][whole(0, 2)];
      builder.addRow("row", terms, { [key]: whole(-2, 4), lazy: kind !== "rightSide" && random() < 0.4 });
      offer({ kind, row }, -2, 4);
    }
    offer({ kind: "upper", column: own[0] }, 0, 5);
    offer({ kind: "constant" }, -5, 5);
    if (!onlyRightSides) offer({ kind: "cost", column: own.at(-1) }, -4, 4);
    return { incoming, outgoing, candidates };
  };

  const candidatesByStage = [];
  const base = chain(
    stageCount,
    list(widths[0], () => whole(0, 1)),
    (builder, stage) => {
      const described = describe(builder, stage);
      candidatesByStage.push(described.candidates);
      return described;
    },
  );
  const nodeCounts = list(stageCount, () => (random() < 0.5 ? 1 : whole(1, 2)));
  const firstNodes = nodeCounts.map((_, stage) => nodeCounts.slice(0, stage).reduce((sum, count) => sum + count, 0));
  const edgesInto = (stage) =>
    stage === stageCount
      ? []
      : shares(nodeCounts[stage]).map((probability, place) => ({ node: firstNodes[stage] + place, probability }));
  const noises = [];
  const nodes = nodeCounts.flatMap((count, stage) =>
    list(count, (place) => {
      const chosen = candidatesByStage[stage].filter(() => random() < 0.5);
      const outcomes = list(whole(1, onlyRightSides ? 6 : 3), () => chosen.map(({ draw }) => draw()));
      const noise =
        noises.push(
          noiseOf(
            chosen.map(({ target }) => target),
            outcomes,
            shares(outcomes.length),
          ),
        ) - 1;
      const discount = random() < 0.5 ? 1 : 0.9;
      return {
        name: `${stage + 1}.${place}`,
        stage: stage + 1,
        template: stage,
        noise,
        successors: edgesInto(stage + 1),
        discount,
        risk,
      };
    }),
  );
  return { ...base, sense: sign > 0 ? "minimize" : "maximize", noises, nodes, root: edgesInto(0), rootRisk: risk };
}

/** The same program, with one template a stage, in wild units. Its optimum is the original's ÷ `costUnit`. */
export function inWildUnits(program, seed) {
  const random = randomStream(seed, "units");
  const unit = () => 10 ** (10 * random() - 5);
  const costUnit = unit() * unit();
  const scales = program.templates.map(({ cost, rowLower, integer }) => ({
    columns: cost.map((_, column) => (integer[column] ? 1 : unit())),
    rows: rowLower.map(unit),
    cost: costUnit,
  }));
  program.templates.slice(1).forEach(({ incoming }, earlier) =>
    incoming.forEach((column, index) => {
      scales[earlier + 1].columns[column] = scales[earlier].columns[program.templates[earlier].outgoing[index]];
    }),
  );
  const noises = program.noises.map((noise, index) => {
    const scale = scales[program.nodes.find((node) => node.noise === index).template];
    const factors = noise.targets.map((target) => scaleOfTarget(target, scale));
    return { ...noise, values: noise.values.map((value, place) => value * factors[place % factors.length]) };
  });
  const templates = program.templates.map((template, index) => applyScale(template, scales[index]));
  const initialState = program.initialState.map(
    (value, index) => value / scales[0].columns[templates[0].incoming[index]],
  );
  return { program: { ...program, templates, noises, initialState }, costUnit };
}

export const cutNumbers = ({ policy }) => policy.cuts.view().segments.flatMap((segment) => [...segment]);
