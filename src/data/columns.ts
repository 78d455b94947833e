import { FoldraceError } from '../core/errors';
import { countCodes, distinct as distinctCells, gather } from '../core/native/columns';
import type { RunOptions } from '../core/options';
import { didYouMean } from '../core/text/nearest';
import { show, showList } from '../core/text/show';
import { takeBreak } from '../core/turns';
import type { Column, Frame, TextColumn } from './frame';
import type { ColumnType, ReadOptions } from './options';

export function findName(names: readonly string[], name: string, role: string): number {
  const exact = names.indexOf(name);
  if (exact >= 0) return exact;
  const alike = names.filter((known) => known.toLowerCase() === name.toLowerCase());
  if (alike.length === 1) return names.indexOf(alike[0]);
  const hint = name.split(',').every((part) => names.includes(part))
    ? ' For several columns, repeat the flag, or in a program give an array.'
    : didYouMean(name, names) || ` The columns are ${showList(names)}.`;
  throw new FoldraceError('COLUMN_NOT_FOUND', `There is no column ${show(name)} (${role}).${hint}`);
}

/**
 * The column of this name, or of this name in another letter case where only one fits.
 * `role` says in the error what the column was wanted for, such as "target".
 */
export function findColumn(frame: Frame, name: string, role: string): Column {
  const names = frame.columns.map((column) => column.name);
  return frame.columns[findName(names, name, role)];
}

/** Names an unnamed column after its place, and gives repeats the endings _2, _3, … */
export function distinctNames(names: readonly string[]): string[] {
  const given = new Set(names);
  const used = new Set<string>();
  const copies = new Map<string, number>();
  return names.map((name, index) => {
    const base = name || `column${index + 1}`;
    let distinct = base;
    while (used.has(distinct) || (distinct !== name && given.has(distinct))) {
      const copy = (copies.get(base) ?? 1) + 1;
      copies.set(base, copy);
      distinct = `${base}_${copy}`;
    }
    used.add(distinct);
    return distinct;
  });
}

/** A column to read: its place in the source, and its type where the caller gave one. */
export interface Selection {
  index: number;
  name: string;
  type?: ColumnType;
}

/** Names every absent column at once, where there are several. */
function requireAll(names: readonly string[], wanted: readonly string[]): void {
  const known = new Set(names.map((name) => name.toLowerCase()));
  const absent = [...new Set(wanted)].filter((name) => !known.has(name.toLowerCase()));
  if (absent.length === 1) findName(names, absent[0], 'needed here');
  if (absent.length === 0) return;
  throw new FoldraceError(
    'COLUMN_NOT_FOUND',
    `There are no columns ${showList(absent)}. The columns are ${showList(names)}.`,
  );
}

export function selectColumns(names: readonly string[], options: ReadOptions): Selection[] {
  requireAll(names, options.columns ?? []);
  const all = names.map((name, index): Selection => ({ index, name }));
  for (const [name, type] of Object.entries(options.types ?? {})) {
    all[findName(names, name, 'named in `types`')].type = type;
  }
  const ignored = new Set(
    options.ignore?.map((name) => findName(names, name, 'named in `ignore`')),
  );
  const wanted = options.columns?.map((name) => all[findName(names, name, 'to be read')]);
  return [...new Set(wanted ?? all)].filter(({ index }) => !ignored.has(index));
}

/** The `types` that read these columns as text. */
export const textTypes = (names: readonly string[]): Record<string, ColumnType> =>
  Object.fromEntries(names.map((name) => [name, 'text']));

/** A copy of the given rows, in their order. Text keeps all its levels, used or not. */
export function takeCells(column: Column, rows: Uint32Array): Column {
  return column.type === 'text'
    ? { ...column, codes: gather(column.codes, rows) }
    : { ...column, values: gather(column.values, rows) };
}

export async function takeRows(
  frame: Frame,
  rows: Uint32Array,
  { signal }: RunOptions = {},
): Promise<Frame> {
  const columns: Column[] = [];
  for (const column of frame.columns) {
    columns.push(takeCells(column, rows));
    await takeBreak(signal, rows.length);
  }
  return { rows: rows.length, columns };
}

/** How many rows hold each level. */
export const levelCounts = ({ codes, levels }: TextColumn): Float64Array =>
  countCodes(codes, levels.length);

/** Text with only the levels that its rows hold, in order of first appearance. */
export function withUsedLevels<Kind extends Column>(column: Kind): Kind {
  if (column.type !== 'text') return column;
  const { values, codes } = distinctCells(column.codes);
  return { ...column, codes, levels: Array.from(values, (code) => column.levels[code]) };
}
