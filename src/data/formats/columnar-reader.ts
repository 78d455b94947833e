// What the readers of Arrow and Parquet files share: the choice of columns, types and errors.
import { totalmem } from 'node:os';
import { FoldraceError } from '../../core/errors';
import { ioError } from '../../core/files/io-error';
import { allocateFloat64 } from '../../core/native/addon';
import { columnType, type KeptColumn, type StoredType } from '../arrow/stored';
import { distinctNames, type Selection, selectColumns } from '../columns';
import { convertColumn, Levels } from '../convert';
import type { Column, Frame } from '../frame';
import type { ColumnType, ReadOptions } from '../options';
import { Pacer } from '../pace';
import { readingFor } from '../values';
import { BinaryFile, MAX_BLOCK_BYTES } from './columnar-bytes';

/** A row group or record batch. Its columns are read before the next part is asked for. */
export interface RowGroup {
  rows: number;
  /** `type` is the column's own, or text: exact text, for any column but a boolean one. */
  read(selection: Selection, type: ColumnType): Promise<Column>;
  /** Undefined where the column holds a NaN, which a frame would take for a null. */
  readDoubles(selection: Selection): Promise<Column | undefined>;
}

export interface ColumnarTable {
  names: string[];
  /** Refuses a column that cannot be used. */
  storedType(selection: Selection): StoredType;
  countRows(): Promise<number>;
  parts(): AsyncIterable<RowGroup>;
}

type Opener = (file: BinaryFile, pacer: Pacer) => Promise<ColumnarTable>;

/** The row labels that pandas stores for an index without a name. */
const PANDAS_INDEX = /^__index_level_\d+__$/;
/** As V8, WebAssembly, Node, zlib and Brotli put it. */
const FAILED_ALLOCATION =
  /allocation.failed|failed to allocate|out of memory|unable to grow|Z_MEM_ERROR|ERROR_ALLOC|ZLIB_INITIALIZATION/i;
const MAX_PART_ROWS = Math.floor(MAX_BLOCK_BYTES / 8);

export function blankColumn(name: string, type: ColumnType, rows: number): Column {
  return type === 'text'
    ? { name, type, codes: new Int32Array(rows), levels: [] }
    : { name, type, values: allocateFloat64(rows) };
}

async function readExactly(
  part: RowGroup,
  selection: Selection,
  stored: StoredType,
): Promise<Column> {
  if (stored.kind === 'boolean') return part.read(selection, 'boolean');
  const isDouble = stored.kind === 'float' && stored.bits === 64;
  return (isDouble && (await part.readDoubles(selection))) || part.read(selection, 'text');
}

/** Only what is none of the other causes is damage. */
function readError(path: string, format: string, cause: unknown): FoldraceError {
  const { syscall, code, message } = cause as NodeJS.ErrnoException;
  if (syscall || cause instanceof FoldraceError) return ioError('read', path, cause);
  if (FAILED_ALLOCATION.test(`${code} ${message}`)) {
    const text = `There is not enough memory to read ${path}. Read fewer columns, or allow the process more memory.`;
    return new FoldraceError('OUT_OF_MEMORY', text, { cause });
  }
  const unknown = /^Unrecognized type: "(\w*View|RunEndEncoded)"/.exec(message)?.[1];
  const text = unknown
    ? `${path} has a column of the type ${unknown}, which is not read. Save it without that column.`
    : `${path} is damaged, or is not ${format} file: ${message}.`;
  return new FoldraceError('PARSE_ERROR', text, { cause });
}

class ColumnarScan {
  private readonly selections: Selection[];

  constructor(
    private readonly file: BinaryFile,
    private readonly table: ColumnarTable,
    private readonly options: ReadOptions,
    private readonly pacer: Pacer,
  ) {
    this.selections = selectColumns(distinctNames(table.names), options).filter(
      ({ name }) => options.columns || !PANDAS_INDEX.test(name),
    );
  }

  private typeOf(selection: Selection): ColumnType {
    return columnType(this.table.storedType(selection), selection.type);
  }

  private blank(rows: number): Column[] {
    return this.selections.map((one) => blankColumn(one.name, this.typeOf(one), rows));
  }

  private async *parts(): AsyncGenerator<RowGroup> {
    for await (const part of this.table.parts()) {
      this.file.checkDeclared(part.rows, 'rows in one batch', MAX_PART_ROWS);
      await this.pacer.breathe();
      if (part.rows > 0) yield part;
    }
  }

