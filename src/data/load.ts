import { FoldraceError } from '../core/errors';
import { abortError } from '../core/native/job';
import { isRecord } from '../core/options';
import { show } from '../core/text/show';
import { type ArrowTable, arrowSource, isArrowTable } from './arrow/from-arrow';
import { type DataFile, isDataFile } from './bytes/source';
import { selectColumns } from './columns';
import { convertColumn, dateUnitWarning } from './convert';
import { withTable } from './formats';
import type { Column, Frame } from './frame';
import { arraySource, type ColumnSource, rowSource } from './objects';
import { type BatchOptions, checkReadOptions, type ReadOptions, readingFor } from './options';

/** Null, undefined and NaN are missing values. */
export type Cell = number | bigint | string | boolean | Date | null | undefined;

/** An Arrow table, a file's path, a `File` or `Blob`, an array of row objects, or an object of columns. */
export type Data<Row extends object = object> =
  | ArrowTable
  | DataFile
  | readonly Row[]
  | (object extends Row
      ? Readonly<Record<string, ArrayLike<Cell>>>
      : { readonly [Name in keyof Row]: ArrayLike<Row[Name]> });

async function memorySource(
  data: Data,
  options: ReadOptions,
  optional?: readonly string[],
): Promise<ColumnSource> {
  if (Array.isArray(data)) return rowSource(data, options, optional);
  if (isArrowTable(data)) return arrowSource(data, options.signal);
  if (isRecord(data)) return arraySource(data, options);
  throw new FoldraceError(
    'INVALID_DATA',
    'Expected an Arrow table, a file path, an array of row objects or an object of columns, ' +
      `found ${show(data)}.`,
  );
}

/** The options have been checked. Row objects need not have the `optional` keys. */
export async function readFrame(
  data: Data,
  options: BatchOptions,
  optional?: readonly string[],
): Promise<Frame> {
  if (options.signal?.aborted) throw abortError(options.signal);
  if (isDataFile(data)) return withTable(data, options, (table) => table.read(options));
  const source = await memorySource(data, options, optional);
  const columns: Column[] = [];
  for (const selection of selectColumns(source.names, options)) {
    const column = await source.read(selection);
    const reading = readingFor(selection.name, options);
    columns.push(await convertColumn(column, selection.type ?? column.type, reading, options));
  }
  return { rows: source.rows, columns };
}

/** The frame may share memory with `data`: never write to it. */
export async function loadFrame(data: Data, options: ReadOptions = {}): Promise<Frame> {
  checkReadOptions(options);
  return withDateDoubts(await readFrame(data, options));
}

export function withDateDoubts(frame: Frame): Frame {
  const doubts = frame.columns.flatMap((column) => dateUnitWarning(column) ?? []);
  return doubts.length > 0 ? { ...frame, warnings: [...(frame.warnings ?? []), ...doubts] } : frame;
}
