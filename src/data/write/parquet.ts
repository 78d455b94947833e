import type * as Library from 'hyparquet-writer' with { 'resolution-mode': 'import' };
import { type ParquetChunk, writeParquetChunks } from '../../core/native/formats';
import { schemaMessage } from '../arrow/to-arrow';
import { writtenColumn } from '../arrow/written';
import { ARROW_SCHEMA_KEY } from '../formats/parquet-hints';
import type { Column, Frame } from '../frame';
import { elementOf, needsArrowSchema, parquetType, type SchemaElement } from './parquet-types';
import { encodeInOrder } from './slices';
import type { FrameWriter, Sink } from './writer';

type ColumnChunk = Library.ParquetWriter['row_groups'][number]['columns'][number];

const GROUP_CELLS = 1 << 21;
const MIN_GROUP_ROWS = 1024;

function schemaOf(columns: Column[]): SchemaElement[] {
  const fields = columns.map(
    (column): SchemaElement => ({
      name: column.name,
      repetition_type: 'OPTIONAL',
      ...elementOf(parquetType(column)),
    }),
  );
  return [{ name: 'root', num_children: columns.length }, ...fields];
}

function footerNotes(columns: Column[]): { key: string; value: string }[] | undefined {
  if (!columns.map(parquetType).some(needsArrowSchema)) return undefined;
  const message = schemaMessage(columns.map((column) => [column.name, parquetType(column)]));
  return [{ key: ARROW_SCHEMA_KEY, value: message.toString('base64') }];
}

function describeChunk(
  column: Column,
  rows: number,
  chunk: ParquetChunk,
  start: number,
): ColumnChunk {
  const { bytes, plainSize, dataOffset, missing, least, most } = chunk;
  // A date is stored in whole milliseconds. A zero may have either sign.
  const bound = (value: number) => (column.type === 'date' ? Math.floor(value) : value);
  const hasRange = column.type !== 'boolean' && Number.isFinite(least - most);
  return {
    file_offset: BigInt(start),
    meta_data: {
      type: elementOf(parquetType(column)).type ?? 'INT32',
      encodings: dataOffset > 0 ? ['PLAIN', 'RLE', 'RLE_DICTIONARY'] : ['PLAIN', 'RLE'],
      path_in_schema: [column.name],
      codec: 'SNAPPY',
      num_values: BigInt(rows),
      total_uncompressed_size: BigInt(plainSize),
      total_compressed_size: BigInt(bytes.length),
      data_page_offset: BigInt(start + dataOffset),
      dictionary_page_offset: dataOffset > 0 ? BigInt(start) : undefined,
      statistics: {
        null_count: BigInt(missing),
        ...(hasRange && { min_value: bound(least) || -0, max_value: bound(most) || 0 }),
      },
    },
  };
}

/**
 * Compressed with Snappy. Every column may hold nulls. The engine encodes the pages, and the
 * library the signature and the footer.
 */
export class ParquetWriter implements FrameWriter {
  private footer?: Library.ParquetWriter;
  private written = 0;

  constructor(
    private readonly library: typeof Library,
    private readonly sink: Sink,
    private readonly signal?: AbortSignal,
  ) {}

  private append(bytes: Uint8Array): Promise<void> {
    this.written += bytes.length;
    return this.sink(bytes);
  }

  private async encode({ columns }: Frame): Promise<ParquetChunk[]> {
    const written = [];
    for (const column of columns) {
      const stored = parquetType(column);
      const { type, type_length: length } = elementOf(stored);
      const width = length ?? (type === 'INT32' || type === 'FLOAT' ? 4 : 8);
      written.push(
        await writtenColumn(column, stored, width, length ? 'big' : 'little', this.signal),
      );
    }
    return writeParquetChunks(written, { signal: this.signal });
  }

  async write(frame: Frame): Promise<void> {
    const footer =
      this.footer ??
      new this.library.ParquetWriter({
        writer: new this.library.ByteWriter(),
        schema: schemaOf(frame.columns),
        kvMetadata: footerNotes(frame.columns),
        createdBy: 'foldrace',
      });
    if (!this.footer) await this.append(footer.writer.getBytes());
    this.footer = footer;
    const addGroup = async (chunks: ParquetChunk[], { rows, columns }: Frame): Promise<void> => {
      let end = this.written;
      const described = chunks.map((chunk, at) => {
        end += chunk.bytes.length;
        return describeChunk(columns[at], rows, chunk, end - chunk.bytes.length);
      });
      const size = chunks.reduce((sum, { plainSize }) => sum + plainSize, 0);
      footer.row_groups.push({
        columns: described,
        num_rows: BigInt(rows),
        total_byte_size: BigInt(size),
      });
      footer.num_rows += BigInt(rows);
      // Small chunks go together, since a partition's file is opened again for each part.
      const parts = chunks.map(({ bytes }) => bytes);
      for (const part of rows < MIN_GROUP_ROWS * 16 ? [Buffer.concat(parts)] : parts)
        await this.append(part);
    };
    await encodeInOrder(
      frame,
      { cells: GROUP_CELLS, leastRows: MIN_GROUP_ROWS },
      (slice) => this.encode(slice),
      addGroup,
    );
  }

  async close(): Promise<void> {
    if (!this.footer) return;
    const signature = this.footer.writer.offset;
    await this.footer.finish();
    await this.append(this.footer.writer.getBytes().subarray(signature));
  }
}
