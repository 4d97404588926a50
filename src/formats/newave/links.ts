/** Links and their limits, from SISTEMA, PATAMAR, AGRINT and LOSS. */
import { dot, indicesUpTo } from "../../common/arrays.js";
import { max, sum } from "simple-statistics";
import { blockValues } from "./blocks.js";
import { byNumber, groupsOf, secondSectionOf, sectionOf, type DeckLine, type Group } from "./deck.js";
import { inYearRows, isYearRow, settled, spanAt } from "./months.js";
import type { Source } from "./source.js";
import { areaAt } from "./system.js";
import type { CaseRecord } from "./timeline.js";

/** Block factors have four decimals, so equal limits come out this far apart. */
const ROUNDING_MW = 2;

interface Direction {
  name: string;
  from: string;
  to: string;
  numbers: number[];
  isMinimum: boolean;
  /** By month and block. */
  mw: number[][];
}

/** A pair's years come twice, there and back. The line between them is blank, or is a heading that means nothing. */
function pairsOf(lines: DeckLine[]): [Group, Group][] {
  const groups = groupsOf(lines, (line) => !isYearRow(line));
  const pairs: [Group, Group][] = [];
  for (let group = groups.shift(); group; group = groups.shift()) {
    const { head, rows } = group;
    const turn = rows.findLastIndex((row) => row.text(0, 4) === rows[0].text(0, 4));
    const back = turn > 0 ? rows.splice(turn) : groups.shift()?.rows;
    if (!back) throw head.error("Rows for both directions should follow this line.");
    pairs.push([group, { head, rows: back }]);
  }
  return pairs;
}

function readDirections({ timeline, areas, blocks }: Source, lines: DeckLine[]): Direction[] {
  return pairsOf(lines).flatMap((pair) =>
    pair.flatMap((group, isBack) => {
      const starts = isBack ? [4, 0] : [0, 4];
      const [from, to] = starts.map((start) => areaAt(group.head, start, areas));
      const numbers = starts.map((start) => group.head.number(start, start + 4, "the subsystem"));
      const mw = timeline.months.map((when) =>
        blocks.factorsOf("links", numbers, when).map((factor) => factor * inYearRows(group, when, 7, 8)),
      );
      const isMinimum = group.head.text(23, 24) === "1";
      return max(mw.flat()) > 0 ? [{ name: `${from} to ${to}`, from, to, numbers, isMinimum, mw }] : [];
    }),
  );
}

/** The loss of each link that has one, by month. */
function readLosses({ deck, general, timeline, blocks }: Source): Map<string, number[]> {
  const lines = deck.optionalLines("LOSS", 0, general.flag("losses") === 1);
  const start = lines.findIndex((line) => /^\D*INTER(LIG|CAMB)/i.test(line.content));
  const ofPlants = (start < 0 ? lines : lines.slice(0, start)).flatMap(
    ({ content }) => content.match(/\d*\.\d+/g) ?? [],
  );
  const mostLoss = Math.max(0, ...ofPlants.map(Number));
  if (mostLoss > 0) {
    deck.omissions.push(
      `Losses at plants and in subsystems (${deck.nameOf("LOSS")}): up to ${Math.round(1000 * mostLoss)} MW in each 1,000.`,
    );
  }
  const groups = start < 0 ? [] : groupsOf(sectionOf(lines.slice(start + 2)), (line) => !line.content.includes("."));
  return new Map(
    groups.map((group) => [
      [0, 1].map((word) => group.head.numberInWord(word, "a subsystem")).join(),
      timeline.months.map((when) => dot(blocks.sharesIn(when), blockValues(group, blocks.names.length, when, 14, 6))),
    ]),
  );
}

