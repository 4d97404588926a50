import type * as PlotLibrary from "@observablehq/plot";
import type * as D3Library from "d3";

/** The page loads both as classic scripts, before any module. */
export const { Plot, d3 } = globalThis as unknown as { Plot: typeof PlotLibrary; d3: typeof D3Library };