  private checkFits(rows: number): void {
    this.file.checkDeclared(rows, 'rows', 2 ** 31 - 1);
    this.file.checkDeclared(rows * this.selections.length * 4, 'bytes or more', totalmem());
  }

  private async typed(rows: number, stored: Column[]): Promise<Frame> {
    const columns: Column[] = [];
    for (const [at, column] of stored.entries()) {
      const type = this.selections[at].type ?? column.type;
      const reading = readingFor(column.name, this.options);
      columns.push(await convertColumn(column, type, reading, this.pacer));
    }
    return { rows, columns };
  }

  async *batches(): AsyncGenerator<Frame> {
    const empty = this.blank(0);
    let hasRows = false;
    for await (const part of this.parts()) {
      this.checkFits(part.rows);
      const columns: Column[] = [];
      for (const selection of this.selections)
        columns.push(await part.read(selection, this.typeOf(selection)));
      hasRows = true;
      yield await this.typed(part.rows, columns);
    }
    if (!hasRows) yield await this.typed(0, empty);
  }

  storedTypes(): [string, StoredType][] {
    return this.selections.map((selection) => [selection.name, this.table.storedType(selection)]);
  }

  /** Cut at the same rows as `batches`. */
  async *kept(): AsyncGenerator<KeptColumn[]> {
    const types = this.storedTypes();
    let hasRows = false;
    for await (const part of this.parts()) {
      this.checkFits(part.rows);
      const columns: KeptColumn[] = [];
      for (const [at, [, stored]] of types.entries()) {
        columns.push({ ...(await readExactly(part, this.selections[at], stored)), stored });
      }
      hasRows = true;
      yield columns;
    }
    if (!hasRows)
      yield types.map(([name, stored]) => ({ ...blankColumn(name, 'text', 0), stored }));
  }

  /** Parts are copied in a column at a time, so that the table is never held twice. */
  async *whole(): AsyncGenerator<Frame> {
    const rows = await this.table.countRows();
    this.checkFits(rows);
    const columns = this.blank(rows);
    const levels = columns.map(() => new Levels());
    let start = 0;
    for await (const part of this.parts()) {
      for (const [at, target] of columns.entries()) {
        const piece = await part.read(this.selections[at], target.type);
        if (piece.type === 'text' && target.type === 'text') {
          const recoded = await this.pacer.fill(new Int32Array(piece.levels.length), (code) =>
            levels[at].code(piece.levels[code]),
          );
          const codes = target.codes.subarray(start, start + part.rows);
          await this.pacer.fill(codes, (row) => recoded[piece.codes[row]] ?? -1);
          target.levels = levels[at].list;
        } else if (piece.type !== 'text' && target.type !== 'text') {
          target.values.set(piece.values, start);
        }
      }
      start += part.rows;
    }
    yield await this.typed(rows, columns);
  }
}

export interface ColumnarReader {
  names(path: string, options: ReadOptions): Promise<string[]>;
  read(path: string, options: ReadOptions): Promise<Frame>;
  batches(path: string, options: ReadOptions): AsyncIterable<Frame>;
  storedTypes(path: string, options: ReadOptions): Promise<[name: string, type: StoredType][]>;
  /** The columns of each batch, to be written unchanged. */
  kept(path: string, options: ReadOptions): AsyncGenerator<KeptColumn[]>;
}

export function columnarReader(format: string, openTable: Opener): ColumnarReader {
  async function* using<Item>(
    path: string,
    options: ReadOptions,
    use: (table: ColumnarTable, reading: () => ColumnarScan) => AsyncIterable<Item> | Item[],
  ): AsyncGenerator<Item> {
    let file: BinaryFile | undefined;
    try {
      const opened = await BinaryFile.open(path);
      file = opened;
      const pacer = new Pacer(options.signal);
      const table = await openTable(opened, pacer);
      yield* use(table, () => new ColumnarScan(opened, table, options, pacer));
    } catch (cause) {
      throw readError(path, format, cause);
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
    names: (path, options) =>
      collect(
        using(path, options, ({ names }) =>
          distinctNames(names).filter((name) => !PANDAS_INDEX.test(name)),
        ),
      ),
    read: async (path, options) =>
      (await collect(using(path, options, (_, reading) => reading().whole())))[0],
    batches: (path, options) => using(path, options, (_, reading) => reading().batches()),
    storedTypes: (path, options) =>
      collect(using(path, options, (_, reading) => reading().storedTypes())),
    kept: (path, options) => using(path, options, (_, reading) => reading().kept()),
  };
}
