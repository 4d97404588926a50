import { expect, test } from "vitest";
import { Model } from "../../dist/src/program/modelling.js";
import { validateProgram } from "../../dist/src/program/validate.js";

/** Validates a sound two-stage program after `change` has had its way with it. */
function validating(change) {
  const { program } = new Model({ stages: 2, initial: { volume: 1 } }, (stage) => {
    const volume = stage.state("volume");
    const { inflow } = stage.random({ inflow: [1, 2] });
    stage.constraint("water", volume.out.equals(volume.in.plus(inflow)));
  });
  change({
    program,
    template: program.templates[0],
    noise: program.noises[0],
    first: program.nodes[0],
    last: program.nodes[1],
  });
  return () => validateProgram(program);
}

const outcomes =
  (probabilities, values = probabilities) =>
  ({ noise }) =>
    Object.assign(noise, { probabilities: Float64Array.from(probabilities), values: Float64Array.from(values) });

test("ten probabilities of 0.1 are accepted, and whatever has probability 0 is skipped", () => {
  expect(validating(outcomes(Array(10).fill(0.1)))).not.toThrow();
  expect(validating(outcomes([1, 0], [1, NaN]))).not.toThrow();
  expect(validating(({ first }) => first.successors.push({ node: 0, probability: 0 }))).not.toThrow();
});

test("a cycle needs a discount somewhere on it", () => {
  const closed =
    (discount) =>
    ({ last }) =>
      Object.assign(last, { successors: [{ node: 0, probability: 1 }], discount });
  expect(validating(closed(0.99))).not.toThrow();
  expect(validating(closed(1))).toThrow(/Stage \d: it lies on a cycle without discounting/);
});

test.each([
  [outcomes([0.5, 0.4]), "Stage 1: the probabilities of the outcomes sum to 0.9; they must sum to 1."],
  [outcomes([1.5, -0.5]), "include -0.5"],
  [outcomes([0.5, 0.5], [1, NaN]), 'the right side of "water" in outcome 2 is NaN'],
  [outcomes([0.5, 0.5], [1]), "2 outcomes of 1 random values cannot be 1 numbers"],
  [({ template }) => (template.cost[0] = NaN), 'the cost of "volume" is NaN'],
  [({ template }) => (template.lower[0] = Infinity), 'the lower bound of "volume" is Infinity'],
  [({ template }) => (template.rows.values[1] = Infinity), 'the coefficient of "volume.in" in "water" is Infinity'],
  [({ template }) => (template.outgoing[0] = template.incoming[0]), "needs a variable of its own"],
  [({ noise }) => (noise.targets[0].row = 7), "has no place in the stage"],
  [({ program }) => (program.initialState[0] = NaN), 'The initial value of "volume.in" is NaN'],
  [
    ({ program }) => (program.initialState = Float64Array.of(1, 2)),
    'the state has 2 values, but the next node "1" takes 1',
  ],
  [({ first }) => (first.successors[0].probability = 0.9), "the probabilities of the next nodes sum to 0.9"],
  [({ first }) => (first.successors[0].node = 9), "does not exist"],
  [({ first }) => (first.discount = -1), "the discount is -1"],
  [({ first }) => (first.risk = { kind: "cvar", lambda: 0.5, alpha: 0 }), "the risk's alpha is 0"],
])("fault %# is named", (change, message) => {
  expect(validating(change)).toThrow(message);
});
