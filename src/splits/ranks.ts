import type { Column, NumericColumn, TextColumn } from '../data/frame';
import { type Pacer, ROWS_PER_TURN } from '../data/pace';
import { countKeys, missingValueError } from './rows';

export interface Ranks {
  /** Each row's place among the column's sorted distinct values. */
  rankOf: Uint32Array;
  /** How many rows hold each of those values. */
  counts: Uint32Array;
}

/** Ranks a column that must have no missing value; `role` says what it holds, for the error. */
export async function rankColumn(column: Column, role: string, pacer: Pacer): Promise<Ranks> {
  const missing =
    column.type === 'text' ? column.codes.indexOf(-1) : column.values.findIndex(Number.isNaN);
  if (missing >= 0) throw missingValueError(column.name, role, missing);
  return column.type === 'text' ? rankText(column) : rankNumbers(column, pacer);
}

export const rankKeys = (keys: Uint32Array, pacer: Pacer): Promise<Ranks> =>
  rankNumbers({ name: '', type: 'number', values: Float64Array.from(keys) }, pacer);

function rankText({ codes, levels }: TextColumn): Ranks {
  const rowsOfCode = countKeys(codes, levels.length);
  const used = [...levels.keys()].filter((code) => rowsOfCode[code] > 0);
  used.sort((a, b) => (levels[a] < levels[b] ? -1 : 1));
  const rankOfCode = new Uint32Array(levels.length);
  for (let rank = 0; rank < used.length; rank++) rankOfCode[used[rank]] = rank;
  return {
    rankOf: new Uint32Array(codes).map((code) => rankOfCode[code]),
    counts: Uint32Array.from(used, (code) => rowsOfCode[code]),
  };
}

async function rankNumbers({ values }: NumericColumn, pacer: Pacer): Promise<Ranks> {
  const distinct = sortedDistinct(values);
  const rankOf = new Uint32Array(values.length);
  // A search costs about as much as sixteen plain steps.
  const block = ROWS_PER_TURN / 16;
  for (let from = 0; from < values.length; from += block) {
    const to = Math.min(values.length, from + block);
    for (let row = from; row < to; row++) rankOf[row] = firstNotBelow(distinct, values[row]);
    await pacer.breathe();
  }
  return { rankOf, counts: countKeys(rankOf, distinct.length) };
}

function sortedDistinct(values: Float64Array): Float64Array {
  const sorted = values.slice().sort();
  let length = 1;
  for (let i = 1; i < sorted.length; i++) {
    if (sorted[i] !== sorted[length - 1]) sorted[length++] = sorted[i];
  }
  return sorted.subarray(0, length);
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
