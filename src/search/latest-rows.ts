// Shuffled splits put the days on both sides of a test row in training, which flatters a model that
// will be used on days to come. So a table with dates is also scored on its latest rows.
import { binsOf, countCodes, rowsByCode, sorted, summarize } from '../core/native/columns';
import { takeBreak } from '../core/turns';
import { findColumn } from '../data/columns';
import type { NumericColumn } from '../data/frame';
import { type Metric, merit } from '../metrics/metric';
import { fitCandidate } from '../model/fit';
import type { Predictor } from '../model/predictor';
import type { Problem } from '../model/problem/problem';
import { subsetProblem } from '../model/problem/subset';
import { predictRows } from './predictions';
import { errorRatio } from './score-error';
import type { TrainOptions } from './train-options';
import type { LatestScore } from './training';

const LATEST_SHARE = 0.2;
const FEWEST_LATEST_ROWS = 50;
/** The error on the latest rows is shown from this many times the usual one. */
const CLEARLY_WORSE = 1.25;

/** The date that says when a row happened. Of several, such as a birth and an order, it is the latest. */
export function timeOfRows({ frame, schema }: Problem): string | undefined {
  const meanOf = ({ values }: NumericColumn): number => summarize(values).sum / values.length;
  return schema.features
    .filter(({ type }) => type === 'date')
    .map(({ name }) => findColumn(frame, name, 'a feature') as NumericColumn)
    .filter(({ values }) => !values.includes(NaN))
    .sort((a, b) => meanOf(b) - meanOf(a))[0]?.name;
}

/** Fits the model on the earlier rows and scores it on the later. Null unless that is clearly worse than `usual`. */
export async function scoreOnLatest(
  problem: Problem,
  column: string,
  { parts: [{ candidate, threshold }] }: Predictor,
  usual: { metric: Metric; score: number; range: number[] },
  options: TrainOptions,
): Promise<LatestScore | null> {
  const { values: times } = findColumn(problem.frame, column, 'a feature') as NumericColumn;
  await takeBreak(options.signal, times.length);
  const cut = sorted(times)[Math.floor((1 - LATEST_SHARE) * times.length)];
  await takeBreak(options.signal, times.length);
  const sides = binsOf(times, Float64Array.of(-Infinity, cut));
  const [order, [count]] = [rowsByCode(sides, 2), countCodes(sides, 2)];
  const [earlier, later] = [order.subarray(0, count), order.subarray(count)];
  if (later.length < FEWEST_LATEST_ROWS || earlier.length < later.length) return null;
  const fitted = await fitCandidate(
    await subsetProblem(problem, earlier, options),
    candidate,
    options,
  );
  const predictor = { ...fitted, parts: [{ ...fitted.parts[0], threshold }] };
  const tested = await predictRows(problem, predictor, later, { ...options, bootstrap: 0 });
  const { metrics } = await tested.score();
  const { metric } = usual;
  const score = metrics[metric.name];
  const isClear =
    errorRatio(metric, score, usual.score) > CLEARLY_WORSE &&
    !usual.range.some((end) => !Number.isNaN(end) && merit(metric, score) >= merit(metric, end));
  return isClear ? { column, rows: later.length, metric: metric.name, score } : null;
}
