/** The part of summary.json that the report shows, checked so that a damaged file is named and not drawn. */
import { z } from "zod";
import { InputError } from "../common/errors.js";
import { type HeadStudy, SUMMARY_FORMAT, type Summary } from "../formats/results/summary.js";

const [text, number] = [z.string(), z.number()];
const texts = z.array(text);
const listOf = <Shape extends z.ZodRawShape>(shape: Shape) => z.array(z.object(shape));

const simulation = z.object({
  source: text,
  description: text,
  mean: number,
  count: number,
  interval: z.tuple([number, number]).nullable(),
  cvar95: number,
  deficit: z.object({ probability: number, meanMwh: number }).optional(),
  caveats: texts,
});

const study = z.object({
  step: text,
  periods: listOf({ start: z.iso.date(), days: number.optional() }),
  areas: texts,
  reservoirs: listOf({
    name: text,
    volumeUnit: text,
    flowUnit: text,
    stores: z.boolean(),
    initial: number,
    final: number.optional(),
    spillsTo: text.optional(),
    min: z.array(number),
    max: z.array(number),
    ruleMin: z.array(number.nullable()).optional(),
    ruleMax: z.array(number.nullable()).optional(),
  }),
  plants: listOf({ name: text, reservoir: text, dischargesTo: text.optional(), maxMw: number.nullable() }),
  thermals: listOf({ name: text, maxMw: number.nullable(), cost: number }),
  links: listOf({ name: text, maxMw: number.nullable() }),
  lines: listOf({ name: text, from: text, to: text, maxMw: number.nullable() }).optional(),
  blocks: texts.optional(),
  dayHours: z.array(z.array(number)).optional(),
  pumps: listOf({ from: text.optional(), to: text }),
  canals: listOf({ from: text, to: text.optional() }),
});

const firstStage = z.object({
  isRandom: z.boolean(),
  reservoirs: listOf({
    name: text,
    storage: number,
    turbined: number,
    spill: number,
    waterValuePerMwh: number.nullable(),
  }).optional(),
  areas: listOf({
    name: text,
    demandMw: number,
    hydroMw: number,
    thermalMw: number,
    renewableMw: number.optional(),
    netImportMw: number.optional(),
    marketMw: number.optional(),
    pumpingMw: number.optional(),
    batteryMw: number.optional(),
    lossesMw: number.optional(),
    deficitMw: number,
    marginalCost: number.nullable(),
  }).optional(),
  units: listOf({ kind: text, name: text, mw: number, offerPrice: number.nullable().optional() }).optional(),
  variables: listOf({ name: text, value: number }).optional(),
});

const runSummary = z.object({
  name: text,
  sense: z.enum(["minimize", "maximize"]),
  currency: text.optional(),
  bound: number.nullable(),
  upperBound: number.optional(),
  gap: number.optional(),
  status: text,
  reason: text,
  method: text,
  iterations: number,
  isRiskAverse: z.boolean(),
  caveats: texts,
  warnings: texts,
  failures: texts,
  overrides: z.record(text, text),
  seed: number,
  files: texts,
  simulation: simulation.optional(),
  record: simulation.optional(),
  measures: z
    .object({
      notes: texts.optional(),
      rp: number.nullable(),
      ess: number.nullable().optional(),
      intervals: z.object({ ess: z.object({ low: number, high: number, count: number }).optional() }).optional(),
    })
    .optional(),
  adequacy: z.object({ unservedMwh: number, lossOfLoadHours: number, caveats: texts.optional() }).optional(),
  inflows: z.object({ model: text, years: number }).optional(),
  study: study.optional(),
  firstStage: firstStage.optional(),
});

/** Compiles only while every summary that Forebay writes has what the report reads. */
type Within<Part, Whole extends Part> = Whole extends Part ? Part : never;
export type RunSummary = Omit<Within<z.infer<typeof runSummary>, Summary>, "files">;

const scheduleSummary = z.object({
  name: text,
  currency: text.optional(),
  start: text.optional(),
  stages: number,
  hours: number,
  status: text,
  method: text,
  objective: number,
  bound: number.nullable(),
  gap: number.nullable(),
  profit: z.object({ expected: number, scenarios: z.array(number), worst: number, cvar: number.optional() }),
  risk: z.object({ lambda: number, alpha: number }).optional(),
  minProfit: number.optional(),
  energyMwh: number,
  starts: number,
  caveats: texts,
});

export type ScheduleSummary = z.infer<typeof scheduleSummary>;

const headStudy = z.object({
  name: text,
  currency: text.optional(),
  calendar: study.pick({ step: true, periods: true }),
  volumeUnits: z.array(z.tuple([text, text])),
  caveats: texts,
});
const plan = headStudy.extend({ objective: number, status: text, iterations: number });
const policy = z.object({ simulation: z.object({ mean: number, count: number }) });

const HEAD_SCHEMAS = {
  compare: headStudy.extend({
    constant: policy,
    piecewise: policy,
    difference: z.object({ mean: number, interval: z.tuple([number, number]).nullable() }),
  }),
  nonlinear: plan.extend({ linearObjective: number }),
  coordinate: plan.extend({
    curveError: number,
    comparison: z.object({ description: text, multiblock: number, policy: number.optional() }).optional(),
  }),
} satisfies Record<HeadStudy, z.ZodType>;

export type HeadResults = { [Kind in HeadStudy]?: z.infer<(typeof HEAD_SCHEMAS)[Kind]> };

export const checkHeadResult = (kind: HeadStudy, json: unknown, file: string) =>
  check<unknown>(HEAD_SCHEMAS[kind], json, file);

export const REWRITE = "Restore the file, or run the command that wrote it again.";

function check<Shape>(schema: z.ZodType<Shape>, json: unknown, file: string): Shape {
  const { data, error } = schema.safeParse(json);
  if (!error) return data;
  const [{ path, message }] = error.issues;
  throw new InputError({ file, message: `It is damaged at ${path.join(".") || "its top"} (${message}). ${REWRITE}` });
}

export function checkSummary(
  json: unknown,
  file: string,
): { summary: z.infer<typeof runSummary> } | { schedule: ScheduleSummary } {
  const { format, kind } = check(z.object({ format: number, kind: text.optional() }), json, file);
  if (format !== SUMMARY_FORMAT) {
    throw new InputError({
      file,
      message: `It has format ${format}, and this release reads format ${SUMMARY_FORMAT}. Upgrade Forebay.`,
    });
  }
  return kind === "schedule"
    ? { schedule: check(scheduleSummary, json, file) }
    : { summary: check(runSummary, json, file) };
}
