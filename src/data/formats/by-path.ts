// Parquet and Arrow files, whose readers go by path.

import { FoldraceError } from '../../core/errors';
import { type DataFile, fileName } from '../bytes/source';
import type { ColumnarReader } from './columnar-reader';
import type { TableFile } from './table-file';

/** `path` may be a temporary copy of what messages call `name`. */
export function columnarTable(reader: ColumnarReader, path: DataFile, name: string): TableFile {
  const fail = (error: unknown): never => {
    if (error instanceof FoldraceError)
      error.message = error.message.replaceAll(fileName(path), () => name);
    throw error;
  };
  return {
    names: (options) => reader.names(path, options).catch(fail),
    read: (options) => reader.read(path, options).catch(fail),
    storedTypes: (options) => reader.storedTypes(path, options).catch(fail),
    async *batches({ verbatim = [], keepEmptyRows, ...options }) {
      // A second reading, untouched by `types` and `missing`, is cut at the same rows.
      const { signal, threads } = options;
      const kept =
        verbatim.length > 0 ? reader.kept(path, { columns: verbatim, signal, threads }) : undefined;
      try {
        for await (const frame of reader.batches(path, options)) {
          yield { ...frame, verbatim: kept ? (await kept.next()).value : [] };
        }
      } catch (error) {
        fail(error);
      } finally {
        await kept?.return(undefined);
      }
    },
  };
}
