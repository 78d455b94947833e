// Which series, and which period, each row belongs to.
import { FoldraceError } from '../core/errors';
import { combine, gather, scatter, sortedDistinct } from '../core/native/columns';
import type { RunOptions } from '../core/options';
import { show } from '../core/text/show';
import { takeCells } from '../data/columns';
import { type Column, cellsOf } from '../data/frame';
import { labelOf } from '../data/groups';
import { rankColumn } from '../splits/ranks';
import { missingValueError, sequence } from '../splits/rows';
import { periodOf, periodText, type Timeline } from './timeline';

export interface SeriesKeys {
  count: number;
  /** Each row's series. They are numbered in the sorted order of their keys. */
  codes: Int32Array;
  /** The key columns, with a row for each series. */
  keys: Column[];
}

/** Codes below `size` as numbers, with NaN for a missing one. */
export const asNumbers = (codes: Int32Array | Uint32Array, size: number): Float64Array =>
  gather(Float64Array.from(sequence(size)), codes);

export async function seriesOf(
  columns: Column[],
  rows: number,
  run: RunOptions,
): Promise<SeriesKeys> {
  let [codes, count]: [Int32Array, number] = [new Int32Array(rows), 1];
  for (const column of columns) {
    const { rankOf, counts } = await rankColumn(column, 'series', run);
    const earlier = combine(asNumbers(codes, count), '*', counts.length);
    const both = await sortedDistinct(combine(earlier, '+', asNumbers(rankOf, counts.length)), run);
    [codes, count] = [both.codes, both.values.length];
  }
  const someRow = new Uint32Array(count);
  scatter(someRow, codes, sequence(rows));
  return { count, codes, keys: columns.map((column) => takeCells(column, someRow)) };
}

export const labelAt = (column: Column, row: number) => labelOf(column, cellsOf(column)[row]);

/** Such as `store = "north", item = 4`. */
export const seriesText = (keys: Column[], series: number): string =>
  keys.map((key) => `${key.name} = ${show(labelAt(key, series))}`).join(', ') || 'the series';

/** The distinct times, ascending, and each row's place among them. */
export async function timesOf(column: Column, run: RunOptions) {
  const refuse = (found: string): never => {
    const message = `Column ${show(column.name)}: expected dates or whole numbers as the time, found ${found}.`;
    throw new FoldraceError('INVALID_DATA', message);
  };
  if (column.type === 'text') return refuse(`text such as ${show(column.levels[0])}`);
  const { values, codes } = await sortedDistinct(column.values, run);
  if (codes.includes(-1)) throw missingValueError(column.name, 'time', codes.indexOf(-1));
  const odd = values.find((time) => !Number.isSafeInteger(time));
  return odd === undefined ? { times: Array.from(values), codes } : refuse(String(odd));
}

export async function periodsOf(
  column: Column,
  timeline: Timeline,
  run: RunOptions,
): Promise<Float64Array> {
  const { times, codes } = await timesOf(column, run);
  const periods = Float64Array.from(times, (time) => periodOf(timeline, time));
  const odd = periods.findIndex(Number.isNaN);
  if (odd < 0) return gather(periods, codes);
  throw new FoldraceError(
    'INVALID_DATA',
    `Column ${show(column.name)}: ${show(labelOf(column, times[odd]))} lies between the periods, which are ${periodText(timeline)} long.`,
  );
}
