import { Readable } from 'node:stream';
import { spool } from '../bytes/spool';
import type { ReadOptions } from '../options';
import type { OpenTable, TableFile } from './table-file';

/** Opens a temporary copy of `stream`, which lasts until the table is closed. */
export async function openCopy(
  stream: AsyncIterable<Uint8Array>,
  name: string,
  options: ReadOptions,
  open: (path: string) => Promise<TableFile & Partial<OpenTable>>,
): Promise<OpenTable> {
  const copy = await spool(
    stream instanceof Readable ? stream : Readable.from(stream),
    name,
    options.signal,
  );
  try {
    const table = await open(copy.path);
    return { ...table, close: () => Promise.resolve(table.close?.()).finally(copy.remove) };
  } catch (error) {
    await copy.remove();
    throw error;
  }
}
