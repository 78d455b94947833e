import { FoldraceError } from '../../core/errors';
import type { Dialect } from '../csv/dialect';
import type { Batch, Frame } from '../frame';
import type { BatchOptions, ReadOptions } from '../options';
import type { StoredTypes } from './columnar-kept';

/** A table in a file of any format, which can be read more than once. */
export interface TableFile {
  names(options: ReadOptions): Promise<string[]>;
  read(options: ReadOptions): Promise<Frame>;
  /** Only in formats that store types. */
  storedTypes?(options: ReadOptions): Promise<StoredTypes>;
  /** There is always a batch, empty only if the table has no rows. */
  batches(options: BatchOptions): AsyncGenerator<Batch>;
  /** Only CSV has one. */
  csvDialect?(options: ReadOptions): Promise<Dialect>;
}

export interface OpenTable extends TableFile {
  /** Removes any temporary copy. */
  close(): Promise<void>;
}

/** Turns a function that opens a table into one that lends it to `use`, and closes it. */
export const whileOpen =
  (open: (path: string, options: ReadOptions) => Promise<OpenTable>) =>
  async <Result>(
    path: string,
    options: ReadOptions,
    use: (table: TableFile) => Promise<Result>,
  ): Promise<Result> => {
    const table = await open(path, options);
    try {
      return await use(table);
    } finally {
      await table.close();
    }
  };

/** `table` with some options fixed, and its errors reworded. */
export function adapted(
  table: TableFile,
  fixed: ReadOptions,
  reword: (message: string) => string,
): TableFile {
  const fail = (error: unknown): never => {
    if (error instanceof FoldraceError) error.message = reword(error.message);
    throw error;
  };
  const { storedTypes } = table;
  return {
    storedTypes: storedTypes && ((options) => storedTypes(options).catch(fail)),
    names: (options) => table.names({ ...options, ...fixed }).catch(fail),
    read: (options) => table.read({ ...options, ...fixed }).catch(fail),
    async *batches(options) {
      try {
        yield* table.batches({ ...options, ...fixed });
      } catch (error) {
        fail(error);
      }
    },
  };
}
