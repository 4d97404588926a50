/** An input, one of its stages, or a policy's cuts, in another solver's format. */
import { InputError } from "../../common/errors.js";
import { buildExtensive } from "../../engine/extensive/extensive.js";
import { cutsOf, feasibilityCutsOf } from "../../engine/future-cost.js";
import type { Policy } from "../../engine/policy.js";
import { prepare } from "../../engine/prepare/prepare.js";
import { guardInputs } from "../../formats/files.js";
import { writeLpFile } from "../../formats/lp-file.js";
import { writeMpsFile } from "../../formats/mps-file.js";
import { writeSddpCuts } from "../../formats/sddp-cuts.js";
import { writeSof } from "../../formats/sof/write-sof.js";
import type { NamedProgram } from "../../lp/linear-program.js";
import type { Program } from "../../program/program.js";
import { dayAfter, dayOf } from "../../hydro/calendar.js";
import { buildStage, type StageChoice } from "./export-stage.js";
import { type InputOptions, type LoadedInput, loadInput } from "../input/input.js";
import { openPolicy } from "../input/saved-policy.js";

export interface ExportOptions extends InputOptions, Omit<StageChoice, "stage"> {
  /** Its number, or a day in it as YYYY-MM-DD. */
  stage?: number | string;
  /** Its ending decides the format. */
  out: string;
  policy?: string;
  onNotice?: (notice: string) => void;
}

export interface ExportSummary {
  file: string;
  format: Format;
  /** What the file holds, in words. */
  content: string;
  caveats: string[];
}

type Format = "sof" | "cuts" | "lp" | "mps";
type Written = Pick<ExportSummary, "content" | "caveats">;

const ENDINGS: [RegExp, Format][] = [
  [/\.sof\.json(\.gz)?$/i, "sof"],
  [/\.json$/i, "cuts"],
  [/\.lp$/i, "lp"],
  [/\.mps$/i, "mps"],
];

export async function exportInput(path: string, options: ExportOptions): Promise<ExportSummary> {
  const { out } = options;
  const format = formatOf(options);
  const saved = options.policy === undefined ? undefined : openPolicy(options.policy);
  const input = await loadInput(path, { ...options, seed: saved?.seed ?? options.seed });
  if (options.seed !== undefined && options.seed !== input.source.seed)
    throw new InputError(`The policy was trained with the seed ${input.source.seed}. Leave out --seed.`);
  guardInputs(out, saved ? [...input.files, saved.file] : input.files);
  for (const notice of input.notices) options.onNotice?.(notice);
  const fitted = saved?.fitTo(await prepare(input.program), input.source);
  const { content, caveats } = write(format, input, fitted?.policy, options);
  const inherited = [...input.program.caveats, ...(fitted?.caveat ? [fitted.caveat] : [])];
  return { file: out, format, content, caveats: [...inherited, ...caveats] };
}

const isOneStage = ({ stage, node }: ExportOptions) => stage !== undefined || node !== undefined;

function formatOf(options: ExportOptions): Format {
  const { out, policy, outcome, state } = options;
  const format = ENDINGS.find(([ending]) => ending.test(out))?.[1];
  const refuse = (message: string) => new InputError(message);
  if (!format) throw refuse(`End ${out} in .sof.json, .sof.json.gz, .lp or .mps, or in .json for a policy's cuts.`);
  if (isOneStage(options) && format !== "lp" && format !== "mps")
    throw refuse("One stage is written as .lp or .mps. Change the ending, or leave out --stage and --node.");
  if (!isOneStage(options) && (outcome !== undefined || state !== undefined))
    throw refuse("--outcome and --state describe one stage. Add --stage or --node.");
  if (format === "cuts" && policy === undefined)
    throw refuse("A .json file holds cuts, which need --policy. For StochOptFormat, end the name in .sof.json.");
  if (format !== "cuts" && policy !== undefined && !isOneStage(options))
    throw refuse("A policy goes into a .json file of cuts, or into one stage. Add --stage, or leave out --policy.");
  return format;
}

function stageNumber({ model }: LoadedInput, stage: ExportOptions["stage"]): number | undefined {
  if (typeof stage !== "string") return stage;
  const found = model?.periods.find((period) => period.start <= stage && dayOf(stage) < dayAfter(period));
  if (!found)
    throw new InputError(`No stage of this input holds ${stage}. Give a day of the study, or a stage's number.`);
  return found.stage;
}

function write(format: Format, input: LoadedInput, policy: Policy | undefined, options: ExportOptions): Written {
  const { program } = input;
  if (format === "cuts") return writeCuts(options.out, program, policy!);
  if (format === "sof") {
    writeSof(options.out, program, input.standard?.validation?.paths);
    return { content: "the whole problem, in StochOptFormat 1", caveats: [] };
  }
  const { linearProgram, ...written } = isOneStage(options)
    ? buildStage(program, { ...options, stage: stageNumber(input, options.stage) }, policy)
    : unroll(program);
  (format === "lp" ? writeLpFile : writeMpsFile)(options.out, inOwnSense(linearProgram, program), program.sense);
  return written;
}

function unroll(program: Program): Written & { linearProgram: NamedProgram } {
  const { linearProgram, treeNodes } = buildExtensive(program);
  return {
    linearProgram,
    content: `the extensive form, of ${treeNodes.length.toLocaleString("en")} nodes`,
    caveats: [],
  };
}

/** The engine's programs minimise a loss. */
function inOwnSense(ofLoss: NamedProgram, { sense }: Program): NamedProgram {
  if (sense === "minimize") return ofLoss;
  return { ...ofLoss, cost: ofLoss.cost.map((cost) => 0 - cost), constant: 0 - ofLoss.constant };
}

function writeCuts(path: string, program: Program, policy: Policy): Written {
  const list = program.nodes.map(({ successors }, node) => ({
    node,
    cuts: successors.length > 0 ? cutsOf(policy, node) : [],
  }));
  writeSddpCuts(path, program, list);
  const caveats: string[] = [];
  if (list.some(({ node }) => feasibilityCutsOf(policy, node).length > 0)) {
    caveats.push("The file has no place for the policy's feasibility cuts; without them a stage may be infeasible.");
  }
  if (policy.cuts.partLimit > 1) {
    caveats.push(
      "Multi-cuts were added up at each state where they were made. Between those states the sums are weaker, so " +
        "decisions may be worse; train with --cuts single to export a policy whole.",
    );
  }
  const count = list.reduce((total, { cuts }) => total + cuts.length, 0);
  return { content: `${count.toLocaleString("en")} cuts, in SDDP.jl's JSON`, caveats };
}
