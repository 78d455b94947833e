// Scores and thresholds of predictions that the workers hold between them.
import { nativeJob } from '../../../core/native/job';
import type { PeerJob } from '../../../core/native/partitions';
import { findColumn, takeCells, takeRows } from '../../../data/columns';
import type { Frame } from '../../../data/frame';
import type { MetricName } from '../../../metrics/catalog';
import { metricsOf } from '../../../metrics/catalog';
import type { MetricSpec } from '../../../metrics/choice';
import type { Truth } from '../../../metrics/score';
import { type Decided, type Goal, type ThresholdSpec, toGoal } from '../../../metrics/threshold';
import { conform } from '../../../model/conform';
import { type EvaluationData, toEvaluation } from '../../../model/evaluation/evaluate';
import {
  type Actual,
  type LabelledOptions,
  targetColumn,
  targetValues,
} from '../../../model/evaluation/truth';
import { type InputMismatches, mismatchWarnings } from '../../../model/mismatches';
import { type Predicted, type Predictor, predictFrame } from '../../../model/predictor';
import type { Schema } from '../../../model/problem/problem';
import { isEmpty, labelledRows, weightsIn } from '../../../model/problem/rows';
import { type Tuned, tuneOn } from '../../../search/predictions';
import { shifted } from '../../../search/score-error';
import type { Worker } from '../worker-group/worker';

/** Some rows' targets and predictions. */
export type Scored = Actual & Pick<Predicted, 'values'> & Partial<Predicted>;

/** Its scores are in the order of `metricsOf`. */
export interface Pooled extends Decided {
  /** Of all rows that were scored. */
  mismatches: InputMismatches;
}

/** Without `decisions`, the positive class is decided on from `threshold` up. */
const scoreAcross: PeerJob<
  Truth & Scored & { metrics: MetricName[]; threshold?: number },
  Decided
> = nativeJob('scoreAcross');

/** A few rows on which the best threshold is that of all rows. Class 1 is the positive one. */
const condenseAcross: PeerJob<
  Truth & Scored & { goal: Goal },
  { target: Int32Array; scores: Float64Array; weights: Float64Array }
> = nativeJob('condenseAcross');

function joined<Values extends Int32Array | Float64Array>(
  Kind: new (length: number) => Values,
  pieces: (ArrayLike<number> | undefined)[],
): Values {
  const all = new Kind(pieces.reduce((sum, piece) => sum + (piece?.length ?? 0), 0));
  let first = 0;
  for (const piece of pieces) {
    all.set(piece ?? [], first);
    first += piece?.length ?? 0;
  }
  return all;
}

function joinScored({ classes, positive }: Schema, pieces: Scored[]): Truth & Scored {
  const of = (key: keyof Scored) => pieces.map((piece) => piece[key]);
  return {
    classes: classes.length,
    positive,
    target:
      classes.length > 0 ? joined(Int32Array, of('target')) : joined(Float64Array, of('target')),
    weights: joined(Float64Array, of('weights')),
    values: joined(Float64Array, of('values')),
    decisions: joined(Int32Array, of('decisions')),
  };
}

export function pooledScores(
  worker: Worker<never>,
  schema: Schema,
  pieces: Scored[],
  threshold?: number,
): Promise<Decided> {
  return worker.run(scoreAcross, {
    ...joinScored(schema, pieces),
    metrics: metricsOf(schema.task),
    threshold,
  });
}

export async function pooledThreshold(
  worker: Worker<never>,
  schema: Schema,
  pieces: Scored[],
  spec: ThresholdSpec,
): Promise<Tuned> {
  const { target, scores, weights } = await worker.run(condenseAcross, {
    ...joinScored(schema, pieces),
    goal: toGoal(spec),
  });
  return tuneOn({ target, weights, positive: 1 }, scores, spec, {});
}

/** Undefined where no row has a target. */
export async function predictLabelled(
  predictor: Predictor,
  all: Frame,
  mismatches: InputMismatches,
  options: LabelledOptions,
): Promise<Scored | undefined> {
  const whole = await targetColumn(predictor, all, options);
  if (isEmpty(whole)) return undefined;
  const kept = labelledRows(whole, []);
  const frame = kept ? { ...all, ...(await takeRows(all, kept)) } : all;
  const column = kept ? takeCells(whole, kept) : whole;
  const { weight } = options;
  return {
    target: targetValues(predictor.schema, column),
    weights:
      weight === undefined ? undefined : weightsIn(findColumn(frame, weight, 'the weight'), kept),
    ...(await predictFrame(
      predictor,
      await conform(predictor, frame, mismatches, options),
      options,
    )),
  };
}

/** It has no intervals. */
export function pooledEvaluation(
  predictor: Predictor,
  { scores, confusion, mismatches }: Pooled,
  metric?: MetricSpec,
): EvaluationData {
  const estimates = scores.map((score) => ({ score, interval: [NaN, NaN] as [number, number] }));
  const facts = { rows: mismatches.rows, bootstrap: 0, metric };
  const evaluation = toEvaluation(predictor, { estimates, confusion }, facts);
  evaluation.warnings.unshift(...mismatchWarnings(mismatches));
  return evaluation;
}

/** What was measured on all rows, and from a sample whatever else that has. */
export const withOthersOf = (all: EvaluationData, sample: EvaluationData): EvaluationData => ({
  ...sample,
  ...all,
  metrics: { ...sample.metrics, ...all.metrics },
  intervals: { ...sample.intervals, ...all.intervals },
});

/**
 * Moves the intervals of a sample to the scores of all rows. They narrow with the root of the rows,
 * unless rows depend on each other: more rows of the same groups or times may add nothing.
 */
export function withIntervals(all: EvaluationData, sample: EvaluationData): EvaluationData {
  const { bootstrap, resampled } = sample;
  const scale = resampled === 'rows' ? Math.sqrt(sample.rows / all.rows) : 1;
  const intervals = metricsOf(all.task).map((name) => [
    name,
    sample.intervals[name].map((end) =>
      shifted(name, all.metrics[name], scale * (end - sample.metrics[name])),
    ),
  ]);
  return withOthersOf(
    { ...all, intervals: Object.fromEntries(intervals), bootstrap, resampled },
    sample,
  );
}
