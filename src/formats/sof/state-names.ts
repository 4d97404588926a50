import type { Program } from "../../program/program.js";
import { uniqueNames } from "../unique-names.js";

/** One list for all stages: the model's own names if the stages agree on them, and otherwise numbered places. */
export function commonStateNames({ templates, initialState }: Program): string[] {
  const lists = templates.map((template) => template.stateNames);
  const longest = lists.reduce((best, list) => (list.length > best.length ? list : best), []);
  const agree = lists.every((list) => list.every((name, index) => name === longest[index]));
  const length = Math.max(longest.length, initialState.length);
  return uniqueNames(Array.from({ length }, (_, index) => (agree && longest[index]) || `state[${index + 1}]`));
}
