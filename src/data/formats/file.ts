// Opens one file as a table, in whichever format it has. Only CSV is loaded before it is needed.
import { gunzipped } from '../bytes/gzip';
import { type ByteSource, type DataFile, fileName, fileSource, readHead } from '../bytes/source';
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
const COPIED_AT_ONCE = 1 << 20;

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
  path: DataFile,
  name: string,
  format: BinaryFormat,
  options: ReadOptions,
): Promise<TableFile> {
  if (format === 'xlsx')
    return (await import('./xlsx/index.js')).xlsxTable(path as string, name, options);
  const { reader } = await (format === 'arrow' ? import('./arrow-ipc.js') : import('./parquet.js'));
  return (await import('./by-path.js')).columnarTable(reader, path, name);
}

/** `path` is a Blob or a regular file, which messages call `name`. */
export async function openFile(
  path: DataFile,
  options: ReadOptions,
  name = fileName(path),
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
  const open = (plain: DataFile): Promise<TableFile> => binaryTable(plain, name, format, options);
  // These formats are read from their end, and a workbook only from a file.
  const needsCopy = isPacked || (format === 'xlsx' && typeof path !== 'string');
  if (!needsCopy) return { ...(await open(path)), close };
  return (await import('./copy.js')).openCopy(bytes.chunks(COPIED_AT_ONCE), name, options, open);
}

export const withFile = whileOpen(openFile);
