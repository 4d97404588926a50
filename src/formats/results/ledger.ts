/** Which files of an output folder are results, of which study and which job. A file is entered before it appears. */
import { appendFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { reading, writeFileAtomic } from "../files.js";
import { type Summary, SUMMARY_FILE } from "./summary.js";

/** A line with the study's digest, and then a kind and a file's name on each. */
export const LEDGER_FILE = ".forebay-results";

/**
 * A result replaces the earlier one of its kind. `training` is all that `train` and `run` write, and also replaces
 * `operation`: the tables of `simulate`, `rolling` and `schedule`.
 */
export type ResultKind =
  | "training"
  | "operation"
  | "variants"
  | "frontier"
  | "bench"
  | "inflows"
  | "tree"
  | "production"
  | "compare"
  | "nonlinear"
  | "coordinate";

/** What a report would draw, or a reader take for part of a result, though no summary or ledger lists it. */
const UNLISTED =
  /^((report|comparison)\.html|(comparison_(costs|inputs|by_date)|convergence|future_cost|frontier|measures|record_series|tree_(scenarios|moments|curve)|production_(planes|errors|surface))\.csv)$/;

/** A schedule's summary lists none. */
const SCHEDULE_FILES = "schedule storage pumping price_scenarios price_regimes profits head_iterations"
  .split(" ")
  .map((table) => `${table}.csv`);

const isResultName = (file: string) => basename(file) === file && /\.(csv|json|html|xlsx|parquet)$/.test(file);

/** What an earlier result says of itself; nothing if it is absent or cannot be read. */
export function earlierSummary(folder: string): Partial<Pick<Summary, "command" | "files">> {
  try {
    const summary = JSON.parse(readFileSync(join(folder, SUMMARY_FILE), "utf8")) as Summary & { kind?: string };
    return summary.kind === "schedule"
      ? { files: SCHEDULE_FILES }
      : { command: summary.command, files: summary.files.filter(isResultName) };
  } catch {
    return {};
  }
}

export class Ledger {
  /** A file has no kind where nothing tells which job wrote it. */
  constructor(
    readonly folder: string,
    readonly digest: string | undefined,
    readonly files: Map<string, ResultKind | undefined>,
  ) {}

  /** All the results that are in the folder, also where it has no ledger. */
  static read(folder: string): Ledger {
    const path = join(folder, LEDGER_FILE);
    const [digest, ...lines] = existsSync(path) ? reading(path, () => readFileSync(path, "utf8")).split("\n") : [];
    const { command, files: listed } = earlierSummary(folder);
    const kinds = new Map<string, ResultKind>();
    for (const file of listed ? [SUMMARY_FILE, ...listed] : [])
      kinds.set(file, command === "run" ? "training" : "operation");
    for (const [kind, file = ""] of lines.map((line) => line.split("\t"))) kinds.set(file, kind as ResultKind);
    const present = readdirSync(folder).filter(
      (file) => isResultName(file) && (kinds.has(file) || UNLISTED.test(file)),
    );
    return new Ledger(folder, digest, new Map(present.map((file) => [file, kinds.get(file)])));
  }

  save(): this {
    const lines = [...this.files].map(([file, kind]) => `${kind}\t${file}\n`);
    writeFileAtomic(join(this.folder, LEDGER_FILE), `${this.digest}\n${lines.join("")}`);
    return this;
  }

  /** A table that two jobs write stays with the first. */
  add(file: string, kind: ResultKind): void {
    if (this.files.has(file)) return;
    this.files.set(file, kind);
    appendFileSync(join(this.folder, LEDGER_FILE), `${kind}\t${file}\n`);
  }
}
