/** The tables of fuels, emissions, contracts and market shares, in the manner of system.ts. A case may have none. */

export interface FuelSystem {
  fuels?: Fuel[];
  unitFuels?: UnitFuel[];
  takeOrPay?: TakeOrPay[];
  /** Those that `emissions` names. */
  pollutants?: string[];
  emissions?: EmissionRate[];
  emissionCaps?: EmissionCap[];
  contracts?: Contract[];
  marketShares?: MarketShare[];
}

/** A row of `fuels`. Amounts are in the fuel's own unit, and deliveries are those of one stage. */
export interface Fuel {
  name: string;
  /** A label. */
  unit?: string;
  /** Paid on delivery. */
  price: number;
  minDelivery?: number;
  maxDelivery?: number;
  minStock?: number;
  /** Default 0: what is delivered is burnt in the same stage. */
  maxStock?: number;
  initialStock?: number;
  /** For each unit in stock at the end of a stage. */
  holdingCost?: number;
  finalStock?: number;
  finalStockCost?: number;
}

/** A row of `unit_fuels`. */
export interface UnitFuel {
  thermal: string;
  fuel: string;
  fuelPerMwh: number;
}

/** Both ends are included. */
export interface Span {
  first: number;
  last: number;
}

/** The stages over which something is added up. */
export interface Windowed {
  /** `stage`? Default: the whole study. */
  stages?: Span;
  /** `every`? The total starts afresh after so many stages. */
  every?: number;
}

/** A row of `take_or_pay`. */
export interface TakeOrPay extends Windowed {
  name: string;
  fuel: string;
  quantity: number;
  /** For each unit not taken. Default: the fuel's price in the window's last stage. */
  cost?: number;
}

/** A row of `emissions`: tonnes for each unit of `fuel` burnt (in `thermal`, if given), or else for each MWh of `thermal`. */
export interface EmissionRate {
  pollutant: string;
  thermal?: string;
  fuel?: string;
  rate: number;
}

/** A row of `emission_caps`. */
export interface EmissionCap extends Windowed {
  name: string;
  pollutant: string;
  max: number;
  maxCost?: number;
}

/** The rows of `contracts` for one thermal, whose energy in a window is bought in steps of MWh. */
export interface Contract extends Windowed {
  thermal: string;
  steps: { upTo: number; price: number }[];
}

/** A row of `market_shares`. */
export interface MarketShare extends Windowed {
  name: string;
  owner: string;
  minShare: number;
  /** Per MWh short. */
  minShareCost?: number;
}
