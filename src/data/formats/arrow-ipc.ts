// Arrow's file format, which is also Feather 2, and its stream format. Only the buffers of the
// columns in use are read.
import { type ArrowArray, decompressLz4Frame } from '../../core/native/formats';
import type { ColumnDecoder } from '../arrow/decoder';
import { type ArrowType, arrowCells, TypeId, widthsOf } from '../arrow/types';
import type { Selection } from '../columns';
import { type Located, openMessages } from './arrow-ipc-messages';
import { type Field, type FlatTable, MessageKind } from './arrow-ipc-metadata';
import { type BinaryFile, ensure } from './columnar-bytes';
import { decompressZstd } from './columnar-codecs';
import { type ColumnarTable, columnarReader, type RowGroup } from './columnar-reader';

const NO_BYTES = new Uint8Array(0);
const NOT_COMPRESSED = -1;
/** Before this version of the metadata, a union had a bitmap too. */
const VERSION_5 = 4;

/** The arrays of one record batch. */
class Body {
  private readonly nodes: number[][];
  private readonly regions: number[][];

  constructor(
    private readonly file: BinaryFile,
    private readonly located: Located,
    private readonly batch: FlatTable,
  ) {
    this.nodes = batch.longs(1, 2);
    this.regions = batch.longs(2, 2);
  }

  get rows(): number {
    return this.batch.integer(0, 8);
  }

  /** Each field's node, and the range of its buffers. They lie in the order of a walk in depth. */
  locate(fields: Field[]): [node: number, begin: number, end: number][] {
    const viewBuffers = this.batch.longs(4, 1).flat();
    let [node, buffer] = [0, 0];
    const walk = ({ type: { typeId }, buffers, children }: Field): void => {
      const hasViews = typeId === TypeId.utf8View || typeId === TypeId.binaryView;
      const oldBitmap = Number(typeId === TypeId.union && this.located.version < VERSION_5);
      node++;
      buffer += buffers + oldBitmap + (hasViews ? (viewBuffers.shift() ?? 0) : 0);
      children.forEach(walk);
    };
    return fields.map((field) => {
      const [own, begin] = [node, buffer];
      walk(field);
      return [own, begin, buffer];
    });
  }

  private async buffer([offset, length]: number[]): Promise<Uint8Array> {
    const { bodyStart, bodyLength } = this.located;
    ensure(offset >= 0 && offset + length <= bodyLength, 'a buffer lies outside its batch');
    if (length === 0) return NO_BYTES;
    const bytes = await this.file.read(bodyStart + offset, length);
    const compression = this.batch.table(3);
    if (!compression) return bytes;
    const [size, packed] = [Number(bytes.readBigInt64LE()), bytes.subarray(8)];
    if (size === NOT_COMPRESSED) return packed;
    if (size === 0) return NO_BYTES;
    this.file.checkDeclared(size, 'bytes in one block');
    return compression.integer(0, 1) === 1
      ? decompressZstd(packed, size)
      : decompressLz4Frame({ packed, size }, { threads: 1 });
  }

  async array(type: ArrowType, [node, begin, end] = [0, 0, Infinity]): Promise<ArrowArray> {
    const [length, nulls] = this.nodes[node] ?? [];
    ensure(length === this.rows, 'a column is not as long as its batch');
    const [validity = NO_BYTES, ...rest] = await Promise.all(
      this.regions.slice(begin, end).map((region) => this.buffer(region)),
    );
    const hasBitmap = nulls === 0 || validity.length > 0 || type.typeId === TypeId.null;
    ensure(hasBitmap, 'a column lacks its list of missing values');
    const widths = widthsOf(type);
    const [offsets = NO_BYTES, values = NO_BYTES, ...viewBuffers] = widths.offsetWidth
      ? rest
      : [NO_BYTES, ...rest];
    return {
      length,
      bitOffset: 0,
      validity: nulls ? validity : NO_BYTES,
      values,
      offsets,
      viewBuffers,
      ...widths,
    };
  }
}

async function openArrow(file: BinaryFile): Promise<ColumnarTable> {
  const { fields, all } = await openMessages(file);

  async function* parts(): AsyncGenerator<RowGroup> {
    // A dictionary is loaded only once a column needs it.
    const dictionaries = new Map<
      number | undefined,
      { bodies: Body[]; arrays?: Promise<ArrowArray[]> }
    >();
    for await (const located of all()) {
      const { kind, header } = located;
      const batch = kind === MessageKind.dictionary ? header.table(1) : header;
      ensure(batch && kind !== MessageKind.schema, 'it holds something other than record batches');
      const body = new Body(file, located, batch);
      if (kind === MessageKind.dictionary) {
        const [id, isDelta] = [header.integer(0, 8), header.integer(2, 1)];
        dictionaries.set(id, {
          bodies: [...((isDelta && dictionaries.get(id)?.bodies) || []), body],
        });
        continue;
      }
      const places = body.locate(fields);
      const read = ({ index }: Selection, into: ColumnDecoder): Promise<void> =>
        into.naming(async () => {
          const { type, dictionaryId } = fields[index];
          const entries = dictionaries.get(dictionaryId);
          if (entries)
            entries.arrays ??= Promise.all(
              entries.bodies.map((one) => one.array(type.dictionary ?? type)),
            );
          await into.addArrow(await entries?.arrays, await body.array(type, places[index]));
        });
      yield { rows: body.rows, read };
    }
  }

  async function countRows(): Promise<number> {
    let rows = 0;
    for await (const { kind, header } of all())
      if (kind === MessageKind.batch) rows += header.integer(0, 8);
    return rows;
  }

  const cells = ({ index, name }: Selection) => arrowCells(fields[index].type, name);
  return { names: fields.map(({ name }) => name), cells, countRows, parts };
}

export const reader = columnarReader('an Arrow', openArrow);
