// Windows as a table that the shared search and models can read.
import { combine, distinct, gather } from '../core/native/columns';
import {
  forecastLocally,
  type Lags,
  type LocalMethod,
  lagTable,
  type Windows,
} from '../core/native/forecast';
import type { RunOptions } from '../core/options';
import { takeCells } from '../data/columns';
import type { Column, Frame } from '../data/frame';
import type { Loaded } from './load';
import { calendarParts } from './timeline';

/** Windows with their scales. */
export type Scaled = Windows & Omit<Lags, 'features'>;

export const pick = <Columns extends object>(columns: Columns, rows: Uint32Array): Columns =>
  Object.fromEntries(
    Object.entries(columns).map(([name, cells]) => [name, gather(cells, rows)]),
  ) as Columns;

/** A function of the period, for each window. */
export function byPeriod(
  { history }: Loaded,
  { series, offsets }: Windows,
): (each: (period: number) => number) => Float64Array {
  const { values, codes } = distinct(combine(gather(history.firstPeriods, series), '+', offsets));
  return (each) => gather(values.map(each), codes);
}

/** The columns have names of our own, so that none of the table's can clash. */
export async function featuresOf(
  loaded: Loaded,
  windows: Windows,
  { signal, threads }: RunOptions,
): Promise<{ frame: Frame; scaled: Scaled }> {
  const { setup, history, known, constant } = loaded;
  const { features, ...scales } = await lagTable(
    { panel: history.panel, windows },
    { signal, threads },
  );
  const numbers =
    (prefix: string) =>
    (values: Float64Array, at: number): Column => ({
      name: `${prefix} ${at + 1}`,
      type: 'number',
      values,
    });
  const taken =
    (rows: Uint32Array) =>
    (column: Column): Column => {
      const own = { ...takeCells(column, rows), name: `column ${column.name}`, reading: undefined };
      return own.type === 'text' ? own : { ...own, type: 'number', complete: undefined };
    };
  const columns = [
    ...features.map(numbers('lag')),
    ...calendarParts(setup.timeline).map(byPeriod(loaded, windows)).map(numbers('calendar')),
    ...known.map(taken(windows.places)),
    ...constant.map(taken(windows.series)),
  ];
  return { frame: { rows: windows.series.length, columns }, scaled: { ...windows, ...scales } };
}

export const toScale = ({ base, inverseScale }: Scaled, values: Float64Array): Float64Array =>
  combine(combine(values, '-', base), '*', inverseScale);

/** In the target's units, and not below 0 where the series never was. */
export const fromScale = ({ base, scale, floor }: Scaled, values: Float64Array): Float64Array =>
  combine(combine(combine(values, '*', scale), '+', base), 'max', floor);

export const floored = (windows: Scaled, values: Float64Array): Float64Array =>
  toScale(windows, fromScale(windows, values));

/** Scaled. */
export async function localForecasts(
  { history: { panel } }: Loaded,
  windows: Scaled,
  method: LocalMethod,
  { signal, threads }: RunOptions,
): Promise<Float64Array> {
  const values = await forecastLocally({ panel, windows, method }, { signal, threads });
  return toScale(windows, combine(values, 'max', windows.floor));
}

/** How much larger each window's errors are than those of one period ahead. */
export const growthOf = ({ ahead }: Windows, horizon: number, growth: number): Float64Array =>
  gather(
    // Rounded, since engines of JavaScript differ in a power's last bit.
    Float64Array.from({ length: horizon + 1 }, (_, periods) =>
      Number((periods ** growth).toPrecision(6)),
    ),
    ahead,
  );
