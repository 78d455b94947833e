// The engine's functions for forecasting. native/forecast describes them.
import { nativeFunction } from './call';
import { nativeJob } from './job';

/** Series end to end, each with a place for every period and then for `horizon` more. */
export interface Panel {
  starts: Uint32Array;
  target: Float64Array;
  known: Float64Array[];
  horizon: number;
  season: number;
  /** 0 for none. */
  longSeason: number;
}

/** Each is one forecast: of a series whose first `known` periods are known, `ahead` periods on. */
export interface Windows {
  series: Uint32Array;
  known: Uint32Array;
  ahead: Uint32Array;
  /** Of the period that is forecast: its place in the panel, and in its own series. */
  places: Uint32Array;
  offsets: Float64Array;
}

export interface Backtests {
  /** For each backtest, from the earliest: how many periods of each series are known. */
  origins: Int32Array[];
  /** How many periods each one tests. */
  spacing: number;
  /** Only every so many series are tested. */
  stride: number;
}

export interface Lags {
  features: Float64Array[];
  /** A value is scaled by taking `base` from it, and multiplying by `inverseScale`. */
  base: Float64Array;
  scale: Float64Array;
  inverseScale: Float64Array;
  /** The least that a forecast may be. */
  floor: Float64Array;
  /** Scaled. */
  target: Float64Array;
}

export const AGGREGATES = ['sum', 'mean', 'min', 'max', 'last'] as const;
export type Aggregate = (typeof AGGREGATES)[number];

export const LOCAL_METHODS = [
  'naive',
  'seasonal-naive',
  'seasonal-median',
  'exponential-smoothing',
  'theta',
  'intermittent',
] as const;
export type LocalMethod = (typeof LOCAL_METHODS)[number];

/** Each row's place in the panel, or -1. */
export const panelPlaces = nativeFunction<
  [starts: Uint32Array, firstPeriods: Float64Array, series: Int32Array, periods: Float64Array],
  Int32Array
>('panelPlaces');

/** For each place below `size`, its values combined. NaN where it has none. */
export const aggregate = nativeFunction<
  [places: Int32Array, values: Float64Array, size: number, how: Aggregate],
  Float64Array
>('aggregate');

/**
 * A training window's stage is the first backtest that may learn from it, or their count where none
 * may. A test window's is that count plus one, plus its backtest's number.
 */
export const drawWindows = nativeFunction<
  [Panel, Backtests & { training: number; seed: number }],
  Windows & { stages: Uint32Array }
>('drawWindows');

export const futureWindows = nativeFunction<[Panel], Windows>('futureWindows');

/** A multiple of the panel's `season` at which the series also repeat, or 0. */
export const findSeason = nativeJob<Panel, number>('findSeason');

export const forecastLocally = nativeJob<
  { panel: Panel; windows: Windows; method: LocalMethod },
  Float64Array
>('forecastLocally');

export const lagTable = nativeJob<{ panel: Panel; windows: Windows }, Lags>('lagTable');
