// The periods ahead, from a fitted forecaster.
import type { Warning } from '../core/errors';
import { combine } from '../core/native/columns';
import { predict } from '../core/native/engine';
import { futureWindows } from '../core/native/forecast';
import { distinctNames, takeCells } from '../data/columns';
import type { Column, Frame } from '../data/frame';
import { DEFAULT_LEVEL, intervalsAround, levelWarnings } from '../model/intervals';
import { applyParts, type Predictor } from '../model/predictor';
import type { Loaded } from './load';
import type { ForecasterOptions } from './options';
import type { Mixture, Setup } from './setup';
import { timeOf } from './timeline';
import { byPeriod, featuresOf, fromScale, growthOf, localForecasts } from './windows';

export interface FittedForecaster {
  setup: Setup;
  mixture: Mixture;
  /** The model of all series, which reads the features of windows. */
  predictor: Predictor;
}

/** A row for each series and period: the series' columns, the time, `prediction`, `lower` and `upper`. */
export async function forecastAhead(
  { setup, mixture, predictor }: FittedForecaster,
  loaded: Loaded,
  options: ForecasterOptions,
): Promise<Frame & { warnings: Warning[] }> {
  const { history } = loaded;
  const { frame, scaled } = await featuresOf(loaded, futureWindows(history.panel), options);
  let mixed = combine(
    await applyParts(predictor, frame, predict, options),
    '*',
    mixture.globalWeight,
  );
  for (const { method, weight } of mixture.local)
    mixed = combine(
      mixed,
      '+',
      combine(await localForecasts(loaded, scaled, method, options), '*', weight),
    );

  const { level = setup.level ?? DEFAULT_LEVEL } = options;
  const offsets = await intervalsAround(
    predictor,
    frame,
    new Float64Array(frame.rows),
    level,
    options,
  );
  const growth = growthOf(scaled, setup.horizon, mixture.growth);
  // An end that the calibration cannot reach is infinite, and a scale of 0 would make that NaN.
  const scale = combine(scaled.scale, 'max', Number.MIN_VALUE);
  const endAt = (offset: Float64Array) =>
    fromScale({ ...scaled, scale }, combine(mixed, '+', combine(offset, '*', growth)));
  const numbers = (name: string, values: Float64Array): Column => ({
    name,
    type: 'number',
    values,
  });
  const times = byPeriod(loaded, scaled)((period) => timeOf(setup.timeline, period));
  const results = [
    numbers('prediction', fromScale(scaled, mixed)),
    numbers('lower', endAt(offsets.lower)),
    numbers('upper', endAt(offsets.upper)),
  ];
  const keys: Column[] = [
    ...history.keys.map((key) => takeCells(key, scaled.series)),
    { name: setup.time.name, type: setup.time.type === 'date' ? 'date' : 'number', values: times },
  ];
  const names = distinctNames([...results, ...keys].map(({ name }) => name)).slice(results.length);
  return {
    rows: frame.rows,
    columns: [...keys.map((key, at) => ({ ...key, name: names[at] })), ...results],
    warnings: [...history.warnings, ...levelWarnings(predictor, level)],
  };
}
