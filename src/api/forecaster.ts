import type { Warning } from '../core/errors';
import { checkDestination } from '../core/files/destination';
import { checkOptions } from '../core/options';
import { arrayOf } from '../core/turns';
import type { Column, Frame } from '../data/frame';
import type { Label } from '../data/labels';
import type { Data } from '../data/load';
import { labelAt } from '../forecast/keys';
import { loadAgain } from '../forecast/load';
import { FORECASTER_RULES, type ForecasterOptions } from '../forecast/options';
import { type FittedForecaster, forecastAhead } from '../forecast/predict';
import { readMixture, readSetup } from '../forecast/setup';
import { writeForecasts } from '../forecast/write';
import type { Predictor } from '../model/predictor';
import { record } from '../model/saved/fields';
import { loadWithForecast, type ModelBytes } from '../model/saved/load';
import { predictorBytes, savePredictor } from '../model/saved/save';

/** The series' columns and the time have their own names. A date is a `Date`. */
export type ForecastRow = Record<string, Label | Date> & {
  prediction: number;
  lower: number;
  upper: number;
};

export interface Forecasts {
  /** One for each series and period ahead, with the series' columns, the time, `prediction`, `lower` and `upper`. */
  rows: ForecastRow[];
  warnings: Warning[];
}

/** A fitted mixture of models. It holds none of the history. */
export interface Forecaster {
  readonly target: string;
  readonly horizon: number;
  /** `forecast(history, options)` forecasts from the end of this history, without a search. It may hold new series. */
  forecast(history: Data, options?: ForecasterOptions): Promise<Forecasts>;
  /** Writes one file, which `loadForecaster` opens. */
  save(path: string): Promise<void>;
  /** The bytes of that file. */
  toBytes(): Promise<Uint8Array<ArrayBuffer>>;
}

export const inputPaths = (data: Data, { future }: ForecasterOptions): Record<string, string> => ({
  ...(typeof data === 'string' && { input: data }),
  ...(typeof future === 'string' && { future }),
});

/** Writes them to `out`, if it is given. */
export async function deliver(
  ahead: Frame,
  { out, signal }: ForecasterOptions,
): Promise<ForecastRow[]> {
  if (out !== undefined) await writeForecasts(ahead, out, signal);
  const cellAt = (column: Column, row: number) =>
    column.type === 'date' ? new Date(column.values[row]) : labelAt(column, row);
  return arrayOf(
    ahead.rows,
    signal,
    (row) =>
      Object.fromEntries(
        ahead.columns.map((each) => [each.name, cellAt(each, row)]),
      ) as ForecastRow,
  );
}

export async function forecastAgain(
  fitted: FittedForecaster,
  history: Data,
  options: ForecasterOptions,
) {
  checkOptions(options, FORECASTER_RULES);
  if (options.out !== undefined)
    await checkDestination('out', options.out, inputPaths(history, options));
  return forecastAhead(fitted, await loadAgain(history, fitted.setup, options), options);
}

export function toForecaster(fitted: FittedForecaster): Forecaster {
  const { setup, mixture } = fitted;
  const predictor: Predictor = { ...fitted.predictor, forecast: { setup, mixture } };
  return Object.freeze({
    target: setup.target.name,
    horizon: setup.horizon,
    async forecast(history: Data, options: ForecasterOptions = {}) {
      const ahead = await forecastAgain(fitted, history, options);
      return { rows: await deliver(ahead, options), warnings: ahead.warnings };
    },
    save: (path: string) => savePredictor(predictor, path),
    toBytes: () => predictorBytes(predictor),
  });
}

export async function openForecaster(source: string | ModelBytes): Promise<FittedForecaster> {
  const { predictor, forecast } = await loadWithForecast(source, (value) => {
    const { setup, mixture } = record(value, 'forecast');
    return { setup: readSetup(setup), mixture: readMixture(mixture) };
  });
  return { ...forecast, predictor };
}

/**
 * Opens a saved forecaster, from its path or its bytes.
 * @example
 * await forecast('sales.csv', { target: 'units', time: 'day', horizon: 7, models: ['theta'], save: 'next.foldrace' });
 * console.log((await loadForecaster('next.foldrace')).horizon);
 * // → 7
 */
export async function loadForecaster(source: string | ModelBytes): Promise<Forecaster> {
  return toForecaster(await openForecaster(source));
}
