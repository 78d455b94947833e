// What a report shows of a forecast: a few of the series, and those that went worst.
import { combine, countCodes, gather, highestRows } from '../core/native/columns';
import type { Windows } from '../core/native/forecast';
import type { Frame, NumericColumn } from '../data/frame';
import type { Tested } from './errors';
import { seriesText } from './keys';
import type { Loaded } from './load';
import { timeOf } from './timeline';
import { fromScale } from './windows';

const MOST = { worst: 20, drawnWorst: 4, drawnLargest: 8, history: 400 };

export interface DrawnSeries {
  name: string;
  /** Of the latest periods, and then of those ahead. */
  times: number[];
  /** NaN for a gap. */
  history: number[];
  /** `at` is an index into `times`. */
  backtests: { at: number; value: number; backtest: number }[];
  prediction: number[];
  lower: number[];
  upper: number[];
}

export interface ForecastEvidence {
  areDates: boolean;
  largest: DrawnSeries[];
  worstDrawn: DrawnSeries[];
  worst: { name: string; mase: number }[];
}

const rangeOf = ({ series }: Windows, wanted: number): [number, number] =>
  series.includes(wanted) ? [series.indexOf(wanted), series.lastIndexOf(wanted) + 1] : [0, 0];

export function forecastEvidence(
  { setup, history }: Loaded,
  tested: Tested,
  ahead: Frame,
): ForecastEvidence {
  const { count, lengths, keys, panel, firstPeriods } = history;
  const { horizon, timeline, season } = setup;
  const forecasts = fromScale(tested, tested.predictions);
  const [prediction, lower, upper] = ahead.columns.slice(-3) as NumericColumn[];
  const draw = (series: number): DrawnSeries => {
    const [begin, end] = rangeOf(tested, series);
    const wanted = Math.max(4 * season, 24, 2 * (end - begin));
    const skipped = Math.max(0, lengths[series] - Math.min(MOST.history, wanted));
    const own = ({ values }: NumericColumn) => [
      ...values.subarray(series * horizon, (series + 1) * horizon),
    ];
    return {
      name: keys.length > 0 ? seriesText(keys, series) : setup.target.name,
      times: Array.from({ length: lengths[series] - skipped + horizon }, (_, at) =>
        timeOf(timeline, firstPeriods[series] + skipped + at),
      ),
      history: [
        ...panel.target.subarray(
          panel.starts[series] + skipped,
          panel.starts[series] + lengths[series],
        ),
      ],
      backtests: Array.from(forecasts.subarray(begin, end), (value, at) => ({
        at: tested.offsets[begin + at] - skipped,
        value,
        backtest: tested.backtests[begin + at],
      })).filter(({ at }) => at >= 0),
      prediction: own(prediction),
      lower: own(lower),
      upper: own(upper),
    };
  };
  const sumBySeries = (values?: Float64Array): Float64Array =>
    countCodes(tested.series, count, values);
  const errors = sumBySeries(combine(tested.target, 'gap', tested.predictions));
  const mases = combine(errors, '/', combine(sumBySeries(), 'max', 1));
  const worst = count > 1 ? [...highestRows(mases, MOST.worst)].filter((at) => mases[at] > 0) : [];
  // Of very many series, only some have backtests to draw.
  const isTested = combine(sumBySeries(), 'min', 1);
  const sizes = gather(
    combine(prediction.values, 'gap', 0),
    Uint32Array.from(lengths, (_, at) => at * horizon),
  );
  return {
    areDates: setup.time.type === 'date',
    largest: Array.from(highestRows(combine(sizes, '*', isTested), MOST.drawnLargest), draw),
    worstDrawn: count > MOST.drawnLargest ? worst.slice(0, MOST.drawnWorst).map(draw) : [],
    worst: worst.map((at) => ({ name: seriesText(keys, at), mase: mases[at] })),
  };
}
