import { isFloat64Array } from 'node:util/types';
import { FoldraceError } from '../../core/errors';
import { allocateFloat64 } from '../../core/native/addon';
import { show } from '../../core/text/show';
import { distinctNames, type Selection } from '../columns';
import { Levels } from '../convert';
import type { Column } from '../frame';
import type { ColumnSource } from '../objects';
import type { Pacer } from '../pace';
import {
  type ArrowType,
  type Chunk,
  numberReader,
  storedType,
  TypeId,
  textReader,
  validityReader,
} from './buffers';
import { columnType, type StoredType } from './stored';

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

type Reader = (row: number) => number;

/** Reads chunks as numbers: their values, or their codes where `levels` is given. */
class Decoder {
  private readonly dictionaries = new Map<object, Reader>();
  private readonly missingValue: number;

  constructor(private readonly levels?: Levels) {
    this.missingValue = levels ? -1 : NaN;
  }

  async decode<Target extends Float64Array | Int32Array>(
    chunks: Chunk[],
    target: Target,
    pacer: Pacer,
  ): Promise<Target> {
    let start = 0;
    for (const chunk of chunks) {
      const part = target.subarray(start, start + chunk.length);
      if (!this.levels && isPlain(chunk)) {
        const values = chunk.values as Float64Array;
        await pacer.each(part.length, (begin, end) => part.set(values.subarray(begin, end), begin));
      } else if (chunk.length > 0) {
        await pacer.fill(part, this.reader(chunk));
      }
      start += chunk.length;
    }
    return target;
  }

  private reader(chunk: Chunk): Reader {
    const isValid = validityReader(chunk);
    const read = this.valueReader(chunk);
    return (row) => (isValid(row) ? read(row) : this.missingValue);
  }

  private valueReader(chunk: Chunk): Reader {
    if (chunk.type.typeId === TypeId.dictionary) {
      const entry = this.dictionary(chunk.dictionary?.data ?? []);
      return (row) => entry(Number(chunk.values[row]));
    }
    const { levels } = this;
    if (!levels) return numberReader(chunk);
    const text = textReader(chunk);
    return (row) => levels.code(text(row));
  }

  /** Entries are read when first used, so that a slice gets only the levels that it holds. */
  private dictionary(parts: Chunk[]): Reader {
    const known = this.dictionaries.get(parts);
    if (known) return known;
    const readers = parts.map((part) => this.reader(part));
    const size = parts.reduce((sum, part) => sum + part.length, 0);
    const entries = new Float64Array(size);
    const seen = new Uint8Array(size);
    const entry: Reader = (index) => {
      if (seen[index]) return entries[index];
      if (!(index >= 0 && index < size)) {
        const message = `An Arrow dictionary of ${size} values has none at index ${index}.`;
        throw new FoldraceError('INVALID_DATA', message);
      }
      let part = 0;
      let within = index;
      while (within >= parts[part].length) within -= parts[part++].length;
      seen[index] = 1;
      entries[index] = readers[part](within);
      return entries[index];
    };
    this.dictionaries.set(parts, entry);
    return entry;
  }
}

/** Whether a chunk's buffer holds its values as JavaScript numbers, with no nulls. */
function isPlain({ type, values, nullCount }: Chunk): boolean {
  const isInteger = type.typeId === TypeId.int && values.BYTES_PER_ELEMENT < 8;
  return (isInteger || (type.typeId === TypeId.float && type.precision !== 0)) && nullCount === 0;
}

/** Refuses a column that cannot be used. */
export function usableType(arrowType: ArrowType, selection: Selection): StoredType {
  const type = storedType(arrowType);
  if (type) return type;
  throw new FoldraceError(
    'INVALID_DATA',
    `Column ${show(selection.name)} has the Arrow type ${arrowType}; expected numbers, text, ` +
      'booleans or dates. Leave it out with the `ignore` option.',
  );
}

async function decodeColumn(
  name: string,
  type: Column['type'],
  chunks: Chunk[],
  pacer: Pacer,
): Promise<Column> {
  const rows = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
  if (type !== 'text')
    return { name, type, values: await new Decoder().decode(chunks, allocateFloat64(rows), pacer) };
  const levels = new Levels();
  const codes = await new Decoder(levels).decode(chunks, new Int32Array(rows), pacer);
  return { name, type, codes, levels: levels.list };
}

export function arrowColumn(
  name: string,
  type: Column['type'],
  chunks: Chunk[],
  pacer: Pacer,
): Column | Promise<Column> {
  const [first] = chunks;
  if (type !== 'text' && chunks.length === 1 && isPlain(first) && isFloat64Array(first.values))
    return { name, type, values: first.values.subarray(0, first.length) };
  return decodeColumn(name, type, chunks, pacer);
}

export function arrowSource({ schema, batches }: ArrowTable, pacer: Pacer): ColumnSource {
  const filled = batches.filter((batch) => batch.numRows > 0);
  const rows = filled.reduce((sum, batch) => sum + batch.numRows, 0);
  const read = (selection: Selection): Column | Promise<Column> => {
    const { index, name } = selection;
    const stored = usableType(schema.fields[index].type as ArrowType, selection);
    const chunks = filled.map((batch) => batch.data.children[index] as Chunk);
    return arrowColumn(name, columnType(stored, selection.type), chunks, pacer);
  };
  return { rows, names: distinctNames(schema.fields.map((field) => field.name)), read };
}
