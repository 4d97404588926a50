import { resolve } from "node:path";
import type { InputProblem } from "../../common/errors.js";
import type { StudyRisk } from "../../hydro/system.js";
import { suggestion } from "../tables/columns.js";
import { Fault, Findings } from "../tables/findings.js";
import type { Cell, Dialect } from "../tables/grid.js";
import { decimalMarkOf } from "../tables/numbers.js";
import { OVERRIDE, overrideEntries } from "./setting-entries.js";
import { SETTINGS, type SettingEntry, type SettingKey, type SettingSpec, type SettingValues } from "./setting-specs.js";

const isSettingKey = (key: string): key is SettingKey => Object.hasOwn(SETTINGS, key);

function unknownKeyMessage(key: string): string {
  const keys = Object.keys(SETTINGS);
  const within = keys.filter((known) => known.startsWith(`${key}.`));
  if (within.length > 0) return `"${key}" is a group of settings. Give one of ${within.join(", ")}.`;
  const misplaced = keys.find((known) => known.split(".").at(-1) === key.split(".").at(-1));
  const mend =
    suggestion(key, keys) || (misplaced ? ` Did you mean "${misplaced}"?` : " See docs/reference/case-format.md.");
  return `There is no setting "${key.slice(0, 100)}".${mend}`;
}

/** Without brackets, "0,1" is one number with a decimal comma, unless the setting is always a list. */
function listItems(value: Cell | Cell[], { list }: SettingSpec): Cell[] | undefined {
  if (Array.isArray(value)) return value;
  const isList = list === "always" || (list === "allowed" && String(value).startsWith("["));
  return isList
    ? String(value)
        .split(/[[\],;\s]+/)
        .filter(Boolean)
    : undefined;
}

function parseSetting(value: Cell | Cell[], spec: SettingSpec, { decimal, dateOrder }: Dialect): unknown {
  const parse = (cell: Cell) =>
    spec.kind.parse(cell, { chooseMark: () => decimalMarkOf([cell], true, decimal), chooseDateOrder: () => dateOrder });
  const items = listItems(value, spec);
  if (!items) return parse(value as Cell);
  if (!spec.list) return new Fault("Give one value, not a list.");
  if (items.length === 0) return new Fault("The list is empty. Give at least one value.");
  const values = items.map(parse);
  return values.find((item) => item instanceof Fault) ?? values;
}

/** A case's settings with the overrides applied, each checked by itself and remembered with its place. */
export class Settings {
  readonly values: SettingValues = {};
  readonly entries = new Map<SettingKey, SettingEntry>();

  /** A later entry of --set replaces the case's own, and an empty one removes it. Paths start from `folder`. */
  constructor(
    entries: readonly SettingEntry[],
    readonly file: string,
    folder: string,
    private readonly findings: Findings,
  ) {
    for (const entry of entries) this.add(entry);
    // The `files` settings say how to read the others.
    const inOrder = [...this.entries].sort(([a], [b]) => +b.startsWith("files.") - +a.startsWith("files."));
    for (const [key, { value, place }] of inOrder) {
      if (value === "") continue;
      const spec: SettingSpec = SETTINGS[key];
      const parsed = parseSetting(value, spec, this.dialect);
      if (parsed instanceof Fault) this.complain(key, parsed.message);
      else
        Object.assign(this.values, {
          [key]: spec.isPath ? resolve(place.file === OVERRIDE ? "" : folder, parsed as string) : parsed,
        });
    }
  }

  private add(entry: SettingEntry): void {
    const { key, value, place } = entry;
    if (isSettingKey(key)) {
      const earlier = this.entries.get(key)?.place;
      this.entries.set(key, entry);
      if (earlier && earlier.file === place.file) this.complain(key, `It is also set in row ${earlier.row}. Keep one.`);
      return;
    }
    const group = Object.keys(SETTINGS).filter((known) => known.startsWith(`${key}.`));
    if (value !== "" || group.length === 0) this.findings.problem({ ...place, message: unknownKeyMessage(key) });
    else if (place.file === OVERRIDE) for (const member of group) this.add({ ...entry, key: member });
  }

  get dialect(): Dialect {
    const {
      "files.encoding": encoding,
      "files.decimal": decimal,
      "files.date_order": dateOrder,
      "files.gap": gap,
    } = this.values;
    return { encoding, decimal, dateOrder, gap };
  }

  isGiven(key: SettingKey): boolean {
    return (this.entries.get(key)?.value ?? "") !== "";
  }

  isFaulty(key: SettingKey): boolean {
    return this.isGiven(key) && this.values[key] === undefined;
  }

