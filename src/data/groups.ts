import { countCodes, distinct, rowsByCode } from '../core/native/columns';
import { formatValue } from './convert';
import { type Column, cellsOf } from './frame';
import { type Label, sortLabels } from './labels';

/** A value of the `by` column; the rows where it is missing are a group too. */
export type GroupLabel = Label | null;

export interface Group {
  group: GroupLabel;
  rows: Uint32Array;
}

/** What a cell stands for, given its code or its number. */
export function labelOf(column: Column, key: number): GroupLabel {
  if (column.type === 'text') return column.levels[key] ?? null;
  if (Number.isNaN(key)) return null;
  if (column.type === 'date') return formatValue('date', key) as string;
  return column.type === 'boolean' ? key !== 0 : key;
}

/** The rows of each distinct value, in sorted order with the missing values last. */
export function groupRows(column: Column): Group[] {
  const { values, codes } = distinct(cellsOf(column));
  const order = rowsByCode(codes, values.length);
  const byLabel = new Map<Label, Uint32Array>();
  let end = 0;
  for (const [code, count] of countCodes(codes, values.length).entries()) {
    byLabel.set(labelOf(column, values[code]) as Label, order.slice(end, end + count));
    end += count;
  }
  const groups = sortLabels(byLabel.keys()).map(
    (group): Group => ({ group, rows: byLabel.get(group) as Uint32Array }),
  );
  return end < order.length ? [...groups, { group: null, rows: order.slice(end) }] : groups;
}
