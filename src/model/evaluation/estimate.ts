import { nativeJob } from '../../core/native/job';
import type { RunOptions } from '../../core/options';
import type { MetricName } from '../../metrics/catalog';
import type { Truth } from '../../metrics/score';
import type { Predicted } from '../predictor';
import type { Schema } from '../problem/problem';
import type { Actual } from './truth';

/** What the resamples keep together. Without either field, rows are drawn one by one. */
export interface Clusters {
  /** For each row, the rank of its group or its time. */
  ranks?: Uint32Array;
  /** Draws blocks of neighbouring ranks, or without those, of neighbouring rows. */
  inTimeOrder?: boolean;
}

interface Wanted extends Clusters {
  metrics: MetricName[];
  resamples: number;
  seed: number;
}

export interface Estimates {
  /** One for each metric. */
  estimates: { score: number; interval: [number, number] }[];
  /** Row-major; empty in regression. */
  confusion: Float64Array;
}

const run = nativeJob<Truth & Predicted & Wanted, Estimates>('estimateScores');

/** Label metrics judge the decisions, and the others the values. */
export function estimateScores(
  { classes, positive }: Schema,
  { target, weights }: Actual,
  predicted: Predicted,
  wanted: Wanted,
  { signal, threads }: RunOptions,
): Promise<Estimates> {
  return run(
    { classes: classes.length, positive, target, weights, ...predicted, ...wanted },
    { signal, threads },
  );
}
