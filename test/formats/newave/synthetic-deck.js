/** A small synthetic deck: two areas, a lake above a weir, and one thermal, from July 2030 to 2031 and one year more. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "../../support/command.js";

/** A line with each text starting at its column. */
export const at = (cells) =>
  Object.entries(cells).reduce((line, [column, text]) => line.padEnd(Number(column)) + text, "");
const twelve = (value, width) =>
  Array.from({ length: 12 }, (_, month) => String(Array.isArray(value) ? value[month] : value).padStart(width)).join(
    "",
  );
export const yearRow = (label, value, start = 7, width = 8) => String(label).padEnd(start) + twelve(value, width);
export const years = (value) => [yearRow(2030, value), yearRow(2031, value)];
export const headed = (count, ...lines) => [...Array(count).fill("HEADING"), ...lines];

export function dger(switches = {}, labelled = []) {
  const values = { 4: 2, 6: 7, 7: 2030, 9: 1, 21: 2000, 22: 1, 26: 0, ...switches };
  const lines = Array.from({ length: 66 }, (_, line) => at({ 0: "SETTING", 21: String(values[line + 1] ?? 0) }));
  return ["Synthetic", ...lines.slice(1), ...labelled.map(([label, value]) => at({ 0: label, 24: String(value) }))];
}

export function sistema({
  links = ["   1   2", ...years(40), "", ...years(25)],
  small = ["   2    1", ...years(90)],
} = {}) {
  const area = (number, name) => at({ 3: number, 5: name, 17: "0", 19: "5000.00", 51: "1.000" });
  const load = ["   1", ...years(100), yearRow("POS", 110), "   2", ...years(50)];
  const sections = [[area(1, "TOWN"), area(2, "COAST")], links, load, small];
  return [...headed(3, "   1"), ...sections.flatMap((lines) => headed(3, ...lines, " 999"))];
}

/** The lake's level is 100 + v / 10 from 100 to 300 hm³, so its mean head over a tailrace at 20 is 100 m. */
export function hidr(size = 792) {
  const bytes = Buffer.alloc(320 * size);
  const plants = [
    { volumes: [100, 300], level: [100, 0.1], tailrace: 20, regulation: "M", units: [2, 10, 10] },
    { volumes: [5, 5], level: [20, 0], tailrace: 10, regulation: "D", units: [2, 1, 10] },
  ];
  plants.forEach(({ volumes, level, tailrace, regulation, units }, index) => {
    const record = bytes.subarray(index * size, (index + 1) * size);
    const shift = size - 792;
    volumes.forEach((volume, place) => record.writeFloatLE(volume, 40 + 4 * place));
    level.forEach((term, power) =>
      shift ? record.writeDoubleLE(term, 64 + 8 * power) : record.writeFloatLE(term, 64 + 4 * power),
    );
    for (const [offset, value] of [
      [152, 1],
      [156, units[0]],
      [516, units[2]],
      [732, 2],
    ])
      record.writeInt32LE(value, offset + shift);
    for (const [offset, value] of [
      [176, units[1]],
      [536, 0.009],
      [692, tailrace],
    ])
      record.writeFloatLE(value, offset + shift);
    record.write(regulation, size - 1);
  });
  return bytes;
}

/** Gauge 1 has this flow in every month of 2000 and 2001, and gauge 2 has 2 m³/s more. */
export function vazoes(flow = 10) {
  const bytes = Buffer.alloc(4 * 320 * 24);
  for (let month = 0; month < 24; month++)
    [flow, flow + 2].forEach((total, gauge) => bytes.writeInt32LE(total, 4 * (320 * month + gauge)));
  return bytes;
}

export function confhd(status = "EX") {
  const row = (number, name, below, own) =>
    at({ 4: number, 6: name, 22: number, 28: below, 33: 1, 36: "50.00", 44: own, 52: 1, 58: 2000, 67: 2001 });
  return headed(2, row(1, "LAKE", 2, status), row(2, "WEIR", 0, "EX"));
}

export const FILES = {
  ARQUIVOS: [],
  DGER: dger(),
  SISTEMA: sistema(),
  CONFHD: confhd(),
  HIDR: hidr(),
  VAZOES: vazoes(),
  CONFT: headed(2, at({ 4: 7, 6: "GAS", 24: 1, 30: "EX", 38: 7 })),
  TERM: headed(2, at({ 3: 7, 5: "GAS", 20: "200.", 25: "100.", 32: "10.00", 39: "20.00" })),
  CLAST: headed(2, at({ 4: 7, 6: "GAS", 31: "100.00", 39: "120.00" }), " 9999"),
};

/** Returns its folder. A file is a list of lines, or bytes. */
export function writeDeck(files = {}, folder = scratchFolder()) {
  for (const [name, content] of Object.entries({ ...FILES, ...files }))
    writeFileSync(join(folder, `${name}.DAT`), Array.isArray(content) ? `${content.join("\n")}\n` : content, "latin1");
  return folder;
}
