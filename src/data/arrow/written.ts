// A column as the engine's encoders of Arrow and Parquet take it.
import { distinct, gather } from '../../core/native/columns';
import type { WrittenColumn } from '../../core/native/formats';
import { inTurns } from '../../core/turns';
import type { Column } from '../frame';
import { fromExactText } from './exact-text';
import type { StoredType } from './stored';

/** Each level of exact text goes back to the `width` bytes of its stored type. */
export async function writtenColumn(
  column: Column,
  stored: StoredType,
  width: number,
  order: 'little' | 'big',
  signal?: AbortSignal,
): Promise<WrittenColumn> {
  if (column.type !== 'text' || stored.kind === 'text') return column;
  if (stored.kind === 'boolean') {
    const flags = Float64Array.from(column.levels, (level) => Number(level === 'true'));
    return { type: 'boolean', values: gather(flags, column.codes) };
  }
  const { values: used, codes } = distinct(column.codes);
  const packed = Buffer.alloc(used.length * width);
  const store = (code: number): void => {
    const value = fromExactText(column.name, stored, column.levels[used[code]]);
    const start = code * width;
    if (typeof value === 'number') {
      packed[width === 8 ? 'writeDoubleLE' : 'writeFloatLE'](value, start);
      return;
    }
    packed.write(
      BigInt.asUintN(8 * width, value)
        .toString(16)
        .padStart(2 * width, '0'),
      start,
      'hex',
    );
    if (order === 'little') packed.subarray(start, start + width).reverse();
  };
  await inTurns(used.length, signal, (begin, end) => {
    for (let code = begin; code < end; code++) store(code);
  });
  return { type: 'text', codes, packed, width };
}
