// Predictions for rows in this process, and the scores and thresholds that follow from them.

import type { Warning } from '../core/errors';
import { gather, matrixColumn } from '../core/native/columns';
import type { RunOptions } from '../core/options';
import { findColumn, takeRows } from '../data/columns';
import { type ThresholdSpec, tuneThreshold } from '../metrics/threshold';
import { conform } from '../model/conform';
import { evaluateRows } from '../model/evaluation/evaluate';
import { mismatchWarnings, noMismatches } from '../model/mismatches';
import { type Predictor, predictFrame } from '../model/predictor';
import type { Problem } from '../model/problem/problem';
import { checkedWeights } from '../model/problem/rows';
import { rankKeys } from '../splits/ranks';
import type { TrainOptions } from './train-options';

export interface Predictions {
  /** Class indices, or values. */
  target: Int32Array | Float64Array;
  weights?: Float64Array;
  /** The index of the positive class, where there are two. */
  positive: number;
  /** Row-major: a probability for each class, or one value a row. */
  values: Float64Array;
}

export interface Tuned {
  threshold: number;
  warnings: Warning[];
}

export function truthOf({ data, schema }: Problem, rows: Uint32Array): Omit<Predictions, 'values'> {
  const weights = data.weights && gather(data.weights, rows);
  return { target: gather(data.target, rows), weights, positive: schema.positive };
}

/** With two classes, the probability of the positive one. */
export const positiveScores = ({ values, positive }: Predictions): Float64Array =>
  matrixColumn(values, 2, positive);

/** `scores` are for the positive class. */
export async function tuneOn(
  { target, weights, positive }: Omit<Predictions, 'values'>,
  scores: Float64Array,
  spec: ThresholdSpec,
  options: RunOptions,
): Promise<Tuned> {
  const holds = (label: number) => target.some((own, row) => own === label && weights?.[row] !== 0);
  if (holds(0) && holds(1))
    return tuneThreshold(
      { target: target as Int32Array, weights, positive },
      scores,
      spec,
      options,
    );
  const message = 'The rows for choosing a threshold hold one class, so it stays at 0.5.';
  return { threshold: 0.5, warnings: [{ code: 'THRESHOLD_UNMET', message }] };
}

/** Predicts some of a problem's rows once, as the model would predict new ones. */
export async function predictRows(
  problem: Problem,
  predictor: Predictor,
  rows: Uint32Array,
  options: TrainOptions,
) {
  const { weight } = options;
  const frame = await takeRows(problem.frame, rows, options);
  const mismatches = noMismatches();
  const inputs = await conform(predictor, frame, mismatches, options);
  const predicted = await predictFrame(predictor, inputs, options);
  const predictions = { ...truthOf(problem, rows), values: predicted.values };

  /** The intervals resample whatever the splits keep together: groups, copies or stretches of time. */
  async function score() {
    if (weight !== undefined) checkedWeights(findColumn(frame, weight, 'the weight'));
    const { link } = problem.data;
    const keys = link && gather(link.ranks, rows);
    const ranks = keys && (await rankKeys(keys, options)).rankOf;
    const clusters = { ranks, inTimeOrder: link?.by === 'time' };
    const scored = { target: predictions.target, weights: predictions.weights, ...predicted };
    const evaluation = await evaluateRows(predictor, inputs, scored, clusters, options);
    evaluation.warnings.unshift(...mismatchWarnings(mismatches));
    return evaluation;
  }

  const tuneThreshold = (spec: ThresholdSpec) =>
    tuneOn(predictions, positiveScores(predictions), spec, options);
  return { ...predictions, frame, score, tuneThreshold };
}