  isOverridden(key: SettingKey): boolean {
    return this.entries.get(key)?.place.file === OVERRIDE;
  }

  complain(key: SettingKey, message: string): void {
    this.findings.problem({ ...(this.entries.get(key)?.place ?? { file: this.file }), message: `${key}: ${message}` });
  }

  requireKeys(): void {
    for (const [key, { isRequired, about }] of Object.entries<SettingSpec>(SETTINGS)) {
      if (isRequired && !this.isGiven(key as SettingKey))
        this.complain(key as SettingKey, `It is missing. Add it. ${about}`);
    }
    if (!this.isGiven("stages") && !this.isGiven("end"))
      this.complain("stages", `It is missing. Add it, or end. ${SETTINGS.stages.about}`);
  }

  /** Of two keys that say the same thing, the one that holds. One after --set takes the place of the case's own. */
  eitherOf<Key extends SettingKey>(usual: Key, other: Key): Key {
    if (!this.isGiven(other)) return usual;
    if (!this.isGiven(usual)) return other;
    if (this.isOverridden(usual) === this.isOverridden(other))
      this.complain(other, `It takes the place of ${usual}. Keep one.`);
    return this.isOverridden(usual) ? usual : other;
  }

  /** Input that would have no effect is an error; but where --set changed a deciding key, it is only set aside. */
  refuseUnused(
    place: Omit<InputProblem, "message">,
    subject: string,
    reason: string,
    deciders: readonly SettingKey[],
  ): void {
    if (deciders.some((key) => this.isFaulty(key))) return;
    if (place.file !== OVERRIDE && deciders.some((key) => this.isOverridden(key))) {
      this.findings.notice({ ...place, message: `${subject} is set aside: ${reason}.` });
    } else this.findings.problem({ ...place, message: `${subject} would have no effect: ${reason}. Remove it.` });
  }

  /** The key's value where it has a use, and otherwise undefined; see `refuseUnused`. */
  valueIf<Key extends SettingKey>(
    key: Key,
    hasUse: boolean,
    reason: string,
    deciders: readonly SettingKey[],
  ): SettingValues[Key] {
    const entry = this.entries.get(key);
    if (!hasUse && entry && this.values[key] !== undefined) this.refuseUnused(entry.place, key, reason, deciders);
    return hasUse ? this.values[key] : undefined;
  }
}

const MEASURE_OF_SETTING = [
  ["risk.lambda", "cvar"],
  ["risk.alpha", "cvar"],
  ["risk.gamma", "entropic"],
  ["risk.radius", "chi-squared"],
] as const;

export function riskOf(settings: Settings): StudyRisk | undefined {
  const [, implied] = MEASURE_OF_SETTING.find(([key]) => settings.isGiven(key)) ?? [];
  const measure = settings.values["risk.measure"] ?? implied;
  const [lambda, alpha] = (["risk.lambda", "risk.alpha"] as const).map((key) =>
    settings.valueIf(key, measure === "cvar", "it belongs to risk.measure cvar", ["risk.measure"]),
  );
  const gamma = settings.valueIf("risk.gamma", measure === "entropic", "it belongs to risk.measure entropic", [
    "risk.measure",
  ]);
  const isRobust = measure === "chi-squared" || measure === "wasserstein";
  const radius = settings.valueIf("risk.radius", isRobust, "it belongs to risk.measure chi-squared or wasserstein", [
    "risk.measure",
  ]);
  const require = (key: SettingKey) => {
    if (!settings.isGiven(key))
      settings.complain(key, `It is missing, and risk.measure ${measure} needs it. ${SETTINGS[key].about}`);
  };
  if (measure === "cvar") {
    require("risk.lambda");
    if (lambda !== 0) require("risk.alpha");
    return { measure, lambda: lambda ?? 0, alpha: alpha ?? 1 };
  }
  if (isRobust) {
    require("risk.radius");
    return { measure, radius: radius ?? NaN };
  }
  if (measure !== "entropic") return measure && { measure };
  require("risk.gamma");
  return { measure, gamma: gamma ?? NaN };
}

/** The risk measure that --set gives an input that is not a case; any other key is refused. */
export function riskFromOverrides(overrides: Readonly<Record<string, string>>): StudyRisk | undefined {
  const findings = new Findings();
  const settings = new Settings(overrideEntries(overrides), OVERRIDE, "", findings);
  for (const key of settings.entries.keys()) {
    if (!key.startsWith("risk.")) settings.complain(key, "It applies only to a case. Here only risk.* can be set.");
  }
  const risk = riskOf(settings);
  findings.throwProblems();
  return risk;
}
