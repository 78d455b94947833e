// Reading a file a part at a time.

import { withTable } from '../../src/data/formats';
import { openPath } from '../../src/data/formats/path';
import type { Batch } from '../../src/data/frame';
import { type BatchOptions, checkReadOptions, type ReadOptions } from '../../src/data/options';

/**
 * The values that `loadFrame` gives, in memory that does not grow with the file. There is always a
 * batch, empty only if the file has no rows. Columns absent from `types` cost an earlier pass.
 */
export async function* readBatches(
  path: string,
  options: BatchOptions = {},
): AsyncGenerator<Batch> {
  const { keepEmptyRows, verbatim, ...read } = options;
  checkReadOptions(read);
  const table = await openPath(path, options);
  try {
    yield* table.batches(options);
  } finally {
    await table.close();
  }
}

/** The names of all of a file's columns. */
export async function readNames(path: string, options: ReadOptions = {}): Promise<string[]> {
  checkReadOptions(options);
  return withTable(path, options, (table) => table.names(options));
}
