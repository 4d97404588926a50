/** One window of a rolling horizon: some of a study's stages, from the present state and with today's inflow known. */
import { InputError } from "../../common/errors.js";
import type { TerminalCuts } from "../../hydro/stage/context.js";
import { horizonOf } from "../../hydro/horizon.js";
import type { Study } from "../../hydro/system.js";
import { type StudyModel, translateProcess } from "../../hydro/translate.js";
import { buildProcess } from "../../scenarios/build.js";
import type { SeriesPath } from "../../scenarios/record.js";
import type { InflowSettings } from "../../scenarios/settings.js";

export interface Window {
  /** Stages of the study, counted from 1, both included. */
  first: number;
  last: number;
  /** The values of the stages up to `first`, and of none after it. */
  seen: SeriesPath;
  /** By name; empty in stage 1. */
  state: ReadonlyMap<string, number>;
  /** What values the window's end, in place of the study's own final terms. */
  endCuts?: TerminalCuts;
  seed: number;
}

export function requireRollable({ study, layouts }: StudyModel): void {
  const { inflows } = study;
  if (study.cyclic)
    throw new InputError("Each window has an end, and a cyclic study has none. Add --set cyclic=false.");
  if (layouts[0].context.budget) {
    throw new InputError("A limit on mean hours has no meaning along one series. Use min_hours and max_hours instead.");
  }
  if (inflows.model === "tree" && (inflows.given || inflows.extremes)) {
    throw new InputError(
      "A tree file and extreme scenarios start in stage 1, so later windows cannot use them. Set inflows.model to historical, par or lattice.",
    );
  }
}

/** Its nodes keep the study's stage numbers, so demand, changes, risk and yearly hours all fall where they belong. */
export async function modelWindow(whole: StudyModel, window: Window): Promise<StudyModel> {
  const { first, last, seen, state, endCuts, seed } = window;
  const { plantModels, terminalCuts } = whole.layouts[0].whole;
  const study = studyOfWindow(whole, window);
  const horizon = {
    firstSeason: whole.periods[first - 1].season,
    stages: last - first + 1,
    firstYear: first === 1 ? horizonOf(study).firstYear : undefined,
    firstValues: seen[first - 1],
  };
  const process = await buildProcess(study.record, inflowsOfWindow(study.inflows, window), horizon, seed);
  const nodes = process.nodes.map((node) => {
    const stage = node.stage + first - 1;
    return { ...node, stage, name: node.name.replace(/^(stage |t)\d+/, (_, word: string) => word + stage) };
  });
  const fits = plantModels.map((plant) => ("fit" in plant ? plant.fit : undefined));
  const options = { fits, terminalCuts: endCuts ?? terminalCuts, initialState: state };
  return translateProcess(study, { ...process, nodes }, options);
}

function studyOfWindow({ study, layouts }: StudyModel, { first, endCuts }: Window): Study {
  const { system } = study;
  const { plantModels } = layouts[0].whole;
  const plants = system.plants.map((plant, index) => {
    const model = plantModels[index];
    return model.kind === "constant" ? { ...plant, productivity: model.productivity } : plant;
  });
  const reservoirs = system.reservoirs.map((reservoir) => ({
    ...reservoir,
    ...(first > 1 && { firstInflow: undefined }),
    ...(endCuts && { final: undefined, finalMax: undefined }),
  }));
  const withoutFinalTerms = endCuts && {
    fuels: system.fuels?.map((fuel) => ({ ...fuel, finalStock: undefined })),
    terminalValues: [],
  };
  return { ...study, system: { ...system, plants, reservoirs, ...withoutFinalTerms } };
}

function inflowsOfWindow(settings: InflowSettings, { first, last, seen }: Window): InflowSettings {
  if (settings.model === "historical") return settings;
  const recent = first === 1 ? settings.recent : [...(settings.recent ?? []), ...seen.slice(0, first - 1)];
  if (settings.model !== "tree" || !settings.branching) return { ...settings, recent };
  // A window's first stage is known, so branches into it move to the next.
  const { branching } = settings;
  return {
    ...settings,
    recent,
    branching: (branching[0] > 1 ? [1, ...branching] : branching).slice(0, last - first + 1),
  };
}
