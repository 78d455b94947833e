// Operations on whole columns. Each takes a few milliseconds for a million rows, and returns an
// array that jobs read without a copy. A missing value is NaN among numbers and -1 among codes.
import { nativeFunction } from './call';
import { nativeJob } from './job';

/** Row numbers, or indices into a table. */
export type Codes = Int32Array | Uint32Array;
export type Cells = Float64Array | Codes;

/**
 * `values[row]` for each of the `rows`, in an array of the same kind. A row that `values` lacks,
 * such as -1, gives NaN among floats, and all bits set among integers. With a table for `values`
 * and a column's codes for `rows`, this recodes the column.
 */
export const gather = nativeFunction('gather') as <Values extends NodeJS.TypedArray>(
  values: Values,
  rows: Codes,
) => Values;

/** Writes `values` at these rows of `into`. Both are row-major, with the same number of columns. */
export const scatter = nativeFunction<[into: Cells, rows: Codes, values: Cells], void>('scatter');

/** One column of a row-major matrix, or each row's own. */
export const matrixColumn = nativeFunction<
  [values: Float64Array, width: number, column: number | Codes],
  Float64Array
>('matrixColumn');

/** Some rows of a row-major matrix. */
export const matrixRows = nativeFunction<
  [values: Float64Array, width: number, rows: Codes],
  Float64Array
>('matrixRows');

/** Row by row. `<=` gives 1 or 0, and `gap` the absolute difference. */
export const combine = nativeFunction<
  [
    left: Float64Array,
    operator: '+' | '-' | '*' | '/' | '<=' | 'min' | 'max' | 'gap',
    right: Float64Array | number,
  ],
  Float64Array
>('combine');

/** The number of rows, or their total weight, for each code below `size`. */
export const countCodes = nativeFunction<
  [codes: Codes, size: number, weights?: Float64Array],
  Float64Array
>('countCodes');

/** All rows, ordered by code and then by row. Those without a code below `size` come last. */
export const rowsByCode = nativeFunction<[codes: Codes, size: number], Uint32Array>('rowsByCode');

/** The rows in which any of the columns has a value. */
export const presentRows = nativeFunction<[columns: Cells[], rows: number], Uint32Array>(
  'presentRows',
);

/** The rows that are in any of the lists, ascending. */
export const unionOf = nativeFunction<[lists: Uint32Array[]], Uint32Array>('unionOf');

/** A copy in ascending order, with the missing values last. */
export const sorted = nativeFunction<[Float64Array], Float64Array>('sorted');

/** The rows of the `count` highest values, from the top. Of equal ones the earlier comes first. */
export const highestRows = nativeFunction<[values: Float64Array, count: number], Uint32Array>(
  'highestRows',
);

/** Up to `most` of the values, ascending, which cut the rows' weight into equal shares. */
export const quantiles = nativeFunction<
  [values: Float64Array, most: number, weights?: Float64Array],
  number[]
>('quantiles');

/** Of the values that are present. Infinity is no whole number. */
export const summarize = nativeFunction<
  [Float64Array],
  { present: number; sum: number; min: number; max: number; areWhole: boolean }
>('summarize');

/** For each value, the index of the last of the ascending `edges` that it reaches, or else 0. */
export const binsOf = nativeFunction<[values: Float64Array, edges: Float64Array], Int32Array>(
  'binsOf',
);

export interface Distinct {
  /** Without the missing value. */
  values: Float64Array;
  /** Each row's index into `values`. */
  codes: Int32Array;
}

/** In order of first appearance. Undefined where there are more than `most`. */
export const distinct = nativeFunction('distinct') as {
  (cells: Cells): Distinct;
  (cells: Cells, most: number): Distinct | undefined;
};

/** In ascending order. */
export const sortedDistinct = nativeJob<Cells, Distinct>('sortedDistinct');

/** Row-major probabilities, with 0 in place of those below `least`. A row's highest always stays. */
export const classSets = nativeFunction<
  [values: Float64Array, classes: number, least: number],
  Float64Array
>('classSets');

/**
 * Each row's class, from row-major probabilities: the likeliest, or with a threshold the positive
 * class from that probability up. Empty where there are no classes.
 */
export const decideClasses = nativeFunction<
  [values: Float64Array, classes: number, positive: number, threshold: number | null],
  Int32Array
>('decideClasses');
