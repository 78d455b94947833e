// The synchronous functions of native/binding/metrics.cpp. They read their arrays in place.
import { nativeFunction } from '../core/native/call';
import type { MetricName } from './catalog';
import type { Truth } from './score';

export type NumberArray =
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float32Array
  | Float64Array;

/** One class against the rest, scored by one column of a row-major table. */
export interface RankedRows {
  labels: NumberArray;
  /** The value in `labels` that is positive, or NaN where none is. */
  positive: number;
  scores: Float64Array;
  width: number;
  column: number;
  weights?: Float64Array;
}

type Curve = Record<'x' | 'y' | 'thresholds', Float64Array>;

export const scoreValues = nativeFunction<[Truth, Float64Array, MetricName], number>('scoreValues');
export const scoreHardLabels = nativeFunction<[Truth, Int32Array, MetricName], number>(
  'scoreHardLabels',
);
export const scoreOneClass = nativeFunction<[RankedRows, MetricName], number>('scoreOneClass');
export const countConfusions = nativeFunction<[Truth, Int32Array], Float64Array>('confusionMatrix');
export const traceRoc = nativeFunction<[RankedRows], Curve>('rocCurve');
export const tracePrecisionRecall = nativeFunction<[RankedRows], Curve>('precisionRecallCurve');

export const likeliestClasses = nativeFunction<[scores: Float64Array, classes: number], Int32Array>(
  'likeliestClasses',
);

/** In order of appearance. A NaN ends the list. */
export const distinctLabels = nativeFunction<[NumberArray], Float64Array>('distinctLabels');

export const recodeLabels = nativeFunction<
  [labels: NumberArray, distinct: Float64Array, codes: Int32Array],
  Int32Array
>('recodeLabels');

/** The index of the first value that is NaN or out of bounds, or -1. */
export const firstOutside = nativeFunction<
  [values: Float64Array, least: number, most: number],
  number
>('firstOutside');
