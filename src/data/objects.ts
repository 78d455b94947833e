// Data held in JavaScript values: an array of row objects, or an object of columns.

import { FoldraceError } from '../core/errors';
import { allocateFloat64 } from '../core/native/call';
import { countCodes } from '../core/native/columns';
import { isRecord } from '../core/options';
import { isDate, isFloat64Array, isTypedArray } from '../core/platform/host';
import { show } from '../core/text/show';
import { inTurns, takeBreak } from '../core/turns';
import { areStrays, type CellList, KINDS, listOf, MISSING, splitCells, ValueReader } from './cells';
import { distinctNames, type Selection } from './columns';
import { formatValue, misfitError, spellNumber, textColumn, withReading } from './convert';
import type { CellFormat, Column } from './frame';
import { type BatchOptions, type ColumnType, type ReadOptions, readingFor } from './options';

/** Columns in memory, converted only when asked for. */
export interface ColumnSource {
  rows: number;
  names: string[];
  read(selection: Selection): Column | Promise<Column>;
}

/** Few, since a row may have thousands of keys. */
const ROWS_A_BATCH = 256;

function invalid(message: string): FoldraceError {
  return new FoldraceError('INVALID_DATA', message);
}

/** Undefined for a missing value. */
export function textOf(cell: unknown, reading: CellFormat = {}): string | undefined {
  if (typeof cell === 'string') return cell;
  if (cell === null || cell === undefined || Number.isNaN(cell)) return undefined;
  if (typeof cell === 'number') return spellNumber(cell, reading);
  return isDate(cell) ? formatValue('date', cell.getTime()) : String(cell);
}

/** An object, or a row of an Arrow table, as a plain object. */
export function asRecord(record: unknown, row: number): Record<string, unknown> {
  if (isRecord(record)) return record;
  // Its methods are hidden by columns of the same name, but it always lists its own cells.
  if (Object.prototype.toString.call(record) === '[object Row]')
    return Object.fromEntries(record as Iterable<[string, unknown]>);
  throw invalid(`Row index ${row}: expected an object, found ${show(record)}.`);
}

async function readCells(
  { name, type: declared }: Selection,
  cells: CellList,
  options: BatchOptions,
): Promise<Column> {
  const reading = readingFor(name, options);
  const misfit = (type: ColumnType) => (row: number) =>
    misfitError(name, type, row, cells.at(row), reading);
  if (declared && declared !== 'text') {
    const reader = new ValueReader(declared, reading);
    const { values, hadNumbers } = await reader.all(cells, options, misfit(declared));
    return withReading({ name, type: declared, values }, reading, hadNumbers);
  }
  const { values, codes, levels, kinds } = await splitCells(cells, options, misfit('text'));
  const types = KINDS.filter((_, at) => kinds[at] > 0);
  if (types.length === 0)
    return levels.length > 0
      ? { name, type: 'text', codes, levels }
      : { name, type: 'number', values };
  if (!declared) {
    const markers = new Set(['', ...(reading.missing ?? MISSING)]);
    const words = countCodes(codes, levels.length).reduce(
      (sum, rows, code) => (markers.has(levels[code]) ? sum : sum + rows),
      0,
    );
    if (words === 0 && types.length > 1) {
      throw invalid(
        `Column ${show(name)} mixes ${types.join(' and ')} values. Choose one with the \`types\` option.`,
      );
    }
    const [type] = types;
    if (words === 0) return { name, type, values };
    const isLeftToCaller = options.keepText && (type !== 'boolean' || words > 1);
    if (types.length === 1 && areStrays(words, Math.max(...kinds)) && !isLeftToCaller)
      throw misfit(type)(codes.indexOf(levels.findIndex((level) => !markers.has(level))));
  }
  return textColumn(name, cells.rows, (row) => textOf(cells.at(row), reading), options);
}

function sameKeys(a: string[], b: string[]): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

/** Rows of a few kinds may take turns without their keys being matched anew. */
const KINDS_OF_ROW = 8;

/** Calls `make` with a row's keys, unless a recent row had the same ones. */
function byKeys<Result>(make: (keys: string[]) => Result): (row: object) => Result {
  const recent: { keys: string[]; result: Result }[] = [];
  return (row) => {
    const keys = Object.keys(row);
    for (const known of recent) if (sameKeys(known.keys, keys)) return known.result;
    if (recent.unshift({ keys, result: make(keys) }) > KINDS_OF_ROW) recent.pop();
    return recent[0].result;
  };
}

/** The key under which a row keeps each of the names, in another letter case where only one fits. */
export function keyFinder(names: readonly string[]): (row: object) => (string | undefined)[] {
  return byKeys((keys) => {
    const exact = new Map(distinctNames(keys).map((name, at) => [name, keys[at]]));
    const alike = new Map<string, string | undefined>();
    for (const key of keys)
      alike.set(key.toLowerCase(), alike.has(key.toLowerCase()) ? undefined : key);
    return names.map((name) => exact.get(name) ?? alike.get(name.toLowerCase()));
  });
}

/** Keys that no row has may be among the `optional` names, and are then columns of missing values. */
export async function rowSource(
  list: readonly unknown[],
  options: ReadOptions,
  optional: readonly string[] = [],
): Promise<ColumnSource> {
  const found = new Set<string>();
  const collectKeys = byKeys((keys) => {
    for (const key of keys) found.add(key);
  });
  const rows = list.length;
  const records = new Array<Record<string, unknown>>(rows);
  const collect = (begin: number, end: number): void => {
    for (let row = begin; row < end; row++) {
      records[row] = asRecord(list[row], row);
      collectKeys(records[row]);
    }
  };
  await inTurns(rows, options.signal, collect, ROWS_A_BATCH);
  const spellings = new Map<string, string[]>();
  for (const key of optional.length > 0 ? found : []) {
    const lower = key.toLowerCase();
    spellings.set(lower, [...(spellings.get(lower) ?? []), key]);
  }
  const given = new Set(distinctNames([...found]));
  const keys = [...found, ...optional.filter((name) => !given.has(name))];
  const wanted = new Set(optional);
  const read = (selection: Selection): Promise<Column> => {
    const key = keys[selection.index];
    // A row that lacks `constructor` or `__proto__` has a missing value there, not what it inherits.
    const inheritable = key in Object.prototype;
    // Each row's own spelling of the key counts, as it would if the row came alone.
    const alike = wanted.has(key) ? spellings.get(key.toLowerCase()) : undefined;
    const others = alike?.filter((other) => other !== key) ?? [];
    const at = (row: number): unknown => {
      const record = records[row];
      if ((!inheritable && others.length === 0) || Object.hasOwn(record, key)) return record[key];
      const own = others.filter((other) => Object.hasOwn(record, other));
      return own.length === 1 ? record[own[0]] : undefined;
    };
    return readCells(selection, { rows, at }, options);
  };
  return { rows, names: distinctNames(keys), read };
}

export function arraySource(data: Record<string, unknown>, options: ReadOptions): ColumnSource {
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
    const { index, name } = selection;
    const array = arrays[index];
    if (isFloat64Array(array)) return { name, type: 'number', values: array };
    if (!isTypedArray(array) || typeof array[0] !== 'number')
      return readCells(selection, listOf(array), options);
    const values = allocateFloat64(rows);
    values.set(array as ArrayLike<number>);
    await takeBreak(options.signal, rows);
    return { name, type: 'number', values };
  };
  return { rows, names: distinctNames(keys), read };
}
