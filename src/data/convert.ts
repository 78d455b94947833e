// Changes of a column's type. Text is interpreted once for each level, not for each row.
import { FoldraceError } from '../core/errors';
import { allocateFloat64 } from '../core/native/addon';
import { numericMarkers } from './cells';
import type { CellFormat, Column, NumericColumn, TextColumn } from './frame';
import type { ColumnType } from './options';
import type { Pacer } from './pace';
import { misfitValueMessage, spellNumber, valueReader, withReading } from './values';

/** Numbers distinct texts in order of first appearance. */
export class Levels {
  readonly list: string[] = [];
  private readonly codes = new Map<string, number>();

  code(text: string | undefined): number {
    if (text === undefined) return -1;
    let code = this.codes.get(text);
    if (code === undefined) {
      code = this.list.push(text) - 1;
      this.codes.set(text, code);
    }
    return code;
  }
}

/** `textAt` gives undefined for a missing value. */
export async function textColumn(
  name: string,
  rows: number,
  textAt: (row: number) => string | undefined,
  pacer: Pacer,
): Promise<TextColumn> {
  const levels = new Levels();
  const codes = await pacer.fill(new Int32Array(rows), (row) => levels.code(textAt(row)));
  return { name, type: 'text', codes, levels: levels.list };
}

/** The value of each level, or else the index of the first that `parse` refuses. */
export async function parseLevels(
  levels: readonly string[],
  parse: (cell: string) => number | undefined,
  missing: readonly string[],
  pacer: Pacer,
): Promise<Float64Array | number> {
  const values = new Float64Array(levels.length);
  let refused = -1;
  await pacer.each(levels.length, (begin, end) => {
    for (let code = begin; code < end && refused < 0; code++) {
      const level = levels[code];
      const value = parse(level) ?? (level === '' || missing.includes(level) ? NaN : undefined);
      if (value === undefined) refused = code;
      else values[code] = value;
    }
  });
  return refused < 0 ? values : refused;
}

export async function expandLevels(
  { name, codes }: TextColumn,
  type: NumericColumn['type'],
  byLevel: Float64Array,
  pacer: Pacer,
): Promise<NumericColumn> {
  const valueAt = (row: number): number => (codes[row] < 0 ? NaN : byLevel[codes[row]]);
  return { name, type, values: await pacer.fill(allocateFloat64(codes.length), valueAt) };
}

/** A copy in which each level is what `meaning` gives for it, or missing where that is undefined. */
export async function mapLevels(
  column: TextColumn,
  meaning: (level: string) => string | undefined,
  pacer: Pacer,
): Promise<TextColumn> {
  const { codes, levels } = column;
  const meant = new Levels();
  const recoded = await pacer.fill(new Int32Array(levels.length), (code) =>
    meant.code(meaning(levels[code])),
  );
  const codeAt = (row: number): number => (codes[row] < 0 ? -1 : recoded[codes[row]]);
  const own = await pacer.fill(new Int32Array(codes.length), codeAt);
  return { ...column, codes: own, levels: meant.list };
}

/** Turns the levels in `missing` into missing values, writing over the column's codes. */
export async function dropLevels(
  column: TextColumn,
  missing: readonly string[],
  pacer: Pacer,
): Promise<TextColumn> {
  if (!missing.some((marker) => column.levels.includes(marker))) return column;
  const { codes, levels } = column;
  const kept: string[] = [];
  const recoded = await pacer.fill(new Int32Array(levels.length), (code) =>
    missing.includes(levels[code]) ? -1 : kept.push(levels[code]) - 1,
  );
  await pacer.fill(codes, (row) => (codes[row] < 0 ? -1 : recoded[codes[row]]));
  return { ...column, levels: kept };
}

export function misfitError(
  name: string,
  type: NumericColumn['type'],
  row: number,
  cell: unknown,
  reading?: CellFormat,
): FoldraceError {
  return new FoldraceError(
    'INVALID_DATA',
    `Row index ${row}: ${misfitValueMessage(name, type, cell, reading)}`,
  );
}

export function formatValue(type: NumericColumn['type'], value: number): string | undefined {
  if (Number.isNaN(value)) return undefined;
  if (type === 'date') return new Date(value).toJSON() ?? String(value);
  return String(type === 'boolean' ? value !== 0 : value);
}

async function fromText(
  column: TextColumn,
  type: ColumnType,
  reading: CellFormat,
  pacer: Pacer,
): Promise<Column> {
  if (type === 'text') return dropLevels(column, reading.missing ?? [], pacer);
  const parsed = await parseLevels(column.levels, valueReader(type, reading).text, [], pacer);
  if (typeof parsed !== 'number') return expandLevels(column, type, parsed, pacer);
  throw misfitError(
    column.name,
    type,
    column.codes.indexOf(parsed),
    column.levels[parsed],
    reading,
  );
}

async function fromNumbers(
  column: NumericColumn,
  type: ColumnType,
  marked: readonly number[],
  reading: CellFormat,
  pacer: Pacer,
): Promise<Column> {
  const { name, values } = column;
  if (type === 'text') {
    const textAt = (row: number): string | undefined => {
      const value = values[row];
      if (column.type !== 'number' || Number.isNaN(value)) return formatValue(column.type, value);
      return marked.includes(value) ? undefined : spellNumber(value, reading);
    };
    return textColumn(name, values.length, textAt, pacer);
  }
  if (marked.length === 0 && type === 'number') return { name, type, values };
  const { number } = valueReader(type, reading);
  const valueAt = (row: number): number => {
    const value = number(values[row]);
    if (value === undefined) throw misfitError(name, type, row, values[row]);
    return value;
  };
  return { name, type, values: await pacer.fill(allocateFloat64(values.length), valueAt) };
}

function refuseInstants({ name, values }: NumericColumn): void {
  const row = values.findIndex((value) => !Number.isNaN(value));
  if (row >= 0) throw misfitError(name, 'date', row, values[row], { localTime: true });
}

/**
 * Gives a column of data in memory the type that the caller asked for. Numbers that need no change
 * come back at once: a table may have thousands of such columns.
 */
export function convertColumn(
  column: Column,
  type: ColumnType,
  reading: CellFormat,
  pacer: Pacer,
): Column | Promise<Column> {
  const finish = (converted: Column): Column =>
    withReading(converted, reading, column.type === 'number');
  if (column.type === 'text') return fromText(column, type, reading, pacer).then(finish);
  if (reading.localTime && !column.reading?.localTime) refuseInstants(column);
  const marked = column.type === 'number' ? numericMarkers(reading) : [];
  if (marked.length === 0 && type === column.type) return finish(column);
  return fromNumbers(column, type, marked, reading, pacer).then(finish);
}
