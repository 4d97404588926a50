import { InputError } from "../common/errors.js";
import { didYouMean } from "../common/suggest.js";
import { checkJsonNesting } from "./limits.js";

/** A piece of a JSON file that knows its own path, so that every complaint about it is located. */
export class JsonValue {
  private constructor(
    readonly raw: unknown,
    readonly file: string,
    private readonly parent?: JsonValue,
    private readonly key?: string | number,
  ) {}

  static parse(bytes: Buffer, file: string): JsonValue {
    const text = bytes.toString("utf8").replace(/^\uFEFF/, "");
    checkJsonNesting(text, file);
    try {
      return new JsonValue(JSON.parse(text), file);
    } catch (error) {
      const cause = (error as Error).message;
      const position = /at position (\d+)/.exec(cause)?.[1];
      const row = position === undefined ? undefined : text.slice(0, Number(position)).split("\n").length;
      throw new InputError({ file, row, message: `It is not valid JSON: ${cause}.` });
    }
  }

  private get path(): string {
    if (!this.parent) return "$";
    const isWord = typeof this.key === "string" && /^[A-Za-z_]\w*$/.test(this.key);
    return this.parent.path + (isWord ? `.${this.key}` : `[${JSON.stringify(this.key)}]`);
  }

  error(message: string): InputError {
    return new InputError({ file: this.file, message: `At ${this.path}: ${message}` });
  }

  private expected(what: string): InputError {
    if (this.raw === undefined) return this.error(`it is missing; give ${what}.`);
    const found = typeof this.raw === "number" ? String(this.raw) : JSON.stringify(this.raw).slice(0, 40);
    return this.error(`expected ${what}, but found ${found}.`);
  }

  private record(): Record<string, unknown> {
    if (typeof this.raw !== "object" || this.raw === null || Array.isArray(this.raw)) throw this.expected("an object");
    return this.raw as Record<string, unknown>;
  }

  /** A missing member is reported when it is read. */
  get(key: string): JsonValue {
    const record = this.record();
    return new JsonValue(Object.hasOwn(record, key) ? record[key] : undefined, this.file, this, key);
  }

  optional(key: string): JsonValue | undefined {
    const member = this.get(key);
    return member.raw === undefined ? undefined : member;
  }

  entries(): [string, JsonValue][] {
    const record = this.record();
    return Object.keys(record).map((key) => [key, new JsonValue(record[key], this.file, this, key)]);
  }

  /** Refuses other members, since a misspelt optional one would silently change the model. */
  only(...keys: string[]): this {
    const unknown = Object.keys(this.record()).find((key) => !keys.includes(key));
    if (unknown !== undefined) throw this.error(`"${unknown}" is not supported here.${didYouMean(unknown, keys)}`);
    return this;
  }

  list(): JsonValue[] {
    if (!Array.isArray(this.raw)) throw this.expected("a list");
    return this.raw.map((item, index) => new JsonValue(item, this.file, this, index));
  }

  string(): string {
    if (typeof this.raw !== "string") throw this.expected("text");
    return this.raw;
  }

  boolean(): boolean {
    if (typeof this.raw !== "boolean") throw this.expected("true or false");
    return this.raw;
  }

  number(): number {
    if (typeof this.raw !== "number" || !Number.isFinite(this.raw)) throw this.expected("a finite number");
    return this.raw;
  }

  wholeNumber(most: number): number {
    const value = this.number();
    if (!Number.isInteger(value) || value < 0 || value > most) throw this.expected(`a whole number from 0 to ${most}`);
    return value;
  }

  probability(): number {
    const value = this.number();
    if (value < 0 || value > 1 + 1e-9) throw this.expected("a probability from 0 to 1");
    return value;
  }

  oneOf<const Word extends string>(...words: Word[]): Word {
    if (!words.includes(this.raw as Word)) throw this.expected(`one of ${words.join(", ")}`);
    return this.raw as Word;
  }

  /** What `name`, by default this text, refers to. */
  lookUp<Item>(known: ReadonlyMap<string, Item>, what: string, name = this.string()): Item {
    const item = known.get(name);
    if (item === undefined) throw this.error(`there is no ${what} "${name}".${didYouMean(name, known.keys())}`);
    return item;
  }
}
