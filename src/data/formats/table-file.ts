import type { Warning } from '../../core/errors';
import type { DataFile } from '../bytes/source';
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
  (open: (file: DataFile, options: ReadOptions) => Promise<OpenTable>) =>
  async <Result>(
    file: DataFile,
    options: ReadOptions,
    use: (table: TableFile) => Promise<Result>,
  ): Promise<Result> => {
    const table = await open(file, options);
    try {
      return await use(table);
    } finally {
      await table.close();
    }
  };

/** Leaves out the batches without rows, or all but the last if there are no rows. Warnings are kept. */
export async function* withoutEmpty(batches: AsyncIterable<Batch>): AsyncGenerator<Batch> {
  const pending: Warning[] = [];
  const warned = (batch: Batch): Batch =>
    pending.length > 0 ? { ...batch, warnings: pending.splice(0) } : batch;
  let empty: Batch | undefined;
  let hasRows = false;
  for await (const batch of batches) {
    pending.push(...(batch.warnings ?? []));
    hasRows ||= batch.rows > 0;
    if (batch.rows > 0) yield warned(batch);
    else empty = batch;
  }
  if (empty && !hasRows) yield warned(empty);
}