/** Rows of `link_limits` for each of the given blocks, or for all blocks at once. */
function limitRows(source: Source, name: string, terms: CaseRecord[], mw: number[][], only?: number[]): CaseRecord[] {
  return (only ?? [undefined]).flatMap((block) => {
    const blockName = block === undefined ? undefined : source.blocks.names[block];
    const own = blockName ? `${name} (${blockName})` : name;
    const cap = source.timeline.follow(
      "link_limits",
      own,
      "max_mw",
      mw.map((byBlock) => byBlock[block ?? 0]),
      0,
    );
    return terms.map((term, index) => ({
      name: own,
      ...term,
      block: blockName,
      max_mw: index === 0 ? cap : undefined,
    }));
  });
}

/** The blocks whose limit is at some time below that of another block. */
const tighterBlocks = (mw: number[][]) =>
  indicesUpTo(mw[0].length).filter((block) => mw.some((byBlock) => byBlock[block] < max(byBlock) - ROUNDING_MW));

function jointLimitRows(source: Source, links: Direction[]): CaseRecord[] {
  const { deck, general, timeline, blocks } = source;
  const lines = deck.optionalLines("AGRINT", 3, general.flag("jointLimits") !== 0);
  const limits = byNumber(secondSectionOf(lines, 3), 0, 4);
  return [...byNumber(sectionOf(lines), 0, 4)].flatMap(([number, members]) => {
    const terms = members.flatMap((line) => {
      const pair = [1, 2].map((word) => line.numberInWord(word, "a subsystem")).join();
      const link = links.find(({ numbers }) => numbers.join() === pair);
      return link ? [{ link, factor: line.numberInWord(3, "the link's weight") }] : [];
    });
    const dated = (limits.get(number) ?? []).map((line) => ({ line, covers: spanAt(line, 6, 14) }));
    if (terms.length === 0 || !timeline.months.some((when) => dated.some(({ covers }) => covers(when)))) return [];
    // Where no limit is given, or it is −1, the links' own capacity stands in for it.
    const unlimited = sum(terms.map(({ link, factor }) => Math.max(0, factor) * Math.ceil(max(link.mw.flat()))));
    const mw = timeline.months.map((when) => {
      const line = dated.findLast(({ covers }) => covers(settled(when)))?.line;
      const given = blocks.names.map((_, block) => line?.number(22 + 8 * block, 30 + 8 * block, "a joint limit") ?? -1);
      return given.map((limit) => (limit < 0 ? unlimited : limit));
    });
    const remark = dated[0].line.text(22 + 8 * blocks.names.length).replace(/^[\d\s.-]+/, "");
    const cells = terms.map(({ link, factor }) => ({ link: link.name, factor }));
    const each = tighterBlocks(mw).length > 0 ? indicesUpTo(blocks.names.length) : undefined;
    return limitRows(source, `group ${number} ${remark}`.replace(/\s+/g, " ").trim(), cells, mw, each);
  });
}

export function linkRows(source: Source, lines: DeckLine[]) {
  const { timeline, blocks, penaltyOf } = source;
  const [directions, losses] = [readDirections(source, lines), readLosses(source)];
  const links = directions.filter(({ isMinimum }) => !isMinimum);
  const minimums = directions.filter(({ isMinimum, name }) => isMinimum && links.some((link) => link.name === name));
  return {
    links: links.map(({ name, from, to, numbers, mw }) => ({
      from,
      to,
      max_mw: timeline.follow(
        "links",
        name,
        "max_mw",
        mw.map((byBlock) => max(byBlock)),
        0,
      ),
      loss: timeline.followUnlessZero("links", name, "loss", losses.get(numbers.join()) ?? [], 4),
    })),
    limits: [
      ...links.flatMap(({ name, mw }) => limitRows(source, name, [{ link: name, factor: 1 }], mw, tighterBlocks(mw))),
      ...jointLimitRows(source, links),
    ],
    constraints: minimums.map(({ name: link, mw }) => {
      const name = `minimum exchange ${link}`;
      const means = timeline.months.map((when, index) => dot(blocks.sharesIn(when), mw[index]));
      const min = timeline.follow("constraints", name, "min", means, 0);
      return { name, quantity: "flow", of: link, min, cost: penaltyOf(["INTMIN"]) };
    }),
  };
}
