// Decodes a column chunk a page at a time, so that each declared size is checked first.
import { brotliDecompressSync, gunzipSync, gzipSync } from 'node:zlib';
import type { ColumnMetaData, Compressors, SchemaTree } from 'hyparquet' with {
  'resolution-mode': 'import',
};
import { FoldraceError } from '../../core/errors';
import { show } from '../../core/text/show';
import type { Pacer } from '../pace';
import { type BinaryFile, ensure } from './columnar-bytes';
import { decompressHadoopLz4, decompressLz4Block, decompressZstd } from './columnar-codecs';

/** The library holds a page's values in a plain array. Writers stay far below this. */
const MAX_PAGE_VALUES = 2 ** 25;

export interface ColumnChunk {
  metadata: ColumnMetaData;
  schemaPath: SchemaTree[];
  /** Turns a stored value into what `target` holds. */
  convert(stored: never): number;
  target: Float64Array | Int32Array;
  missingValue: number;
}

const OWN_CODECS: Compressors = {
  GZIP: (input, size) => gunzipSync(input, { maxOutputLength: size || 1 }),
  BROTLI: (input, size) => brotliDecompressSync(input, { maxOutputLength: size || 1 }),
  ZSTD: decompressZstd,
  LZ4: decompressHadoopLz4,
  LZ4_RAW: decompressLz4Block,
};

/**
 * The fast Snappy decoder is WebAssembly, which reserves more address space than `ulimit -v` may
 * allow. Without it, hyparquet uses its own in JavaScript.
 */
async function loadSnappy(): Promise<Compressors> {
  try {
    return { SNAPPY: (await import('hyparquet-compressors')).compressors.SNAPPY };
  } catch {
    return {};
  }
}

/** Read from gzip's trailer, since zlib's own `crc32` is newer than the oldest supported Node. */
function crc32(bytes: Uint8Array): number {
  const packed = gzipSync(bytes, { level: 0, chunkSize: 1 << 16 });
  return packed.readInt32LE(packed.length - 8);
}

let snappy: Promise<Compressors> | undefined;

async function loadLibrary() {
  return {
    ...(await import('hyparquet/src/column.js')),
    ...(await import('hyparquet/src/datapage.js')),
    ...(await import('hyparquet/src/convert.js')),
  };
}

let library: ReturnType<typeof loadLibrary> | undefined;

export async function readChunk(file: BinaryFile, chunk: ColumnChunk, pacer: Pacer): Promise<void> {
  const { metadata, schemaPath, convert, target, missingValue } = chunk;
  const { codec, type, path_in_schema: pathInSchema } = metadata;
  library ??= loadLibrary();
  const { parquetHeader, readPage, readDataPage, readDataPageV2, decompressPage, DEFAULT_PARSERS } =
    await library;
  const { element } = schemaPath[1];
  ensure(type === element.type, 'a column does not have the type that the schema gives');
  if (codec === 'LZO') {
    const message = `${file.path} is compressed with LZO, which is not read. Save it with Snappy.`;
    throw new FoldraceError('PARSE_ERROR', message);
  }
  if (codec === 'SNAPPY') snappy ??= loadSnappy();
  const compressors = { ...OWN_CODECS, ...(await snappy) };
  const parsers = DEFAULT_PARSERS;
  const decoder = { pathInSchema, type, element, schemaPath, codec, compressors, parsers };
  const start = Number(metadata.dictionary_page_offset || metadata.data_page_offset);
  const bytes = await file.read(start, Number(metadata.total_compressed_size));
  const cursor = { view: new DataView(bytes.buffer), offset: 0 };
  let dictionary: Float64Array = new Float64Array(0);
  const lookUp = (index: number): number => {
    ensure(index >= 0 && index < dictionary.length, 'a value is not in its dictionary');
    return dictionary[index];
  };
  for (let row = 0; row < target.length; ) {
    ensure(cursor.offset < bytes.length, 'a column is shorter than its row group');
    const header = parquetHeader(cursor);
    const { compressed_page_size: stored, uncompressed_page_size: size } = header;
    const { data_page_header: first, data_page_header_v2: second } = header;
    const counts = first ?? second ?? header.dictionary_page_header;
    ensure(counts && stored >= 0 && cursor.offset + stored <= bytes.length, 'a page is invalid');
    file.checkDeclared(size, 'bytes in one block');
    file.checkDeclared(counts.num_values, 'values in one page', MAX_PAGE_VALUES);
    const packed = new Uint8Array(bytes.buffer, cursor.offset, stored);
    ensure(
      header.crc === undefined || header.crc === crc32(packed),
      `a page of column ${show(element.name)} does not match its checksum`,
    );
    if (header.type === 'DICTIONARY_PAGE') {
      const entries = readPage(cursor, header, decoder, undefined, undefined, 0).data ?? [];
      dictionary = await pacer.fill(new Float64Array(entries.length), (at) =>
        convert(entries[at] as never),
      );
      continue;
    }
    ensure(row + counts.num_values <= target.length, 'a column is longer than its row group');
    ensure(!second || second.num_nulls >= 0, 'a page is invalid');
    cursor.offset += stored;
    const { definitionLevels: present, dataPage: values } = first
      ? readDataPage(decompressPage(packed, size, codec, compressors), first, decoder)
      : readDataPageV2(packed, header, decoder);
    const valueFor = counts.encoding.endsWith('_DICTIONARY') ? lookUp : convert;
    const page = target.subarray(row, row + counts.num_values);
    let used = 0;
    await pacer.fill(page, (at) =>
      present?.length && !present[at] ? missingValue : valueFor(values[used++] as never),
    );
    ensure(used === values.length, 'a page does not hold its declared number of values');
    row += page.length;
  }
}
