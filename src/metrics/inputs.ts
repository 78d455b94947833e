// Checks the numbers that callers pass to the metrics.

import { FoldraceError } from '../core/errors';
import { inspect } from '../core/platform/host';
import type { Label } from '../data/labels';
import { firstOutside, type NumberArray } from './native';

/** An array, a typed array or an Arrow vector. */
export type Numbers = Iterable<number | bigint>;

export interface MetricOptions {
  /** A finite weight of at least 0 for each row. */
  weights?: Numbers;
}

export interface ClassMetricOptions extends MetricOptions {
  /** The class to score against all others. Of two, the default is true or yes, else the later. */
  positive?: Label;
}

export const show = (value: unknown): string =>
  inspect(value, { depth: 1, maxArrayLength: 8, maxStringLength: 40, breakLength: Infinity });

export function invalid(expected: string, found: string): FoldraceError {
  return new FoldraceError('INVALID_DATA', `Expected ${expected}, found ${found}.`);
}

export function invalidRow(
  expected: string,
  name: string,
  row: number,
  found: unknown,
): FoldraceError {
  return invalid(`${expected} in ${name} at row index ${row}`, show(found));
}

export function isNumberArray(values: unknown): values is NumberArray {
  return /^\[object (Uint8Clamped|(Int|Uint)(8|16|32)|Float(32|64))Array\]$/.test(
    Object.prototype.toString.call(values),
  );
}

export function toList(values: unknown, name: string): unknown[] {
  if (Array.isArray(values)) return values;
  if (typeof values === 'object' && values !== null && Symbol.iterator in values) {
    return [...(values as Iterable<unknown>)];
  }
  throw invalid(`an array as ${name}`, show(values));
}

/** `rows` rows of `width` numbers. A Float64Array is not copied. */
export function readNumbers(values: unknown, name: string, rows?: number, width = 1): Float64Array {
  const list = isNumberArray(values) ? values : toList(values, name);
  if (rows !== undefined) requireLength(list, name, rows, width);
  if (list instanceof Float64Array) return list;
  if (!Array.isArray(list)) return new Float64Array(list);
  const numbers = new Float64Array(list.length);
  for (let index = 0; index < list.length; index++) {
    const value = list[index];
    if (typeof value !== 'number' && typeof value !== 'bigint') {
      throw invalidRow('a number', name, Math.floor(index / width), value);
    }
    numbers[index] = Number(value);
  }
  return numbers;
}

export function requireLength(
  list: ArrayLike<unknown>,
  name: string,
  rows: number,
  width = 1,
): void {
  if (list.length === rows * width) return;
  throw invalid(`${name} to have length ${rows * width}, ${width} for each row`, `${list.length}`);
}

// A probability that was summed in single precision may pass 0 or 1 by this much.
const ROUNDING = 1e-6;
const BOUNDS = {
  'a finite number': [-Number.MAX_VALUE, Number.MAX_VALUE],
  'a finite number of at least 0': [0, Number.MAX_VALUE],
  'a probability from 0 to 1': [-ROUNDING, 1 + ROUNDING],
} as const;

export function requireEach(
  expected: keyof typeof BOUNDS,
  values: Float64Array,
  name: string,
  width = 1,
): void {
  const [least, most] = BOUNDS[expected];
  const index = firstOutside(values, least, most);
  if (index >= 0) throw invalidRow(expected, name, Math.floor(index / width), values[index]);
}

/** Checks a metric's options, and returns their weights. */
export function readWeights(
  options: MetricOptions,
  rows: number,
  known = ['weights', 'positive'],
): Float64Array | undefined {
  const isObject = typeof options === 'object' && options !== null && !(Symbol.iterator in options);
  const unknown = isObject ? Object.keys(options).find((key) => !known.includes(key)) : options;
  if (unknown !== undefined) {
    throw new FoldraceError(
      'INVALID_OPTION',
      `Expected options among { ${known.join(', ')} }, found ${show(unknown)}.`,
    );
  }
  if (options.weights === undefined) return undefined;
  const weights = readNumbers(options.weights, 'weights', rows);
  requireEach('a finite number of at least 0', weights, 'weights');
  if (firstOutside(weights, 0, Number.MAX_VALUE / (4 * rows)) >= 0) {
    throw invalid(
      'weights small enough to add up',
      'some near the largest number; scale them down',
    );
  }
  return weights;
}
