// Each loop over rows is a small function of its own, which V8 optimises soonest.

import { FoldraceError } from '../core/errors';
import { type Codes, countCodes, rowsByCode } from '../core/native/columns';
import type { Split } from './spec';

export function sequence(length: number): Uint32Array {
  const values = new Uint32Array(length);
  for (let i = 0; i < length; i++) values[i] = i;
  return values;
}

export const countKeys = (keys: Codes, keyCount: number): Uint32Array =>
  new Uint32Array(countCodes(keys, keyCount));

/** Where each run begins when runs of these lengths lie end to end. */
export function startsOf(counts: Uint32Array): Uint32Array {
  const starts = new Uint32Array(counts.length);
  for (let i = 1; i < counts.length; i++) starts[i] = starts[i - 1] + counts[i - 1];
  return starts;
}

/** Row indices ordered by key, then by row. */
export const rowsByKey = (keys: Codes, counts: Uint32Array): Uint32Array =>
  rowsByCode(keys, counts.length);

/** Cuts `order` into `count` runs, the first ones taking any extra. */
export function runsOf(order: Uint32Array, count: number): Uint32Array[] {
  const size = Math.floor(order.length / count);
  const start = (run: number) => run * size + Math.min(run, order.length % count);
  return Array.from({ length: count }, (_, run) => order.subarray(start(run), start(run + 1)));
}

/** Each item's fold, where the folds are the runs of `order`. */
export function foldsInOrder(order: Uint32Array, count: number): Uint32Array {
  const foldOf = new Uint32Array(order.length);
  runsOf(order, count).forEach((run, fold) => {
    for (let i = 0; i < run.length; i++) foldOf[run[i]] = fold;
  });
  return foldOf;
}

/** A split that trains on every row it does not test on. Only the test rows, ascending, are kept. */
export class FoldSplit implements Split {
  constructor(
    readonly test: Uint32Array,
    readonly rows: number,
  ) {}

  /** Listed anew each time. */
  get train(): Uint32Array {
    const { test, rows } = this;
    const train = new Uint32Array(rows - test.length);
    for (let row = 0, tested = 0; row < rows; row++) {
      if (tested < test.length && test[tested] === row) tested++;
      else train[row - tested] = row;
    }
    return train;
  }
}

export function trainSize(split: Split): number {
  return split instanceof FoldSplit ? split.rows - split.test.length : split.train.length;
}

/** One split for each fold, its rows ascending. */
export function splitsOfFolds(foldOf: Uint32Array, count: number): Split[] {
  const sizes = countKeys(foldOf, count);
  const order = rowsByKey(foldOf, sizes);
  return Array.from(
    startsOf(sizes),
    (start, fold) => new FoldSplit(order.subarray(start, start + sizes[fold]), foldOf.length),
  );
}

export function missingValueError(column: string, role: string, row: number): FoldraceError {
  return new FoldraceError(
    'INVALID_DATA',
    `Column ${JSON.stringify(column)}: expected a ${role} in every row, found a missing value at row index ${row}. Fill it in or drop the row.`,
  );
}

/** Up to `most` places, spread evenly over `length`. */
export function evenlySpaced(length: number, most: number): Uint32Array {
  if (length <= most) return sequence(length);
  return Uint32Array.from({ length: most }, (_, at) => Math.floor((at * length) / most));
}
