import { type Cells, gather, sortedDistinct } from '../core/native/columns';
import type { RunOptions } from '../core/options';
import { levelCounts } from '../data/columns';
import type { Column, TextColumn } from '../data/frame';
import { countKeys, missingValueError } from './rows';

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
  const ranks = column.type === 'text' ? rankText(column) : await rankKeys(column.values, run);
  const missing = ranks.rankOf.indexOf(NO_RANK);
  if (missing >= 0) throw missingValueError(column.name, role, missing);
  return ranks;
}

export async function rankKeys(keys: Cells, { signal, threads }: RunOptions): Promise<Ranks> {
  const { values, codes } = await sortedDistinct(keys, { signal, threads });
  const rankOf = new Uint32Array(codes.buffer, codes.byteOffset, codes.length);
  return { rankOf, counts: countKeys(rankOf, values.length) };
}

function rankText(column: TextColumn): Ranks {
  const { codes, levels } = column;
  const rowsOfCode = levelCounts(column);
  const used = [...levels.keys()].filter((code) => rowsOfCode[code] > 0);
  used.sort((a, b) => (levels[a] < levels[b] ? -1 : 1));
  const rankOfCode = new Uint32Array(levels.length);
  for (let rank = 0; rank < used.length; rank++) rankOfCode[used[rank]] = rank;
  return {
    rankOf: gather(rankOfCode, codes),
    counts: Uint32Array.from(used, (code) => rowsOfCode[code]),
  };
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
