// What a cell of JSON, Arrow or an object means in a column of a given type and reading.
import type { Warning } from '../core/errors';
import { show } from '../core/text/show';
import { misfitMessage, numericMarkers, parseCell } from './cells';
import type { CellFormat, Column, NumericColumn } from './frame';
import { dateOfNumber } from './number-dates';
import { type BatchOptions, givenReading } from './options';

type NumericType = NumericColumn['type'];

/** The column's given reading; or else the options', under which a number declared a date is one. */
export function readingFor(name: string, options: BatchOptions): CellFormat {
  const { decimal, dateOrder, missing } = options;
  return givenReading(name, options) ?? { decimal, dateOrder, missing, dateUnit: 'any' };
}

/** Whether all of the numbers are dates, but none in milliseconds. */
function hasOtherUnit({ values }: NumericColumn): boolean {
  return values.every((value) => Number.isNaN(value) || (dateOfNumber(value) ?? value) !== value);
}

/** The column with the part of `reading` that bears on it. `hadNumbers` is about its cells. */
export function withReading<Read extends Column>(
  column: Read,
  { decimal, dateOrder, dateUnit, missing, clock, localTime }: CellFormat,
  hadNumbers = false,
): Read {
  const { type } = column;
  if (column.type === 'date' && hadNumbers && dateUnit === 'any' && hasOtherUnit(column)) {
    const values = column.values.map((value) => dateOfNumber(value) ?? NaN);
    return withReading({ ...column, values }, { dateOrder, missing });
  }
  const reading: CellFormat = {
    ...column.reading,
    ...(decimal && type === 'number' && { decimal }),
    ...(dateOrder && type === 'date' && { dateOrder }),
    ...(dateUnit && type === 'date' && hadNumbers && { dateUnit: 'ms' }),
    ...(clock && type === 'number' && { clock }),
    ...(localTime && type === 'date' && { localTime }),
    ...(missing && { missing }),
  };
  return Object.keys(reading).length > 0 ? { ...column, reading } : column;
}

/** Each gives NaN for a missing value, and undefined for a cell that is not of the type. */
export interface ValueReader {
  text(cell: string): number | undefined;
  number(cell: number): number | undefined;
  /** A string, number, bigint, boolean, Date, null or undefined. */
  any(cell: unknown): number | undefined;
}

export function valueReader(type: NumericType, reading: CellFormat): ValueReader {
  const marked = numericMarkers(reading);
  const text = (cell: string): number | undefined => parseCell(cell, type, reading);
  const number = (cell: number): number | undefined => {
    if (Number.isNaN(cell) || marked.includes(cell)) return NaN;
    if (type === 'boolean') return cell === 0 || cell === 1 ? cell : undefined;
    return type === 'number' || reading.dateUnit ? cell : dateOfNumber(cell);
  };
  const any = (cell: unknown): number | undefined => {
    if (typeof cell === 'string') return text(cell);
    if (cell === null || cell === undefined) return NaN;
    if (reading.localTime && !Number.isNaN(Number(cell))) return undefined;
    return typeof cell === 'object' && type === 'date' ? Number(cell) : number(Number(cell));
  };
  return { text, number, any };
}

/** A number as text that `reading` takes for the same number. */
export function spellNumber(value: number, { decimal }: CellFormat): string {
  return decimal === ',' ? String(value).replace('.', ',') : String(value);
}

export function misfitValueMessage(
  name: string,
  type: NumericType,
  cell: unknown,
  reading: CellFormat = {},
): string {
  if (reading.localTime && typeof cell !== 'string') {
    return (
      `the model uses the local time in column ${show(name)}, which a timestamp does not keep. ` +
      'Give it as text with its offset from UTC, such as 2024-01-31T09:00:00+09:00.'
    );
  }
  if (type !== 'date' || (typeof cell !== 'number' && typeof cell !== 'bigint'))
    return misfitMessage(name, type, cell, reading);
  return (
    `expected a date such as 2024-01-31 in column ${show(name)}, found the number ${cell}, whose ` +
    'unit is unknown. Write it as a date; or, if it counts milliseconds since 1970, say so with ' +
    `the \`types\` option: { ${show(name)}: "number" }.`
  );
}

/** Of numbers that were taken for dates, where none looks like milliseconds. */
export function dateUnitWarning(column: Column): Warning | undefined {
  if (column.type !== 'date' || !column.reading?.dateUnit) return undefined;
  const { name, values } = column;
  if (values.some((value) => dateOfNumber(value) === value) || values.every(Number.isNaN))
    return undefined;
  return {
    code: 'DATE_FROM_NUMBER',
    message: `The numbers in ${show(name)} were read as milliseconds since 1970, but do not look it. If they have another unit, write them as dates such as 2024-01-31.`,
  };
}
