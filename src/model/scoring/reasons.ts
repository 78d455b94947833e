// The columns that `explain` adds to a file of predictions.

import { nativeFunction } from '../../core/native/call';
import type { RunOptions } from '../../core/options';
import { findColumn } from '../../data/columns';
import { formatValue, textColumn } from '../../data/convert';
import type { Column, Frame } from '../../data/frame';
import type { Explanation } from '../explain';
import type { Aim } from './towards';

/** Rank after rank: the feature of each row's reason, and its contribution. */
const strongestReasons = nativeFunction<
  [
    values: Float64Array,
    outputOfRow: Int32Array,
    features: number,
    count: number,
    direction: number,
  ],
  { places: Int32Array; values: Float64Array }
>('strongestReasons');

function cellText(column: Column | undefined, row: number): string | undefined {
  if (!column) return undefined;
  return column.type === 'text'
    ? column.levels[column.codes[row]]
    : formatValue(column.type, column.values[row]);
}

interface Wanted {
  count: number;
  /** Only the reasons that push this way. Without it the strongest count, with many classes for the predicted one. */
  aim?: Aim;
  decisions?: Int32Array;
}

/** For each reason: the column, its value in the row, and its contribution. */
export async function reasonColumns(
  { features, base, values }: Explanation,
  frame: Frame,
  { count, aim, decisions }: Wanted,
  run: RunOptions,
): Promise<Column[]> {
  const { rows } = frame;
  const outputs =
    (!aim && base.length > 1 && decisions) || new Int32Array(rows).fill(aim?.output ?? 0);
  const reasons = strongestReasons(values, outputs, features.length, count, aim?.direction ?? 0);
  const inputs = rows > 0 ? features.map((name) => findColumn(frame, name, 'a feature')) : [];
  const columns: Column[] = [];
  for (let rank = 0; rank < Math.min(count, features.length); rank++) {
    const name = `reason_${rank + 1}`;
    const places = reasons.places.subarray(rank * rows, (rank + 1) * rows);
    columns.push(
      { name, type: 'text', codes: places, levels: features },
      await textColumn(`${name}_value`, rows, (row) => cellText(inputs[places[row]], row), run),
      {
        name: `${name}_contribution`,
        type: 'number',
        values: reasons.values.subarray(rank * rows, (rank + 1) * rows),
      },
    );
  }
  return columns;
}
