/** What follows from a stage's flows and prices together: congestion rents, and the power that is burnt in losses. */
import { addExit, type Exits, shortestWay } from "./loops.js";
import type { Quantity } from "./quantities.js";
import { exactLossMw, lossPieces, piecewiseLossMw } from "./stage/lines.js";
import type { Stage } from "./stage/stage.js";

type Quantities = Record<Quantity, Float64Array>;
type Step = (operation: Quantities) => void;

/** Smaller flows and prices are the solver's tolerance. */
const TOLERANCE = 1e-6;

/** Each step fills in quantities of an operation whose readings are done. There are none for a stage that needs none. */
export function gridSteps(stage: Stage): Step[] {
  const { lines = [], links, batteries = [] } = stage.system;
  return [
    ...(lines.length > 0 ? [lineStep(stage)] : []),
    ...(links.some(({ loss }) => loss) ? [circlingStep(stage)] : []),
    ...(batteries.length > 0 ? [batteryStep(stage)] : []),
  ];
}

/** A line burns whatever it loses beyond the loss of its flow. */
function lineStep(stage: Stage): Step {
  const { lines = [], areas, blocks } = stage.system;
  const pieces = lossPieces(stage);
  const firsts = lines.map(({ from, to }) => [from, to].map((area) => areas.indexOf(area) * blocks.length));
  return ({ lineMw, lineLossMw, lineLoopPrice, lineRent, lineShadowPrice, lineExcessMw, marginalCost, burntMw }) => {
    lines.forEach((given, line) => {
      const { maxMw } = given;
      const lastLossPerMw = pieces[line].at(-1)?.slope ?? 0;
      for (let block = 0; block < blocks.length; block++) {
        const [entry, from, to] = [line * blocks.length + block, firsts[line][0] + block, firsts[line][1] + block];
        const [rise, meanPrice] = [marginalCost[to] - marginalCost[from], (marginalCost[to] + marginalCost[from]) / 2];
        lineRent[entry] = lineMw[entry] * rise - lineLossMw[entry] * meanPrice;
        const gain = Math.sign(lineMw[entry]) * (rise + lineLoopPrice[entry]) - lastLossPerMw * meanPrice;
        const isFull = maxMw > 0 && Math.abs(lineMw[entry]) >= maxMw * (1 - TOLERANCE);
        lineShadowPrice[entry] = isFull ? Math.max(0, gain) : 0;
        const neededMw = piecewiseLossMw(pieces[line], lineMw[entry]);
        lineExcessMw[entry] = neededMw - exactLossMw(given, lineMw[entry]);
        const wastedMw = lineLossMw[entry] - neededMw;
        if (wastedMw > TOLERANCE) for (const end of [from, to]) burntMw[end] += wastedMw / 2;
      }
    });
  };
}

/** A link burns what it loses on power that is worth nothing where it arrives, and only goes round to where it began. */
function circlingStep({ system: { links, lines = [], areas, blocks } }: Stage): Step {
  const edges = [...links, ...lines];
  const firsts = links.map(({ to }) => areas.indexOf(to) * blocks.length);
  return ({ linkMw, lineMw, marginalCost, burntMw }) => {
    for (let block = 0; block < blocks.length; block++) {
      const suspects = [...links.keys()].filter(
        (link) => links[link].loss && marginalCost[firsts[link] + block] <= TOLERANCE,
      );
      if (suspects.length === 0) continue;
      const exits: Exits = new Map();
      const leftMw = edges.map((ends, edge) => {
        const [flows, row] = edge < links.length ? [linkMw, edge] : [lineMw, edge - links.length];
        const mw = flows[row * blocks.length + block];
        if (Math.abs(mw) > TOLERANCE) addExit(exits, ends, edge, mw);
        return Math.abs(mw);
      });
      const isOpen = (edge: number) => leftMw[edge] > TOLERANCE;
      for (const link of suspects) {
        while (isOpen(link)) {
          const back = shortestWay(exits, links[link].to, links[link].from, isOpen);
          if (!back) break;
          const circle = [link, ...back.map(({ edge }) => edge)];
          const mw = Math.min(...circle.map((edge) => leftMw[edge]));
          for (const edge of circle) {
            leftMw[edge] -= mw;
            if (edge < links.length) burntMw[firsts[edge] + block] += mw * (links[edge].loss ?? 0);
          }
        }
      }
    }
  };
}

/** A battery burns what it loses on energy that it takes in and gives back within one block. */
function batteryStep({ system: { batteries = [], areas, blocks } }: Stage): Step {
  const firsts = batteries.map(({ area }) => areas.indexOf(area) * blocks.length);
  return ({ chargeMw, dischargeMw, burntMw }) => {
    batteries.forEach(({ efficiency }, battery) => {
      for (let block = 0; block < blocks.length; block++) {
        const entry = battery * blocks.length + block;
        const returnedMw = Math.min(dischargeMw[entry], efficiency * chargeMw[entry]);
        if (returnedMw > TOLERANCE) burntMw[firsts[battery] + block] += returnedMw * (1 / efficiency - 1);
      }
    });
  };
}
