// Shuffled splits put the days on both sides of a test row in training, which flatters a model that
// will be used on days to come. So a table with dates is also scored on its latest rows.

import { gather } from '../core/native/columns';
import { findColumn, takeRows } from '../data/columns';
import type { NumericColumn } from '../data/frame';
import type { MetricName } from '../metrics/catalog';
import { evaluateFrame } from '../model/evaluation/evaluate';
import { fitCandidate } from '../model/fit';
import type { GroupModel } from '../model/predictor';
import type { Problem } from '../model/problem/problem';
import { subsetProblem } from '../model/problem/subset';
import { errorOf } from './score-error';
import type { TrainOptions } from './train-options';
import type { LatestScore } from './training';

const LATEST_SHARE = 0.2;
const FEWEST_LATEST_ROWS = 50;
/** The error on the latest rows is shown from this many times the usual one. */
const CLEARLY_WORSE = 1.25;

/** The date that says when a row happened. Of several, such as a birth and an order, it is the latest. */
export function timeOfRows({ frame, schema }: Problem): NumericColumn | undefined {
  const meanOf = ({ values }: NumericColumn): number =>
    values.reduce((sum, value) => sum + value, 0) / values.length;
  return schema.features
    .filter(({ type }) => type === 'date')
    .map(({ name }) => findColumn(frame, name, 'a feature') as NumericColumn)
    .filter(({ values }) => !values.includes(NaN))
    .sort((a, b) => meanOf(b) - meanOf(a))[0];
}

/** Fits the model on the earlier of `rows` and scores it on the later. Null unless that is clearly worse than `usual`. */
export async function scoreOnLatest(
  whole: Problem,
  rows: Uint32Array,
  time: NumericColumn,
  { candidate, threshold }: GroupModel,
  usual: { metric: MetricName; score: number; range: number[] },
  options: TrainOptions,
): Promise<LatestScore | null> {
  const cut = gather(time.values, rows).sort()[Math.floor((1 - LATEST_SHARE) * rows.length)];
  const earlier = rows.filter((row) => time.values[row] < cut);
  const later = rows.filter((row) => time.values[row] >= cut);
  if (later.length < FEWEST_LATEST_ROWS || earlier.length < later.length) return null;
  const fitted = await fitCandidate(
    await subsetProblem(whole, earlier, options),
    candidate,
    options,
  );
  const { metrics } = await evaluateFrame(
    { ...fitted, parts: [{ ...fitted.parts[0], threshold }] },
    takeRows(whole.frame, later),
    { ...options, bootstrap: 0 },
  );
  const { metric } = usual;
  const error = errorOf(metric, metrics[metric]);
  const isClear =
    error > CLEARLY_WORSE * errorOf(metric, usual.score) &&
    !usual.range.some((end) => error <= errorOf(metric, end));
  return isClear ? { column: time.name, rows: later.length, metric, score: metrics[metric] } : null;
}
