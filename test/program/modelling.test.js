import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { solveExtensive } from "../../dist/src/engine/extensive/extensive.js";
import * as modelling from "../../dist/src/program/modelling.js";
import { optimumOf } from "../support/problem-files.js";

const { Model, cycle, markovChain, scenarioTree, sum } = modelling;

/** The manual's models, by the name of their constant. */
function modelsOfTheManual() {
  const manual = readFileSync(new URL("../../docs/guides/library.md", import.meta.url), "utf8");
  const models = {};
  const definitions = /```js\nimport .*\n((?:(?!```)[^])*?const (\w+) = new Model[^]*?\n\}\);)/g;
  for (const [, code, constant] of manual.matchAll(definitions)) {
    models[constant] = new Function(...Object.keys(modelling), `${code}\nreturn ${constant};`)(
      ...Object.values(modelling),
    );
  }
  return models;
}

/** The extensive form's solution along the first outcomes, in the user's names. */
async function firstPath(model) {
  const { treeNodes, solution } = await solveExtensive(model.program);
  const path = [];
  for (let at = 0; at >= 0; at = treeNodes.findIndex(({ parent }) => parent === at)) {
    const { node, outcome, columnOf } = treeNodes[at];
    const values = Float64Array.from(columnOf, (column) => solution.values[column]);
    path.push({
      node,
      outcome,
      values,
      cost: 1,
      rowDuals: Float64Array.from({ length: 9 }, (_, row) => 10 * node + row),
    });
  }
  return model.solutionsOf(path);
}

test("the manual's reservoir has the optimum of SDDP.jl's first example", async () => {
  expect(await optimumOf(modelsOfTheManual().reservoir)).toBeCloseTo(25000 / 3, 6);
});

test("the manual's farmer earns 108,390 on Birge and Louveaux's acres", async () => {
  const { farmer } = modelsOfTheManual();
  expect(await optimumOf(farmer)).toBeCloseTo(108390, 6);
  const [planting, harvest] = await firstPath(farmer);
  const near = (values) =>
    Object.fromEntries(Object.entries(values).map(([name, value]) => [name, expect.closeTo(value, 6)]));
  expect(planting.values).toEqual(near({ wheat: 170, corn: 80, beets: 250 }));
  expect(harvest).toMatchObject({
    node: "2",
    random: { wheat: 3, corn: 3.6, beets: 24 },
    values: near({ "sold wheat": 310 }),
  });
});

test("the manual's Markov model has its optimum", async () => {
  // A wet year needs no thermal. A dry one needs 80 at 100, and years 2 and 3 are dry with chances 0.3 and 0.39.
  expect(await optimumOf(modelsOfTheManual().weather)).toBeCloseTo(8000 * (0.3 + 0.39), 6);
});

/** Papers cost 1 and sell at 1.5, to a demand of 10 (40%) or 14. */
const newsvendor = (order, options) =>
  new Model({ stages: 1, sense: "maximize", ...options }, (stage) => {
    const { demand } = stage.random({ demand: [10, 14, 99] }, [0.4, 0.6, 0]);
    const [bought, sold] = [stage.variable("bought", order), stage.variable("sold", { max: demand })];
    stage.constraint("stock", sold.atMost(bought));
    stage.constraint("cart", bought.atMost(100));
    stage.objective(sold.times(1.5).minus(bought));
  });

test("a decision before the outcome cannot follow it", async () => {
  expect(await optimumOf(newsvendor({}))).toBeCloseTo(0.5 * 12.4, 9);
  expect(await optimumOf(newsvendor({ beforeOutcome: true }))).toBeCloseTo(5, 9);
  expect(await optimumOf(newsvendor({ beforeOutcome: true }, { stages: 3, discount: 0.5 }))).toBeCloseTo(5 * 1.75, 9);
});

