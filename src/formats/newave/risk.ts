/** CVAR: the risk measure, constant or by month. */
import type { PlainSettings } from "../case/write-case.js";
import { rounded } from "./deck.js";
import { inYearRows, isYearRow } from "./months.js";
import type { Source } from "./source.js";

export function riskSettings({ deck, general, timeline }: Source, stages: number): PlainSettings | undefined {
  const kind = general.flag("risk") ?? 0;
  const lines = deck.optionalLines("CVAR", 2, kind > 0);
  if (lines.length === 0) return undefined;
  const titles = lines.filter((line) => /VALORES/i.test(line.content));
  if (kind === 2 && titles.length < 2) throw deck.error("CVAR", "Its tables of alpha and lambda by month are missing.");
  const [alpha, lambda] = [0, 1].map((table) => {
    if (kind !== 2) return [lines[0].numberInWord(table, "alpha or lambda in percent")];
    const head = titles[table];
    const rows = lines.filter(
      (line) => line.row > head.row && line.row < (titles.at(table + 1)?.row ?? Infinity) && isYearRow(line),
    );
    return Array.from({ length: stages }, (_, stage) =>
      inYearRows({ head, rows }, timeline.months[(timeline.start + stage) % timeline.months.length], 5, 7),
    );
  });
  if (lambda.every((percent) => percent === 0)) return undefined;
  const setting = (percents: number[]) => {
    const shares = percents.map((percent) => rounded(percent / 100, 4));
    return new Set(shares).size === 1 ? shares[0] : shares;
  };
  // A month with no alpha has no tail, and so takes the mean.
  return { lambda: setting(lambda), alpha: setting(alpha.map((percent) => percent || 100)) };
}
