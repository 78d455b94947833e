// The library reads the footer, and the engine's threads decode the pages.
import type { ColumnMetaData } from 'hyparquet' with { 'resolution-mode': 'import' };
import { FoldraceError } from '../../core/errors';
import { Codec, parquetPages, readParquetChunk } from '../../core/native/formats';
import type { ColumnDecoder } from '../arrow/decoder';
import type { Selection } from '../columns';
import { type BinaryFile, ensure } from './columnar-bytes';
import { DECOMPRESSORS } from './columnar-codecs';
import { type ColumnarTable, columnarReader, type RowGroup } from './columnar-reader';
import { typeHints } from './parquet-hints';
import { parquetCells } from './parquet-values';

/** The length of the metadata, and the signature. */
const TAIL_BYTES = 8;

async function readFooter(file: BinaryFile): Promise<ArrayBuffer> {
  if (await file.hasText(file.size - 4, 'PARE')) {
    throw new FoldraceError('PARSE_ERROR', `${file.path} is encrypted Parquet, which is not read.`);
  }
  ensure(await file.hasText(file.size - 4, 'PAR1'), 'it does not end with "PAR1"');
  const length = (await file.read(file.size - TAIL_BYTES, 4)).readUInt32LE() + TAIL_BYTES;
  return (await file.read(file.size - length, length)).buffer;
}

async function readChunk(
  file: BinaryFile,
  metadata: ColumnMetaData,
  shape: { rows: number; optional: boolean },
  into: ColumnDecoder,
): Promise<void> {
  const decompress = DECOMPRESSORS[metadata.codec];
  const codec = decompress ? Codec.UNCOMPRESSED : Codec[metadata.codec as keyof typeof Codec];
  if (codec === undefined) {
    const message = `${file.path} is compressed with ${metadata.codec}, which is not read. Save it with Snappy.`;
    throw new FoldraceError('PARSE_ERROR', message);
  }
  const first = Number(metadata.dictionary_page_offset || metadata.data_page_offset);
  const decode = async (chunk: Buffer): Promise<void> => {
    const bodies: Uint8Array[] = [];
    for (const page of decompress ? parquetPages(chunk, shape.rows) : []) {
      const body = chunk.subarray(page.start, page.start + page.length);
      bodies.push(page.compressed && decompress ? await decompress(body, page.size) : body);
    }
    const { builder, signal } = into;
    await readParquetChunk({ builder, chunk, bodies, codec, ...shape }, { threads: 1, signal });
  };
  await into.naming(() => file.borrow(first, Number(metadata.total_compressed_size), decode));
}

async function openParquet(file: BinaryFile): Promise<ColumnarTable> {
  const { parquetMetadata, parquetSchema } = await import('hyparquet');
  const metadata = parquetMetadata(await readFooter(file));
  const root = parquetSchema(metadata);
  const names = root.children.map(({ element }) => element.name);
  // Chunks follow the leaves of the schema, of which a nested column has several.
  const countLeaves = ({ children }: typeof root): number =>
    children.reduce((sum, child) => sum + countLeaves(child), 0) || 1;
  const firstLeaf = [0];
  for (const [at, child] of root.children.entries()) {
    firstLeaf.push(firstLeaf[at] + countLeaves(child));
  }
  const total = metadata.row_groups.reduce((sum, group) => sum + Number(group.num_rows), 0);
  ensure(total === Number(metadata.num_rows), 'its row groups do not add up to its rows');
  const hints = typeHints(metadata.key_value_metadata);
  const cells = ({ index, name }: Selection) =>
    parquetCells(root.children[index], name, hints.get(names[index]));

  async function* parts(): AsyncGenerator<RowGroup> {
    for (const group of metadata.row_groups) {
      const rows = Number(group.num_rows);
      const read = async ({ index }: Selection, into: ColumnDecoder): Promise<void> => {
        const { name, type, repetition_type: repetition } = root.children[index].element;
        const chunk = group.columns[firstLeaf[index]]?.meta_data;
        ensure(chunk?.path_in_schema[0] === name, 'a row group lacks a column');
        ensure(chunk.type === type, 'a column does not have the type that the schema gives');
        await readChunk(file, chunk, { rows, optional: repetition !== 'REQUIRED' }, into);
      };
      yield { rows, read };
    }
  }

  return { names, cells, countRows: async () => total, parts };
}

export const reader = columnarReader('a Parquet', openParquet);
