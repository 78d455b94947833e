import * as Plot from '@observablehq/plot';
import type { DrawnSeries } from '../../forecast/evidence';
import type { ReportContent } from '../html/content';
import { forecastHeading } from '../plain-words';
import {
  ACCENT,
  chart,
  charts,
  compact,
  element,
  key,
  panel,
  percent,
  records,
  row,
  words,
} from './dom';

function seriesChart(series: DrawnSeries, areDates: boolean): HTMLElement {
  const { name, times, history, backtests, prediction, lower, upper } = series;
  const timeAt = (at: number) => (areDates ? new Date(times[at]) : times[at]);
  const ahead = (_: unknown, at: number) => timeAt(history.length + at);
  return chart(name, {
    x: {
      type: areDates ? 'utc' : 'linear',
      label: null,
      ticks: 4,
      tickFormat: areDates ? undefined : 'd',
    },
    y: { label: null, tickFormat: compact },
    marks: [
      Plot.areaY(prediction, { x: ahead, y1: lower, y2: upper, fill: ACCENT, fillOpacity: 0.2 }),
      Plot.lineY(history, { x: (_, at) => timeAt(at), strokeWidth: 1 }),
      Plot.lineY(backtests, {
        x: ({ at }) => timeAt(at),
        y: 'value',
        z: 'backtest',
        stroke: 'var(--other)',
      }),
      Plot.lineY(prediction, { x: ahead, stroke: ACCENT, marker: prediction.length === 1 }),
    ],
  });
}

export function forecastArticle(forecast: NonNullable<ReportContent['forecast']>): HTMLElement {
  const { target, level, results, warnings, areDates, largest, worst, worstDrawn } = forecast;
  const drawn = (all: DrawnSeries[]) => charts(...all.map((each) => seriesChart(each, areDates)));
  const scores = results.map(({ model, mase, weight }) =>
    row([model, mase.toFixed(3), model === 'ensemble' ? '' : percent(weight)]),
  );
  return element(
    'article',
    element(
      'div.verdict',
      element('p.headline', `A forecast of ${target}`),
      element('p', `${forecastHeading(forecast)}.`),
      ...warnings.map(({ message }) => element('p.warning', `Warning: ${message}`)),
    ),
    panel(
      largest.length < forecast.series ? 'The largest series' : 'The series',
      element(
        'p.note',
        key('currentColor', 'History'),
        key('var(--other)', 'Backtests'),
        key(ACCENT, `Forecast, with its ${percent(level)} band`),
      ),
      drawn(largest),
    ),
    panel(
      'Models',
      element(
        'p.note',
        'A backtest forecasts periods that are known, from only those before them. MASE is its mean error, as a multiple of how much the series usually changes from one season to the next.',
      ),
      records('Models', ['Model', 'MASE', 'Share of the forecast'], scores),
    ),
    worst.length > 0 &&
      panel(
        'The series that went worst',
        drawn(worstDrawn),
        records(
          'Worst series',
          ['Series', 'MASE'],
          worst.map(({ name, mase }) => row([words(name), mase.toFixed(2)])),
        ),
      ),
  );
}
