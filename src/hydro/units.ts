import type { VolumeUnit } from "./system.js";

export const UNITS: Record<VolumeUnit, { volume: string; flow: string; volumePerFlowHour: number }> = {
  hm3: { volume: "hm³", flow: "m³/s", volumePerFlowHour: 0.0036 },
  GWh: { volume: "GWh", flow: "MW", volumePerFlowHour: 0.001 },
};

export const MWH_PER_GWH = 1000;
