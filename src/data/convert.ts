// Changes of a column's type. Text is interpreted once for each level, not for each row.
import { FoldraceError, type Warning } from '../core/errors';
import { distinct, gather, presentRows } from '../core/native/columns';
import type { RunOptions } from '../core/options';
import { show } from '../core/text/show';
import { takeBreak } from '../core/turns';
import { listOf, misfitMessage, splitCells, ValueReader } from './cells';
import type { CellFormat, Column, NumericColumn, TextColumn } from './frame';
import type { ColumnType } from './options';

/** `textAt` gives undefined for a missing value. */
export async function textColumn(
  name: string,
  rows: number,
  textAt: (row: number) => string | undefined,
  run: RunOptions,
): Promise<TextColumn> {
  const { codes, levels } = await splitCells({ rows, at: textAt }, run);
  return { name, type: 'text', codes, levels };
}

/** A copy in which each level is what `meaning` gives for it, or missing where that is undefined. */
export async function mapLevels<Level>(
  column: Omit<TextColumn, 'levels'> & { levels: ArrayLike<Level> },
  meaning: (level: Level) => string | undefined,
  run: RunOptions,
): Promise<TextColumn> {
  const { name, codes, levels } = column;
  const meant = await textColumn(name, levels.length, (code) => meaning(levels[code]), run);
  return { ...column, codes: gather(meant.codes, codes), levels: meant.levels };
}

/** Turns the levels in `missing` into missing values. */
export async function dropLevels(
  column: TextColumn,
  missing: readonly string[],
  run: RunOptions,
): Promise<TextColumn> {
  if (!missing.some((marker) => column.levels.includes(marker))) return column;
  return mapLevels(column, (level) => (missing.includes(level) ? undefined : level), run);
}

export function misfitError(
  name: string,
  type: ColumnType,
  row: number,
  cell: unknown,
  reading?: CellFormat,
): FoldraceError {
  const fault = misfitMessage(name, type, cell, reading);
  return new FoldraceError('INVALID_DATA', `Row index ${row}: ${fault}`);
}

export function formatValue(type: NumericColumn['type'], value: number): string | undefined {
  if (Number.isNaN(value)) return undefined;
  if (type === 'date') return new Date(value).toJSON() ?? String(value);
  return String(type === 'boolean' ? value !== 0 : value);
}

/** A number as text that `reading` takes for the same number. */
export function spellNumber(value: number, { decimal }: CellFormat): string {
  return decimal === ',' ? String(value).replace('.', ',') : String(value);
}

/** Numbers as dates, each in the unit that its size shows. Undefined where any is in milliseconds. */
function inOtherUnit(numbers: Float64Array): ReturnType<ValueReader['numbers']> | undefined {
  const dates = new ValueReader('date', { missing: [] }).numbers(numbers);
  return numbers.some((value, row) => value === dates.values[row]) ? undefined : dates;
}

/** The column with the part of `reading` that bears on it. `hadNumbers` is about its cells. */
export function withReading<Read extends Column>(
  column: Read,
  { decimal, dateOrder, dateUnit, missing, clock, localTime }: CellFormat,
  hadNumbers = false,
): Read {
  const { type } = column;
  if (column.type === 'date' && hadNumbers && dateUnit === 'any') {
    const dates = inOtherUnit(column.values);
    if (dates && dates.refused < 0)
      return withReading({ ...column, values: dates.values }, { dateOrder, missing });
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

/** Of numbers that were taken for dates, where none looks like milliseconds. */
export function dateUnitWarning(column: Column): Warning | undefined {
  if (column.type !== 'date' || !column.reading?.dateUnit) return undefined;
  const { name, values } = column;
  if (!inOtherUnit(values) || values.every(Number.isNaN)) return undefined;
  return {
    code: 'DATE_FROM_NUMBER',
    message: `The numbers in ${show(name)} were read as milliseconds since 1970, but do not look it. If they have another unit, write them as dates such as 2024-01-31.`,
  };
}

async function fromText(
  column: TextColumn,
  type: ColumnType,
  reading: CellFormat,
  run: RunOptions,
): Promise<Column> {
  if (type === 'text') return dropLevels(column, reading.missing ?? [], run);
  const { name, codes, levels } = column;
  const { values } = await new ValueReader(type, reading).all(listOf(levels), run, (code) =>
    misfitError(name, type, codes.indexOf(code), levels[code], reading),
  );
  return { name, type, values: gather(values, codes) };
}

async function fromNumbers(
  column: NumericColumn,
  type: ColumnType,
  reading: CellFormat,
  run: RunOptions,
): Promise<Column> {
  const { name, values: cells } = column;
  if (reading.localTime && !column.reading?.localTime) {
    const [row] = presentRows([cells], cells.length);
    if (row !== undefined) throw misfitError(name, 'date', row, cells[row], reading);
  }
  const isNumber = column.type === 'number';
  const marks = isNumber && !!reading.missing && new ValueReader('number', reading).marksNumbers;
  if (!marks && type === column.type) return column;
  if (!marks && type === 'number') return { name, type, values: cells };
  if (type !== 'text') {
    const { values, refused } = new ValueReader(type, reading).numbers(cells);
    if (refused >= 0) throw misfitError(name, type, refused, cells[refused]);
    await takeBreak(run.signal, cells.length);
    return { name, type, values };
  }
  const kept = marks ? new ValueReader('number', reading).numbers(cells).values : cells;
  const { codes, values: levels } = distinct(kept);
  const spell = (value: number): string | undefined =>
    isNumber ? spellNumber(value, reading) : formatValue(column.type, value);
  return mapLevels({ name, type, codes, levels }, spell, run);
}

/** Gives a column of data in memory the type that the caller asked for. */
export async function convertColumn(
  column: Column,
  type: ColumnType,
  reading: CellFormat,
  run: RunOptions,
): Promise<Column> {
  const converted = await (column.type === 'text'
    ? fromText(column, type, reading, run)
    : fromNumbers(column, type, reading, run));
  return withReading(converted, reading, column.type === 'number');
}
