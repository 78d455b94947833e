// Opens one file as a table, in whichever format it has. Only CSV is loaded before it is needed.
import { Readable } from 'node:stream';
import { gunzipped } from '../bytes/gzip';
import { type ByteSource, fileSource, readHead } from '../bytes/source';
import { spool } from '../bytes/spool';
import { asUtf8 } from '../bytes/text';
import { readCsv, readCsvBatches } from '../csv/read';
import { openCsv } from '../csv/scan';
import type { FileFormat, ReadOptions } from '../options';
import {
  type BinaryFormat,
  detectFormat,
  isGzip,
  refuseBinary,
  sniffText,
  type TextFormat,
} from './detect';
import { type OpenTable, type TableFile, whileOpen, withoutEmpty } from './table-file';

const HEAD_BYTES = 4 << 10;

async function textTable(
  text: ByteSource,
  given?: TextFormat,
  signal?: AbortSignal,
): Promise<TableFile> {
  const start = String(await readHead(text, HEAD_BYTES));
  refuseBinary(start, text.name);
  const format = given ?? sniffText(start);
  if (format !== 'csv') return (await import('./json.js')).jsonTable(text, format, signal);
  const csvDialect = async (options: ReadOptions) => (await openCsv(text, options)).dialect;
  return {
    csvDialect,
    names: async (options) => (await csvDialect(options)).names,
    read: (options) => readCsv(text, options),
    batches: (options) => withoutEmpty(readCsvBatches(text, options)),
  };
}

async function binaryTable(
  path: string,
  name: string,
  format: BinaryFormat,
  options: ReadOptions,
): Promise<TableFile> {
  if (format === 'xlsx') return (await import('./xlsx/index.js')).xlsxTable(path, name, options);
  const { reader } = await (format === 'arrow' ? import('./arrow-ipc.js') : import('./parquet.js'));
  return (await import('./by-path.js')).columnarTable(reader, path, name);
}

/** Opens a temporary copy of `stream`, which lasts until the table is closed. */
export async function openCopy(
  stream: Readable,
  name: string,
  options: ReadOptions,
  open: (path: string) => Promise<TableFile & Partial<OpenTable>>,
): Promise<OpenTable> {
  const copy = await spool(stream, name, options.signal);
  try {
    const table = await open(copy.path);
    return { ...table, close: () => Promise.resolve(table.close?.()).finally(copy.remove) };
  } catch (error) {
    await copy.remove();
    throw error;
  }
}

/** `path` is a regular file, which messages call `name`. */
export async function openFile(
  path: string,
  options: ReadOptions,
  name = path,
): Promise<OpenTable> {
  let bytes = fileSource(path, name);
  let head = await readHead(bytes, HEAD_BYTES);
  const isPacked = isGzip(head);
  if (isPacked) {
    bytes = gunzipped(bytes, options.signal);
    head = await readHead(bytes, HEAD_BYTES);
  }
  const format = detectFormat(head, name, options.format as FileFormat | undefined);
  const close = async (): Promise<void> => {};
  if (format !== 'parquet' && format !== 'arrow' && format !== 'xlsx')
    return {
      ...(await textTable(asUtf8(bytes, head, options.encoding), format, options.signal)),
      close,
    };
  const open = (plain: string): Promise<TableFile> => binaryTable(plain, name, format, options);
  if (!isPacked) return { ...(await open(path)), close };
  // These formats are read from their end.
  return openCopy(Readable.from(bytes.chunks(HEAD_BYTES)), name, options, open);
}

export const withFile = whileOpen(openFile);
