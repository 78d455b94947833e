// From a table to a forecaster, and its first forecasts.
import type { Warning } from '../core/errors';
import type { Frame } from '../data/frame';
import type { Data } from '../data/load';
import { DEFAULT_LEVEL } from '../model/intervals';
import { windowTable } from './backtests';
import { calibrateForecasts, testedWindows } from './errors';
import { type ForecastEvidence, forecastEvidence } from './evidence';
import { loadFirst } from './load';
import type { ForecastOptions } from './options';
import { type FittedForecaster, forecastAhead } from './predict';
import { type ForecastResult, race } from './race';
import { periodText } from './timeline';

export interface ForecastFindings {
  target: string;
  /** How many series there are. */
  series: number;
  /** The length of a period, such as "1 day". */
  period: string;
  /** In periods, the shortest first. Empty where none was found. */
  seasons: number[];
  horizon: number;
  level: number;
  /** How many origins the candidates were tested from. */
  backtests: number;
  /** The columns that the models of all series learnt from, besides the target and the time. */
  features: string[];
  /** Best first. Each has its `model`, its `mase` in the backtests, and its `weight` in the forecast. */
  results: ForecastResult[];
  warnings: Warning[];
}

export async function fitForecaster(
  data: Data,
  options: ForecastOptions,
): Promise<{
  fitted: FittedForecaster;
  ahead: Frame;
  findings: ForecastFindings;
  evidence?: ForecastEvidence;
}> {
  const loaded = await loadFirst(data, options);
  const { setup, history } = loaded;
  const table = await windowTable(loaded, options.seed ?? 0, options);
  const raced = await race(loaded, table, options);
  const tested = testedWindows(table, raced);
  const { growth, calibration } = await calibrateForecasts(raced, tested, setup.horizon, options);
  const { schema, parts } = raced.predictor;
  const predictor = { schema, parts: [{ ...parts[0], calibration }], warnings: [] };
  const fitted = { setup, mixture: { ...raced.mixture, growth }, predictor };
  const ahead = await forecastAhead(fitted, loaded, options);
  const findings = {
    target: setup.target.name,
    series: history.count,
    period: periodText(setup.timeline),
    seasons: [setup.season, setup.longSeason].filter((season) => season > 1),
    horizon: setup.horizon,
    level: options.level ?? DEFAULT_LEVEL,
    backtests: table.splits.length,
    // Only the models of all series read them.
    features:
      raced.mixture.globalWeight > 0
        ? [...setup.known, ...setup.constant].map(({ name }) => name)
        : [],
    results: raced.results,
    warnings: ahead.warnings,
  };
  const evidence =
    options.report === undefined ? undefined : forecastEvidence(loaded, tested, ahead);
  return { fitted, ahead, findings, evidence };
}
