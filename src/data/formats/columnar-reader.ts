// What the readers of Arrow and Parquet files share: the choice of columns, types and errors.

import { FoldraceError } from '../../core/errors';
import { ioError } from '../../core/files/io-error';
import { threadBudget } from '../../core/native/job';
import { memoryLimit } from '../../core/platform/host';
import { forEachConcurrently } from '../../core/turns';
import { ColumnDecoder, type StoredCells } from '../arrow/decoder';
import { columnType, type KeptColumn, type StoredType } from '../arrow/stored';
import { type DataFile, fileName } from '../bytes/source';
import { distinctNames, type Selection, selectColumns } from '../columns';
import { convertColumn } from '../convert';
import type { Column, Frame } from '../frame';
import type { ColumnType, ReadOptions } from '../options';
import { readingFor } from '../options';
import { BinaryFile, MAX_BLOCK_BYTES } from './columnar-bytes';

/** A row group or record batch. Its columns are read before the next part is asked for. */
export interface RowGroup {
  rows: number;
  read(selection: Selection, into: ColumnDecoder): Promise<void>;
}

export interface ColumnarTable {
  names: string[];
  /** Refuses a column that cannot be used. */
  cells(selection: Selection): StoredCells;
  countRows(): Promise<number>;
  parts(): AsyncIterable<RowGroup>;
}

type Opener = (file: BinaryFile) => Promise<ColumnarTable>;

/** The row labels that pandas stores for an index without a name. */
const PANDAS_INDEX = /^__index_level_\d+__$/;
/** As V8, Node, zlib and Brotli put it. */
const FAILED_ALLOCATION =
  /allocation.failed|failed to allocate|out of memory|Z_MEM_ERROR|ERROR_ALLOC|ZLIB_INITIALIZATION/i;
const MAX_PART_ROWS = Math.floor(MAX_BLOCK_BYTES / 8);

/** Only what is none of the other causes is damage. */
function readError(path: string, format: string, cause: unknown): FoldraceError {
  const { syscall, code, message } = cause as NodeJS.ErrnoException;
  if (syscall || cause instanceof FoldraceError) return ioError('read', path, cause);
  if (FAILED_ALLOCATION.test(`${code} ${message}`)) {
    const text = `There is not enough memory to read ${path}. Read fewer columns, or allow the process more memory.`;
    return new FoldraceError('OUT_OF_MEMORY', text, { cause });
  }
  const text = `${path} is damaged, or is not ${format} file: ${message}.`;
  return new FoldraceError('PARSE_ERROR', text, { cause });
}

/** What a double cannot hold is exact text. So is a NaN, which a frame would take for a null. */
function exactType(stored: StoredType): ColumnType {
  if (stored.kind === 'boolean') return 'boolean';
  return stored.kind === 'float' && stored.bits === 64 ? 'number' : 'text';
}

class ColumnarScan {
  private readonly selections: Selection[];

  constructor(
    private readonly file: BinaryFile,
    private readonly table: ColumnarTable,
    private readonly options: ReadOptions,
  ) {
    this.selections = selectColumns(distinctNames(table.names), options).filter(
      ({ name }) => options.columns || !PANDAS_INDEX.test(name),
    );
  }

  private async *parts(): AsyncGenerator<RowGroup> {
    for await (const part of this.table.parts()) {
      this.file.checkDeclared(part.rows, 'rows in one batch', MAX_PART_ROWS);
      if (part.rows > 0) yield part;
    }
  }

  /** A table without rows gives one empty batch, for its names and types. */
  private async *eachPart<Item>(
    read: (rows: number, parts: RowGroup[]) => Promise<Item>,
  ): AsyncGenerator<Item> {
    let hasRows = false;
    for await (const part of this.parts()) {
      hasRows = true;
      yield await read(part.rows, [part]);
    }
    if (!hasRows) yield await read(0, []);
  }