test("a stage with an early decision is reported, simulated and located as one stage", async () => {
  const model = newsvendor({ beforeOutcome: true }, { stages: 2 });
  const [first, second, ...others] = await firstPath(model);
  expect(first).toEqual({
    node: "1",
    objective: 2,
    state: {},
    values: { bought: 10, sold: 10 },
    duals: { cart: 0, stock: 10 },
    random: { demand: 10 },
  });
  expect([second.node, others]).toEqual(["2", []]);
  const path = model.pathOf([{ random: { demand: 7 } }, { node: "2", random: { demand: 8 } }]);
  expect(path.map(({ node, values }) => [node, ...values])).toEqual([[0], [1, 7], [2], [3, 8]]);
  expect(() => model.pathOf([{ random: { demnd: 7 } }])).toThrow(
    /Step 1 of the scenario has no "demnd". Did you mean "demand"/,
  );
  expect(() => model.pathOf([{}])).toThrow(/needs a finite number for "demand"/);
  expect(model.locate("1", {}).node).toBe(1);
});

test("an early state, a random price on it, and a cost on the incoming state all count", async () => {
  const model = new Model({ stages: 2, initial: { stock: 3 } }, (stage) => {
    const stock = stage.state("stock", { beforeOutcome: true });
    const { price } = stage.random({ price: [1, 3] });
    stage.constraint("growth", stock.out.equals(stock.in.plus(1)));
    stage.objective(stock.out.times(price).plus(stock.in.times(10)));
  });
  expect(await optimumOf(model)).toBeCloseTo(2 * (4 + 5) + 10 * (3 + 4), 9);
});

test("risk weighs the worse outcomes, also when maximising", async () => {
  expect(await optimumOf(newsvendor({}, { risk: { kind: "worst" } }))).toBeCloseTo(5, 9);
  expect(await optimumOf(newsvendor({}, { risk: { kind: "cvar", lambda: 0.5, alpha: 0.4 } }))).toBeCloseTo(
    (6.2 + 5) / 2,
    9,
  );
});

test("integer and binary variables stay whole", async () => {
  expect(await optimumOf(newsvendor({ type: "integer", max: 7.5 }))).toBeCloseTo(3.5, 9);
  expect(await optimumOf(newsvendor({ type: "binary" }))).toBeCloseTo(0.5, 9);
});

test("separate random calls are independent, and random values multiply", async () => {
  const model = new Model({ stages: 1 }, (stage) => {
    const [{ a, b }, { c }] = [stage.random({ a: [1, 3], b: [2, 4] }), stage.random({ c: [0, 10, 50] })];
    stage.objective(sum([a.times(b), a.times(c)]));
  });
  expect(await optimumOf(model)).toBeCloseTo((2 + 12) / 2 + 2 * 20, 9);
});

test("a tree's nodes get their data and probabilities", async () => {
  const stages = scenarioTree({
    data: 1,
    children: [
      { data: 10, probability: 0.25, children: [{ data: 100 }, { data: 300 }] },
      { data: 20, probability: 0.75 },
    ],
  });
  const model = new Model({ stages }, (stage, need) => stage.objective(stage.variable("buy", { min: need })));
  expect(model.program.nodes.map((node) => node.name)).toEqual(["1", "1.1", "1.2", "1.1.1", "1.1.2"]);
  expect(await optimumOf(model)).toBeCloseTo(1 + 0.25 * (10 + 200) + 0.75 * 20, 9);
});

test("states are matched by name, where branches that join leave different ones", async () => {
  const stages = {
    first: { left: 0.5, right: 0.5 },
    nodes: { end: {}, left: { data: ["a", "b"], next: { end: 1 } }, right: { data: ["c", "b"], next: { end: 1 } } },
  };
  const model = new Model({ stages }, (stage, names = []) => {
    names.forEach((name, index) => stage.state(name, { min: stage.node.length + index }));
    if (stage.node === "end") stage.objective(stage.incoming("b"));
  });
  expect(await optimumOf(model)).toBeCloseTo((5 + 6) / 2, 9);
  expect(model.locate("right", { c: 1, b: 2 })).toMatchObject({
    stateNames: ["a", "b", "c"],
    state: Float64Array.of(0, 2, 1),
  });
});

