// Data held in JavaScript values: an array of row objects, or an object of columns.
import { isDate, isFloat64Array, isTypedArray } from 'node:util/types';
import { FoldraceError } from '../core/errors';
import { allocateFloat64 } from '../core/native/addon';
import { isRecord } from '../core/options';
import { show } from '../core/text/show';
import { areStrays, MISSING } from './cells';
import { distinctNames, type Selection } from './columns';
import { formatValue, misfitError, textColumn } from './convert';
import type { CellFormat, Column, NumericColumn } from './frame';
import type { BatchOptions, ColumnType, ReadOptions } from './options';
import type { Pacer } from './pace';
import { readingFor, spellNumber, valueReader, withReading } from './values';

/** Columns in memory, converted only when asked for. */
export interface ColumnSource {
  rows: number;
  names: string[];
  read(selection: Selection): Column | Promise<Column>;
}

/** Few, since a row may have thousands of keys. */
const ROWS_A_SLICE = 128;

function invalid(message: string): FoldraceError {
  return new FoldraceError('INVALID_DATA', message);
}

export function kindOf(cell: unknown): ColumnType | 'missing' | undefined {
  if (typeof cell === 'number') return Number.isNaN(cell) ? 'missing' : 'number';
  if (typeof cell === 'string') return 'text';
  if (cell === null || cell === undefined) return 'missing';
  if (typeof cell === 'boolean') return 'boolean';
  if (typeof cell === 'bigint') return 'number';
  return isDate(cell) ? 'date' : undefined;
}

export function textOf(cell: unknown): string | undefined {
  if (isDate(cell)) return formatValue('date', cell.getTime());
  return kindOf(cell) === 'missing' ? undefined : String(cell);
}

export function notACell(name: string, row: number, cell: unknown): FoldraceError {
  return invalid(
    `Row index ${row}: expected a number, string, boolean, Date or null in column ` +
      `${show(name)}, found ${show(cell)}.`,
  );
}

/** An object, or a row of an Arrow table, as a plain object. */
export function asRecord(record: unknown, row: number): Record<string, unknown> {
  if (isRecord(record)) return record;
  // Its methods are hidden by columns of the same name, but it always lists its own cells.
  if (Object.prototype.toString.call(record) === '[object Row]')
    return Object.fromEntries(record as Iterable<[string, unknown]>);
  throw invalid(`Row index ${row}: expected an object, found ${show(record)}.`);
}

/** Each cell is read by itself, so it means the same whatever its neighbours are. */
async function readAs(
  name: string,
  type: NumericColumn['type'],
  reading: CellFormat,
  rows: number,
  cellAt: (row: number) => unknown,
  pacer: Pacer,
): Promise<Column> {
  const reader = valueReader(type, reading);
  let hadNumbers = false;
  const values = await pacer.fill(allocateFloat64(rows), (row) => {
    const cell = cellAt(row);
    const kind = kindOf(cell);
    if (!kind) throw notACell(name, row, cell);
    hadNumbers ||= kind === 'number';
    const value = reader.any(cell);
    if (value === undefined) throw misfitError(name, type, row, cell, reading);
    return value;
  });
  return withReading({ name, type, values }, reading, hadNumbers);
}

async function readCells(
  { name, type: declared }: Selection,
  rows: number,
  cellAt: (row: number) => unknown,
  pacer: Pacer,
  options: BatchOptions,
): Promise<Column> {
  const reading = readingFor(name, options);
  if (declared && declared !== 'text') return readAs(name, declared, reading, rows, cellAt, pacer);
  const { missing = MISSING } = reading;
  const counts = { number: 0, boolean: 0, date: 0, text: 0, missing: 0 };
  let words = 0;
  let firstWord = -1;
  const values = await pacer.fill(allocateFloat64(rows), (row) => {
    const cell = cellAt(row);
    const kind = kindOf(cell);
    if (!kind) throw notACell(name, row, cell);
    counts[kind]++;
    const isWord = kind === 'text' && cell !== '' && !missing.includes(cell as string);
    if (isWord && words++ === 0) firstWord = row;
    return kind === 'text' || kind === 'missing' ? NaN : Number(cell);
  });
  const kinds = (['number', 'boolean', 'date'] as const).filter((kind) => counts[kind] > 0);
  if (counts.missing === rows) return { name, type: 'number', values };
  if (kinds.length === 1 && !declared) {
    const [type] = kinds;
    if (words === 0) return { name, type, values };
    const isLeftToCaller = options.keepText && (type !== 'boolean' || words > 1);
    if (areStrays(words, counts[type]) && !isLeftToCaller) {
      throw misfitError(name, type, firstWord, cellAt(firstWord));
    }
  }
  if (kinds.length > 1 && !declared && words === 0) {
    throw invalid(
      `Column ${show(name)} mixes ${kinds.join(' and ')} values. Choose one with the \`types\` option.`,
    );
  }
  const textAt = (row: number): string | undefined => {
    const cell = cellAt(row);
    if (typeof cell !== 'number' || Number.isNaN(cell)) return textOf(cell);
    return spellNumber(cell, reading);
  };
  return textColumn(name, rows, textAt, pacer);
}

