import { nativeFunction } from '../../core/native/call';
import { nativeJob } from '../../core/native/job';
import type { RunOptions } from '../../core/options';
import { takeBreak } from '../../core/turns';
import type { StandardMetric } from '../../metrics/catalog';
import type { Metric } from '../../metrics/metric';
import { countConfusions } from '../../metrics/native';
import type { Truth } from '../../metrics/score';
import { type Predicted, predictedAt } from '../predictor';
import type { Schema } from '../problem/problem';
import { type Actual, actualAt } from './truth';

/** What the resamples keep together. Without either field, rows are drawn one by one. */
export interface Clusters {
  /** For each row, the rank of its group or its time. */
  ranks?: Uint32Array;
  /** Draws blocks of neighbouring ranks, or without those, of neighbouring rows. */
  inTimeOrder?: boolean;
}

export interface Resampling extends Clusters {
  resamples: number;
  seed: number;
}

interface Wanted extends Resampling {
  metrics: StandardMetric[];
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

const drawResample = nativeFunction<[Truth & Resampling, index: number], Uint32Array>(
  'drawResample',
);
const bootstrapInterval = nativeFunction<
  [Truth & Resampling, score: number, resampled: number[]],
  [number, number]
>('bootstrapInterval');

/** A metric that is computed here takes a call for each resample, on the calling thread. */
const MOST_RESAMPLES = 200;

/** Of any one metric. */
export async function estimateMetric(
  metric: Metric,
  schema: Schema,
  actual: Actual,
  predicted: Predicted,
  resampling: Resampling,
  run: RunOptions,
): Promise<Estimates['estimates'][number]> {
  const { compute } = metric;
  if (!compute) {
    const wanted = { ...resampling, metrics: [metric.name as StandardMetric] };
    return (await estimateScores(schema, actual, predicted, wanted, run)).estimates[0];
  }
  const { target, weights } = actual;
  const whole = { classes: schema.classes.length, positive: schema.positive, target, weights };
  const scoreOf = (truth: Truth, { values, decisions }: Predicted): number =>
    compute({ ...truth, values, confusion: () => countConfusions(truth, decisions) });
  const request = { ...whole, ...resampling };
  const resampled: number[] = [];
  for (let index = 0; index < Math.min(resampling.resamples, MOST_RESAMPLES); index++) {
    const rows = drawResample(request, index);
    resampled.push(
      scoreOf({ ...whole, ...actualAt(actual, rows) }, predictedAt(schema, predicted, rows)),
    );
    await takeBreak(run.signal, rows.length);
  }
  const score = scoreOf(whole, predicted);
  return { score, interval: bootstrapInterval(request, score, resampled) };
}
