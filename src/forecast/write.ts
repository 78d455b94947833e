import { distinct } from '../core/native/columns';
import type { Column, Frame } from '../data/frame';
import { chooseExtension } from '../data/write/formats';
import { writeFrame } from '../data/write/write-table';
import { DAY } from './timeline';

function plainDays(column: Column): Column {
  if (column.type !== 'date') return column;
  const { values, codes } = distinct(column.values);
  if (values.some((time) => time % DAY !== 0)) return column;
  const levels = Array.from(values, (time) => new Date(time).toISOString().split('T')[0]);
  return { name: column.name, type: 'text', codes, levels };
}

/** For CSV: days without a time, as spreadsheets and people write them. */
export const withPlainDays = (frame: Frame): Frame => ({
  ...frame,
  columns: frame.columns.map(plainDays),
});

export function writeForecasts(ahead: Frame, path: string, signal?: AbortSignal): Promise<void> {
  const isText = /^[ct]sv/.test(chooseExtension(path, undefined, 'csv'));
  return writeFrame(isText ? withPlainDays(ahead) : ahead, path, { signal });
}
