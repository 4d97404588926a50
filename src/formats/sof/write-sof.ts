import { gzipSync } from "node:zlib";
import { InputError } from "../../common/errors.js";
import { outcomeValues, type Edge, type PathStep, type Program, type RiskSetting } from "../../program/program.js";
import { describeTarget } from "../../program/validate.js";
import { writeFileAtomic } from "../files.js";
import { uniqueNames } from "../unique-names.js";
import { commonStateNames } from "./state-names.js";
import { subproblemOf } from "./write-subproblem.js";

/** Past this, the file would be too large to read back. */
const MOST_NUMBERS = 6_000_000;

const isMean = (risk?: RiskSetting) =>
  !risk ||
  risk.kind === "mean" ||
  (risk.kind === "cvar" && (risk.lambda === 0 || risk.alpha === 1)) ||
  ("radius" in risk && risk.radius === 0);

function refuse(what: string): never {
  throw new InputError(`StochOptFormat cannot hold ${what}`);
}

function checkWritable({ nodes, noises, rootRisk }: Program): void {
  if (!isMean(rootRisk) || nodes.some((node) => !isMean(node.risk))) {
    refuse("a risk measure. Export the model with the mean (risk.lambda=0), and set the measure in the other solver.");
  }
  const growing = nodes.find((node) => node.discount > 1 && node.successors.length > 0);
  if (growing)
    refuse(`the discount ${growing.discount} of node "${growing.name}", since it discounts by probabilities.`);
  const count = nodes.reduce(
    (total, node) => total + noises[node.noise].values.length + noises[node.noise].probabilities.length,
    0,
  );
  if (count > MOST_NUMBERS)
    refuse(`${count.toLocaleString("en")} random values in a file of readable size. Use fewer stages or outcomes.`);
}

function documentOf(program: Program, validationPaths: readonly (readonly PathStep[])[]): object {
  const stateNames = commonStateNames(program);
  const nodeNames = uniqueNames(program.nodes.map((node) => node.name));
  const subproblems = new Map<string, { name: string; content: ReturnType<typeof subproblemOf> }>();
  const subproblemOfNode = program.nodes.map(({ template, noise }, node) => {
    const { targets } = program.noises[noise];
    const key = JSON.stringify([template, targets]);
    if (!subproblems.has(key)) {
      const content = subproblemOf(
        program.templates[template],
        targets,
        stateNames,
        program.sense === "maximize" ? "max" : "min",
      );
      subproblems.set(key, { name: nodeNames[node], content });
    }
    return subproblems.get(key)!;
  });
  const supportOf = (node: number, values: Float64Array) => {
    const infinite = values.findIndex((value) => !Number.isFinite(value));
    if (infinite >= 0) {
      const { template, noise } = program.nodes[node];
      const place = describeTarget(program.templates[template], program.noises[noise].targets[infinite]);
      refuse(`an infinite random value: ${place}, in node "${nodeNames[node]}". Give it a finite one.`);
    }
    return Object.fromEntries(
      subproblemOfNode[node].content.random_variables.map((name, target) => [name, values[target]]),
    );
  };
  const successorsOf = (edges: Edge[], discount: number) => {
    const chances = new Map<string, number>();
    for (const { node, probability } of edges) {
      chances.set(nodeNames[node], Math.min(1, (chances.get(nodeNames[node]) ?? 0) + probability * discount));
    }
    return Object.fromEntries(chances);
  };
  const nodes = program.nodes.map(({ noise, successors, discount }, node) => {
    const table = program.noises[noise];
    const realizations = [...table.probabilities].flatMap((probability, outcome) =>
      probability > 0
        ? [{ probability: Math.min(1, probability), support: supportOf(node, outcomeValues(table, outcome)) }]
        : [],
    );
    const content = {
      subproblem: subproblemOfNode[node].name,
      realizations: table.targets.length > 0 ? realizations : undefined,
      successors: successors.length > 0 ? successorsOf(successors, discount) : undefined,
    };
    return [nodeNames[node], content] as const;
  });
  const scenarios = validationPaths.map((path) =>
    path.map(({ node, values }) => ({ node: nodeNames[node], support: supportOf(node, values) })),
  );
  return {
    version: { major: 1, minor: 0 },
    name: program.name,
    description: program.caveats.join(" ") || undefined,
    root: {
      state_variables: Object.fromEntries(stateNames.map((name, index) => [name, program.initialState[index] ?? 0])),
      successors: successorsOf(program.root, 1),
    },
    nodes: Object.fromEntries(nodes),
    subproblems: Object.fromEntries([...subproblems.values()].map(({ name, content }) => [name, content])),
    validation_scenarios: scenarios.length > 0 ? scenarios : undefined,
  };
}

/** Writes StochOptFormat 1, gzipped if the path ends in .gz. The program's caveats become the description. */
export function writeSof(path: string, program: Program, validationPaths: readonly (readonly PathStep[])[] = []): void {
  checkWritable(program);
  const text = `${JSON.stringify(documentOf(program, validationPaths))}\n`;
  writeFileAtomic(path, /\.gz$/i.test(path) ? gzipSync(text) : text);
}
