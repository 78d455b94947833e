import { FoldraceError } from '../../core/errors';
import type { ArrowArray } from '../../core/native/formats';
import { distinctNames, type Selection } from '../columns';
import type { Column } from '../frame';
import type { ColumnSource } from '../objects';
import { ColumnDecoder } from './decoder';
import { columnType } from './stored';
import { type ArrowType, arrowCells, TypeId, widthsOf } from './types';

/** apache-arrow's `Data`. A slice cuts `values` and `valueOffsets`; `offset` is for bitmaps. */
interface Chunk {
  type: ArrowType;
  length: number;
  offset: number;
  nullCount: number;
  nullBitmap?: Uint8Array;
  values?: NodeJS.TypedArray;
  valueOffsets?: NodeJS.TypedArray;
  variadicBuffers?: Uint8Array[];
  dictionary?: { data: Chunk[] };
}

/** The shape of an apache-arrow Table, whichever copy of that library made it. */
export interface ArrowTable {
  readonly schema: { readonly fields: readonly { name: string; type: unknown }[] };
  readonly batches: readonly {
    readonly numRows: number;
    readonly data: { readonly children: readonly unknown[] };
  }[];
}

export function isArrowTable(data: unknown): data is ArrowTable {
  const table = data as Partial<ArrowTable> | null | undefined;
  return Array.isArray(table?.schema?.fields) && Array.isArray(table.batches);
}

const bytesOf = (array: NodeJS.TypedArray = new Uint8Array(0)): Uint8Array =>
  new Uint8Array(array.buffer, array.byteOffset, array.byteLength);

function toArray(chunk: Chunk): ArrowArray {
  return {
    length: chunk.length,
    bitOffset: chunk.offset,
    validity: bytesOf(chunk.nullCount === 0 ? undefined : chunk.nullBitmap),
    values: bytesOf(chunk.values),
    offsets: bytesOf(chunk.valueOffsets),
    viewBuffers: chunk.variadicBuffers ?? [],
    ...widthsOf(chunk.type),
  };
}

async function decode(decoder: ColumnDecoder, chunks: Chunk[]): Promise<Column> {
  // Chunks that share a dictionary hand it to the engine once.
  const dictionaries = new Map<Chunk[] | undefined, ArrowArray[] | undefined>();
  try {
    for (const chunk of chunks) {
      const entries = chunk.dictionary?.data;
      if (!dictionaries.has(entries)) dictionaries.set(entries, entries?.map(toArray));
      await decoder.naming(() => decoder.addArrow(dictionaries.get(entries), toArray(chunk)));
    }
    return await decoder.finish();
  } catch (cause) {
    if (cause instanceof FoldraceError) throw cause;
    const message = `The Arrow table is invalid: ${(cause as Error).message}.`;
    throw new FoldraceError('INVALID_DATA', message, { cause });
  }
}

export function arrowSource({ schema, batches }: ArrowTable, signal?: AbortSignal): ColumnSource {
  const filled = batches.filter((batch) => batch.numRows > 0);
  const rows = filled.reduce((sum, batch) => sum + batch.numRows, 0);
  const read = ({ index, name, type: wanted }: Selection): Column | Promise<Column> => {
    const arrowType = schema.fields[index].type as ArrowType;
    const cells = arrowCells(arrowType, name);
    const chunks = filled.map((batch) => batch.data.children[index] as Chunk);
    const isDouble = arrowType.typeId === TypeId.float && cells.width === 8;
    if (isDouble && chunks.length === 1 && chunks[0].nullCount === 0)
      return { name, type: 'number', values: (chunks[0].values as Float64Array).subarray(0, rows) };
    return decode(
      new ColumnDecoder(name, columnType(cells.stored, wanted), cells, rows, signal),
      chunks,
    );
  };
  return { rows, names: distinctNames(schema.fields.map((field) => field.name)), read };
}
