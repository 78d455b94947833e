// The columns that `explain` adds to a file of predictions.

import { nativeFunction } from '../../core/native/addon';
import type { RunOptions } from '../../core/options';
import { findColumn } from '../../data/columns';
import { formatValue, textColumn } from '../../data/convert';
import type { Column, Frame } from '../../data/frame';
import type { Explanation } from '../explain';

/** Rank after rank: the feature of each row's reason, and its contribution. */
const strongestReasons = nativeFunction<
  [values: Float64Array, outputOfRow: Int32Array, features: number, count: number],
  { places: Int32Array; values: Float64Array }
>('strongestReasons');

function cellText(column: Column, row: number): string | undefined {
  return column.type === 'text'
    ? column.levels[column.codes[row]]
    : formatValue(column.type, column.values[row]);
}

/** For each reason: the column, its value in the row, and its contribution. With many classes, to the predicted one. */
export async function reasonColumns(
  { features, base, values }: Pick<Explanation, 'features' | 'base' | 'values'>,
  frame: Frame,
  decisions: Int32Array,
  count: number,
  run: RunOptions,
): Promise<Column[]> {
  const { rows } = frame;
  const reasons = strongestReasons(
    values,
    base.length > 1 ? decisions : new Int32Array(rows),
    features.length,
    count,
  );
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
