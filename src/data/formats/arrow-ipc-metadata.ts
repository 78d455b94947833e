// Arrow's metadata, by the slots of its Message.fbs, Schema.fbs and File.fbs. apache-arrow's own
// reader cannot leave columns out or load 128-bit integers, and a damaged count makes it run until
// memory is full.
import { type ArrowType, TypeId } from '../arrow/types';
import { ensure } from './columnar-bytes';

/** A table of a flatbuffer. Reading beyond the bytes throws. */
export class FlatTable {
  private constructor(
    private readonly bytes: Buffer,
    private readonly start: number,
  ) {}

  static root(bytes: Buffer): FlatTable {
    return new FlatTable(bytes, bytes.readUInt32LE());
  }

  /** Where a slot's value lies, or 0 where it has none. */
  private place(slot: number): number {
    const slots = this.start - this.bytes.readInt32LE(this.start);
    const entry = 4 + 2 * slot;
    const offset = entry < this.bytes.readUInt16LE(slots) && this.bytes.readUInt16LE(slots + entry);
    return offset ? this.start + offset : 0;
  }

  private follow(at: number): number {
    return at + this.bytes.readUInt32LE(at);
  }

  private signed(at: number, size: number): number {
    return size === 8 ? Number(this.bytes.readBigInt64LE(at)) : this.bytes.readIntLE(at, size);
  }

  private items<Item>(slot: number, size: number, read: (at: number) => Item): Item[] {
    if (!this.place(slot)) return [];
    const first = this.follow(this.place(slot)) + 4;
    const length = this.bytes.readUInt32LE(first - 4);
    ensure(first + length * size <= this.bytes.length, 'its metadata points beyond its own end');
    return Array.from({ length }, (_, at) => read(first + at * size));
  }

  integer(slot: number, size: number, absent = 0): number {
    return this.place(slot) ? this.signed(this.place(slot), size) : absent;
  }

  text(slot: number): string {
    return Buffer.from(this.items(slot, 1, (at) => this.bytes[at])).toString();
  }

  table(slot: number): FlatTable | undefined {
    return this.place(slot) ? new FlatTable(this.bytes, this.follow(this.place(slot))) : undefined;
  }

  tables(slot: number): FlatTable[] {
    return this.items(slot, 4, (at) => new FlatTable(this.bytes, this.follow(at)));
  }

  /** A list of structs, each of `length` 64-bit integers. */
  longs(slot: number, length: number): number[][] {
    return this.items(slot, 8 * length, (first) =>
      Array.from({ length }, (_, at) => this.signed(first + 8 * at, 8)),
    );
  }
}

export const MessageKind = { schema: 1, dictionary: 2, batch: 3 } as const;

export interface Message {
  kind: number;
  header: FlatTable;
  bodyLength: number;
  version: number;
}

export function decodeMessage(bytes: Buffer): Message {
  const root = FlatTable.root(bytes);
  const header = root.table(2);
  ensure(header, 'a message has no header');
  return {
    kind: root.integer(1, 1),
    header,
    bodyLength: root.integer(3, 8),
    version: root.integer(0, 2),
  };
}

export interface Field {
  name: string;
  type: ArrowType;
  dictionaryId?: number;
  /** The buffers of its own array, without those of its children or of its views. */
  buffers: number;
  children: Field[];
}

/** By type id: the type's name, and the buffers of its array. */
const TYPES =
  `None:0 Null:0 Int:2 Float:2 Binary:3 Utf8:3 Bool:2 Decimal:2 Date:2 Time:2 Timestamp:2
  Interval:2 List:2 Struct:1 Union:1 FixedSizeBinary:2 FixedSizeList:1 Map:2 Duration:2 LargeBinary:3
  LargeUtf8:3 LargeList:2 RunEndEncoded:0 BinaryView:2 Utf8View:2 ListView:3 LargeListView:3`
    .split(/\s+/)
    .map((entry) => entry.split(':'));

function parameters(typeId: number, type: FlatTable): Partial<ArrowType> {
  switch (typeId) {
    case TypeId.int:
      return { bitWidth: type.integer(0, 4), isSigned: type.integer(1, 1) === 1 };
    case TypeId.float:
      return { precision: type.integer(0, 2) };
    case TypeId.decimal:
      return {
        precision: type.integer(0, 4),
        scale: type.integer(1, 4),
        bitWidth: type.integer(2, 4, 128),
      };
    case TypeId.timestamp:
      return { unit: type.integer(0, 2), timezone: type.text(1) };
    case TypeId.time:
      return { unit: type.integer(0, 2, 1), bitWidth: type.integer(1, 4, 32) };
    case TypeId.date:
    case TypeId.duration:
      return { unit: type.integer(0, 2, 1) };
    default:
      return {};
  }
}

function decodeField(field: FlatTable): Field {
  const [name, typeId, own, encoding] = [
    field.text(0),
    field.integer(2, 1),
    field.table(3),
    field.table(4),
  ];
  ensure(own && TYPES[typeId], 'a column has an unknown type');
  const named = { toString: () => TYPES[typeId][0] };
  const type = { typeId, ...parameters(typeId, own), ...named };
  if (!encoding) {
    const offsets = typeId === TypeId.union ? own.integer(0, 2) : 0;
    const buffers = Number(TYPES[typeId][1]) + offsets;
    return { name, type, buffers, children: field.tables(5).map(decodeField) };
  }
  const indices = { typeId: TypeId.int, bitWidth: encoding.table(1)?.integer(0, 4) ?? 32 };
  ensure([8, 16, 32, 64].includes(indices.bitWidth), 'a dictionary has invalid indices');
  const encoded = { typeId: TypeId.dictionary, dictionary: type, indices, ...named };
  return { name, type: encoded, dictionaryId: encoding.integer(0, 8), buffers: 2, children: [] };
}

export function decodeFields(schema: FlatTable | undefined): Field[] {
  ensure(schema, 'it has no schema');
  ensure(schema.integer(0, 2) === 0, 'its numbers are big-endian');
  return schema.tables(1).map(decodeField);
}
