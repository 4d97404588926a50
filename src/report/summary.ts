/** The part of summary.json that the report shows, checked so that a damaged file is named and not drawn. */
import { z } from "zod";
import { InputError } from "../common/errors.js";
import { SUMMARY_FORMAT, type Summary } from "../formats/results/summary.js";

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
  periods: listOf({ start: z.iso.date() }),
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
  thermals: listOf({ name: text }),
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

    deficitMw: number,
    marginalCost: number.nullable(),
  }).optional(),
  units: listOf({ kind: text, name: text, mw: number }).optional(),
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
  measures: z.object({ notes: texts.optional(), rp: number.nullable() }).optional(),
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