  /** Each part goes straight into the columns, so that the table is never held twice. */
  private async decode(
    rows: number,
    parts: Iterable<RowGroup> | AsyncIterable<RowGroup>,
    typeOf: (stored: StoredType, wanted?: ColumnType) => ColumnType,
    selections = this.selections,
  ): Promise<ColumnDecoder[]> {
    this.file.checkDeclared(rows, 'rows', 2 ** 31 - 1);
    this.file.checkDeclared(rows * selections.length * 4, 'bytes or more', memoryLimit());
    const decoders = selections.map((selection) => {
      const cells = this.table.cells(selection);
      const type = typeOf(cells.stored, selection.type);
      return new ColumnDecoder(selection.name, type, cells, rows, this.options.signal);
    });
    const lanes = (this.options.threads ?? threadBudget()) + 1;
    for await (const part of parts)
      await forEachConcurrently(selections.keys(), lanes, (at) =>
        part.read(selections[at], decoders[at]),
      );
    return decoders;
  }

  private async frame(rows: number, parts: RowGroup[] | AsyncIterable<RowGroup>): Promise<Frame> {
    const columns: Column[] = [];
    for (const [at, decoder] of (await this.decode(rows, parts, columnType)).entries()) {
      const column = await decoder.finish();
      const type = this.selections[at].type ?? column.type;
      const reading = readingFor(column.name, this.options);
      columns.push(await convertColumn(column, type, reading, this.options));
    }
    return { rows, columns };
  }

  batches(): AsyncGenerator<Frame> {
    return this.eachPart((rows, parts) => this.frame(rows, parts));
  }

  async *whole(): AsyncGenerator<Frame> {
    yield await this.frame(await this.table.countRows(), this.parts());
  }

  storedTypes(): [string, StoredType][] {
    return this.selections.map((selection) => [selection.name, this.table.cells(selection).stored]);
  }

  /** Cut at the same rows as `batches`. */
  kept(): AsyncGenerator<KeptColumn[]> {
    return this.eachPart(async (rows, parts) => {
      const columns: KeptColumn[] = [];
      for (const [at, decoder] of (await this.decode(rows, parts, exactType)).entries()) {
        let column = await decoder.finish();
        if (decoder.hadNaN) {
          const [spelt] = await this.decode(rows, parts, () => 'text', [this.selections[at]]);
          column = await spelt.finish();
        }
        columns.push({ ...column, stored: decoder.cells.stored });
      }
      return columns;
    });
  }
}

export interface ColumnarReader {
  names(source: DataFile, options: ReadOptions): Promise<string[]>;
  read(source: DataFile, options: ReadOptions): Promise<Frame>;
  batches(source: DataFile, options: ReadOptions): AsyncIterable<Frame>;
  storedTypes(source: DataFile, options: ReadOptions): Promise<[name: string, type: StoredType][]>;
  /** The columns of each batch, to be written unchanged. */
  kept(source: DataFile, options: ReadOptions): AsyncGenerator<KeptColumn[]>;
}

export function columnarReader(format: string, openTable: Opener): ColumnarReader {
  async function* using<Item>(
    source: DataFile,
    options: ReadOptions,
    use: (table: ColumnarTable, reading: () => ColumnarScan) => AsyncIterable<Item> | Item[],
  ): AsyncGenerator<Item> {
    let file: BinaryFile | undefined;
    try {
      const opened = await BinaryFile.open(source);
      file = opened;
      const table = await openTable(opened);
      yield* use(table, () => new ColumnarScan(opened, table, options));
    } catch (cause) {
      throw readError(fileName(source), format, cause);
    } finally {
      await file?.close();
    }
  }
  async function collect<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
    const all: Item[] = [];
    for await (const item of items) all.push(item);
    return all;
  }
  return {
    names: (source, options) =>
      collect(
        using(source, options, ({ names }) =>
          distinctNames(names).filter((name) => !PANDAS_INDEX.test(name)),
        ),
      ),
    read: async (source, options) =>
      (await collect(using(source, options, (_, reading) => reading().whole())))[0],
    batches: (source, options) => using(source, options, (_, reading) => reading().batches()),
    storedTypes: (source, options) =>
      collect(using(source, options, (_, reading) => reading().storedTypes())),
    kept: (source, options) => using(source, options, (_, reading) => reading().kept()),
  };
}