test("a cycle shares one template and needs a discount", () => {
  const { program } = newsvendor({}, { stages: cycle(12), discount: 0.99 });
  expect([program.templates.length, program.noises.length, program.nodes[11].successors[0].node]).toEqual([1, 1, 0]);
  expect(() => newsvendor({}, { stages: cycle(12) })).toThrow(/cycle without discounting/);
});

test("a variable of another stage is refused", () => {
  let earlier;
  const describe = (stage) => stage.objective(stage.variable("now").plus((earlier ??= stage.variable("then"))));
  expect(() => new Model({ stages: 2 }, describe)).toThrow(
    /In stage 2: "then" of stage 1 is used together with stage 2. Only a state/,
  );
});

test.each([
  [(stage, x) => x.times(0 / 0), /In stage 1: NaN stands in an expression/],
  [(stage, x) => x.plus([][0]), /undefined stands in an expression/],
  [(stage, x) => x.times(stage.variable("y")), /"x" times "y" is not linear/],
  [(stage, x) => x + 1, /"x" is not a number; use plus/],
  [(stage, x) => stage.constraint("c", x), /needs a relation/],
  [(stage, x) => stage.constraint(x.atMost(1)), /needs a name as its first argument/],
  [(stage, x) => stage.variable("y", { max: x }), /the max of "y" holds a variable/],
  [(stage, x) => x.plus(stage.state("s")), /use its .in or its .out/],
  [(stage) => stage.variable("x"), /two variables named "x"/],
  [(stage) => stage.variable("y", { upper: 1 }), /"y" has no "upper". It takes min, max/],
  [(stage) => stage.variable("y", { max: NaN }), /the max of "y" cannot be NaN/],
  [(stage) => stage.variable("y", { max: -1 }), /the min of "y", 0, is above its max/],
  [(stage) => stage.state("s").in, /In stage 1: the state "s" has no value in the model's `initial`/],
  [
    (stage) => (stage.number === 1 ? stage.state("volume") : stage.incoming("volum")),
    /"volum" is not left by stage 1.*Did you mean "volume"/,
  ],
  [(stage) => stage.random({ d: [1, 2] }, [0.5, 0.4]), /the probabilities of "d" sum to 0.9/],
  [(stage) => stage.random({ d: [1, NaN] }), /outcome 2 of "d" is NaN/],
  [(stage) => stage.random({ d: [1, 2], e: [1] }), /"e" has 1 outcomes, where 2 are expected/],
  [(stage) => stage.random([1, 2]), /random takes a list of outcomes for each name/],
  [(stage) => [..."abcdefg"].map((name) => stage.random({ [name]: Array(10).fill(1) })), /10,000,000 outcomes/],
  [async () => {}, /may not be async/],
])("mistake %# is explained", (mistake, message) => {
  expect(() => new Model({ stages: 2 }, (stage) => mistake(stage, stage.variable("x")))).toThrow(message);
});

test.each([
  [() => ({ stages: 0 }), /The number of stages is 0/],
  [() => ({ stages: 1, sense: "max" }), /use minimize or maximize/],
  [() => ({ stages: 1, discont: 1 }), /Did you mean "discount"/],
  [
    () => ({ stages: { first: { a: 1 }, nodes: { a: { next: { b: 1 } } } } }),
    /"b" is among the nodes after "a", but is no node/,
  ],
  [() => ({ stages: markovChain([0.5, 0.5], [[[1]]]) }), /need 2 rows of equal length/],
  [() => ({ stages: markovChain([1], [[[0.5, 0.4]]]) }), /the nodes after "1:0" sum to 0.9/],
])("bad options %# are explained", (options, message) => {
  expect(() => new Model(options(), () => {})).toThrow(message);
});
