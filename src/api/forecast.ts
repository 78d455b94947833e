import { checkDestination } from '../core/files/destination';
import { checkOptions, invalidOption } from '../core/options';
import { resolve } from '../core/platform/files';
import type { Data } from '../data/load';
import { chooseExtension } from '../data/write/formats';
import { type ForecastFindings, fitForecaster } from '../forecast/fit';
import { FORECAST_RULES, type ForecastOptions } from '../forecast/options';
import { forecastText } from '../report/forecast';
import { withText } from '../report/readable';
import { deliver, type Forecaster, type Forecasts, inputPaths, toForecaster } from './forecaster';

export interface Forecast extends Forecasts, ForecastFindings {
  /** It forecasts again from newer history. */
  model: Forecaster;
  /** The leaderboard. */
  toString(): string;
}

async function checkOutputs(data: Data, options: ForecastOptions): Promise<void> {
  const taken = new Map<string, string>();
  for (const name of ['out', 'save', 'report'] as const) {
    const path = options[name];
    if (typeof path !== 'string') continue;
    await checkDestination(name, path, inputPaths(data, options));
    const other = taken.get(resolve(path));
    if (other)
      throw invalidOption(`\`${name}\` would overwrite \`${other}\`. Choose another path.`);
    taken.set(resolve(path), name);
  }
}

export async function runForecast(data: Data, options: ForecastOptions) {
  checkOptions(options, FORECAST_RULES, ['target', 'time', 'horizon']);
  if (options.out !== undefined) chooseExtension(options.out, undefined, 'csv');
  await checkOutputs(data, options);
  const { fitted, ahead, findings, evidence } = await fitForecaster(data, options);
  const model = toForecaster(fitted);
  if (options.save !== undefined) await model.save(options.save);
  const rows = await deliver(ahead, options);
  if (options.report !== undefined && evidence) {
    const { reportForecast } = await import('./report/content.js');
    await reportForecast(options.report, data, options, { ...findings, ...evidence });
  }
  return { ahead, found: withText({ ...findings, rows, model }, () => forecastText(findings)) };
}

/**
 * Forecasts every series of a table. It races methods of one series and models of all of them over
 * rolling backtests, and mixes the best.
 * @example
 * const { rows } = await forecast('sales.csv', { target: 'units', time: 'day', horizon: 7 });
 * console.log(rows.length, Object.keys(rows[0]));
 * // → 7 [ 'day', 'prediction', 'lower', 'upper' ]
 */
export async function forecast(data: Data, options: ForecastOptions): Promise<Forecast> {
  return (await runForecast(data, options)).found;
}
