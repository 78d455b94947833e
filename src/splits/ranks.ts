import { type Cells, gather, scatter, sortedDistinct } from '../core/native/columns';
import type { RunOptions } from '../core/options';
import { orderOf } from '../data/cells';
import type { Column, TextColumn } from '../data/frame';
import { countKeys, missingValueError, sequence } from './rows';

/** What a missing value's code of -1 is without a sign. */
const NO_RANK = 2 ** 32 - 1;

export interface Ranks {
  /** Each row's place among the column's sorted distinct values. */
  rankOf: Uint32Array;
  /** How many rows hold each of those values. */
  counts: Uint32Array;
}

/** Ranks a column that must have no missing value; `role` says what it holds, for the error. */
export async function rankColumn(column: Column, role: string, run: RunOptions): Promise<Ranks> {
  const keys = column.type === 'text' ? await textKeys(column, run) : column.values;
  const ranks = await rankKeys(keys, run);
  const missing = ranks.rankOf.indexOf(NO_RANK);
  if (missing >= 0) throw missingValueError(column.name, role, missing);
  return ranks;
}

export async function rankKeys(keys: Cells, { signal, threads }: RunOptions): Promise<Ranks> {
  const { values, codes } = await sortedDistinct(keys, { signal, threads });
  const rankOf = new Uint32Array(codes.buffer, codes.byteOffset, codes.length);
  return { rankOf, counts: countKeys(rankOf, values.length) };
}

/** A number for each row that is in the order of its text. */
async function textKeys({ codes, levels }: TextColumn, run: RunOptions): Promise<Int32Array> {
  const keys = new Int32Array(levels.length);
  scatter(keys, await orderOf(levels, run), sequence(levels.length));
  return gather(keys, codes);
}

/** The first place in `sorted` that holds `value` or more; its length if there is none. */
export function firstNotBelow(sorted: Float64Array | Uint32Array, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
