// Loaded with the library, since loading it in the first call would hold up the event loop.
import { isDataFile } from '../data/bytes/source';
import 'apache-arrow';
import type { Table } from 'apache-arrow';
import { FoldraceError, type Warning } from '../core/errors';
import { show } from '../core/text/show';
import { toArrow } from '../data/arrow/to-arrow';
import { loadTable } from '../data/identity';
import type { ReadOptions } from '../data/options';

/**
 * Reads a file or a folder of parts as an Arrow table of `Float64`, `Dictionary<Int32, Utf8>`,
 * `Bool` and `Timestamp<MILLISECOND, UTC>` columns. Its `warnings` say what is left out or in doubt.
 * @example
 * console.log((await readTable('sales.csv')).numRows);
 * // → 730
 */
export async function readTable(
  path: string | Blob,
  options: ReadOptions = {},
): Promise<Table & { warnings: Warning[] }> {
  if (!isDataFile(path)) {
    throw new FoldraceError(
      'INVALID_OPTION',
      `Expected a file path or a Blob, found ${show(path)}.`,
    );
  }
  const frame = await loadTable(path, options);
  const table = await toArrow(frame, options.signal);
  return Object.assign(table, { warnings: frame.warnings ?? [] });
}