/** Keys that no row has may be among the `optional` names, and are then columns of missing values. */
export async function rowSource(
  list: readonly unknown[],
  pacer: Pacer,
  options: ReadOptions,
  optional: readonly string[] = [],
): Promise<ColumnSource> {
  const found = new Set<string>();
  const records = new Array<Record<string, unknown>>(list.length);
  let previous: string[] = [];
  const collectKeys = (begin: number, end: number): void => {
    for (let row = begin; row < end; row++) {
      records[row] = asRecord(list[row], row);
      const own = Object.keys(records[row]);
      if (own.some((key, index) => key !== previous[index])) for (const key of own) found.add(key);
      previous = own;
    }
  };
  await pacer.each(records.length, collectKeys, ROWS_A_SLICE);
  const spellings = new Map<string, string[]>();
  for (const key of optional.length > 0 ? found : []) {
    const lower = key.toLowerCase();
    spellings.set(lower, [...(spellings.get(lower) ?? []), key]);
  }
  const given = new Set(distinctNames([...found]));
  const keys = [...found, ...optional.filter((name) => !given.has(name))];
  const wanted = new Set(optional);
  const rows = records.length;
  const read = (selection: Selection): Promise<Column> => {
    const key = keys[selection.index];
    // A row that lacks `constructor` or `__proto__` has a missing value there, not what it inherits.
    const inheritable = key in Object.prototype;
    // Each row's own spelling of the key counts, as it would if the row came alone.
    const alike = wanted.has(key) ? spellings.get(key.toLowerCase()) : undefined;
    const others = alike?.filter((other) => other !== key) ?? [];
    const cellAt = (row: number): unknown => {
      const record = records[row];
      if ((!inheritable && others.length === 0) || Object.hasOwn(record, key)) return record[key];
      const own = others.filter((other) => Object.hasOwn(record, other));
      return own.length === 1 ? record[own[0]] : undefined;
    };
    return readCells(selection, rows, cellAt, pacer, options);
  };
  return { rows, names: distinctNames(keys), read };
}

export function arraySource(
  data: Record<string, unknown>,
  pacer: Pacer,
  options: ReadOptions,
): ColumnSource {
  const keys = Object.keys(data);
  const arrays = keys.map((key): ArrayLike<unknown> => {
    const array = data[key];
    if (Array.isArray(array) || isTypedArray(array)) return array;
    throw invalid(
      `Expected an array for column ${show(key)}, found ${show(array)}. A single row goes in an ` +
        'array: [{ … }].',
    );
  });
  const rows = arrays[0]?.length ?? 0;
  const uneven = arrays.findIndex((array) => array.length !== rows);
  if (uneven >= 0) {
    throw invalid(
      `Column ${show(keys[uneven])} has ${arrays[uneven].length} values, but column ` +
        `${show(keys[0])} has ${rows}.`,
    );
  }
  const read = async (selection: Selection): Promise<Column> => {
    const { index, name, type } = selection;
    const array = arrays[index];
    if (isFloat64Array(array)) return { name, type: 'number', values: array };
    if (!isTypedArray(array) || type === 'text') {
      return readCells(selection, rows, (row) => array[row], pacer, options);
    }
    const values = await pacer.fill(allocateFloat64(rows), (row) => Number(array[row]));
    return { name, type: 'number', values };
  };
  return { rows, names: distinctNames(keys), read };
}
