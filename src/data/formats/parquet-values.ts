// What Parquet's stored values mean:
// https://github.com/apache/parquet-format/blob/master/LogicalTypes.md
import type { SchemaElement, SchemaTree } from 'hyparquet' with { 'resolution-mode': 'import' };
import { CellKind } from '../../core/native/formats';
import { type StoredCells, unusable } from '../arrow/decoder';
import type { StoredType } from '../arrow/stored';
import { ensure } from './columnar-bytes';

const SCALES: Record<string, number> = { MILLIS: 3, MICROS: 6, NANOS: 9 };
const OPAQUE = ['BSON', 'INTERVAL', 'GEOMETRY', 'GEOGRAPHY'];

const annotation = (element: SchemaElement): string =>
  element.logical_type?.type ?? element.converted_type ?? '';

function temporalType(element: SchemaElement, hint?: StoredType): StoredType {
  const { type, logical_type: logical } = element;
  const noted = hint?.kind === 'timestamp' ? hint : undefined;
  // INT96 has room for nanoseconds, but Spark writes microseconds and reads no finer INT64.
  if (type === 'INT96') return noted ?? { kind: 'timestamp', scale: 6, zone: 'UTC' };
  const kind = annotation(element);
  const scale = SCALES[logical && 'unit' in logical ? logical.unit : kind.split('_')[1]];
  if (!kind.startsWith('TIMESTAMP')) return { kind: 'time', scale };
  const isLocal = logical?.type === 'TIMESTAMP' && !logical.isAdjustedToUTC;
  return { kind: 'timestamp', scale, zone: isLocal ? undefined : (noted?.zone ?? 'UTC') };
}

function integerType(element: SchemaElement, hint?: StoredType): StoredType {
  const { type, logical_type: logical, converted_type: legacy } = element;
  // Durations are bare integers, and so are some writers' times in seconds.
  if (hint && hint.kind !== 'integer') return hint;
  if (logical?.type === 'INTEGER') {
    return { kind: 'integer', bits: logical.bitWidth, signed: logical.isSigned };
  }
  const bits = Number(/\d+$/.exec(legacy ?? '')?.[0] ?? (type === 'INT32' ? 32 : 64));
  return { kind: 'integer', bits, signed: !legacy?.startsWith('UINT') };
}

function storedTypeOf(
  { element, children }: SchemaTree,
  name: string,
  hint?: StoredType,
): StoredType {
  const { type, logical_type: logical } = element;
  const kind = annotation(element);
  if (children.length > 0 || element.repetition_type === 'REPEATED') {
    throw unusable(name, 'nested values');
  }
  if (OPAQUE.includes(kind)) throw unusable(name, `values of the type ${kind}`);
  if (kind === 'DECIMAL') {
    const { precision = 0, scale = 0 } = logical?.type === 'DECIMAL' ? logical : element;
    return { kind: 'decimal', precision, scale };
  }
  if (kind.startsWith('TIME') || type === 'INT96') return temporalType(element, hint);
  if (kind === 'DATE') return { kind: 'date' };
  if (kind === 'NULL') return { kind: 'null' };
  if (type === 'BOOLEAN') return { kind: 'boolean' };
  if (type === 'DOUBLE') return { kind: 'float', bits: 64 };
  if (type === 'FLOAT' || kind === 'FLOAT16') return { kind: 'float', bits: 32 };
  if (type === 'INT32' || type === 'INT64') return integerType(element, hint);
  // Polars stores 128-bit integers as bare bytes.
  return hint?.kind === 'integer' && element.type_length === 16 ? hint : { kind: 'text' };
}

function cellsOf(element: SchemaElement, stored: StoredType): Omit<StoredCells, 'stored'> {
  const { type, type_length: length = 0 } = element;
  const integer = stored.kind === 'integer' && !stored.signed ? CellKind.unsigned : CellKind.signed;
  if (type === 'BOOLEAN') return { kind: CellKind.bit, width: 1 };
  if (type === 'INT96') return { kind: CellKind.int96, width: 12 };
  if (type === 'INT32' || type === 'INT64')
    return { kind: integer, width: type === 'INT32' ? 4 : 8 };
  if (type === 'FLOAT' || type === 'DOUBLE')
    return { kind: CellKind.float, width: type === 'FLOAT' ? 4 : 8 };
  ensure(type === 'BYTE_ARRAY' || length > 0, 'a column has no type or no width');
  const width = type === 'BYTE_ARRAY' ? 0 : length;
  if (stored.kind === 'text')
    return { kind: CellKind.bytes, width, isUuid: annotation(element) === 'UUID' };
  if (stored.kind === 'float' && width === 2) return { kind: CellKind.float, width };
  // Decimals begin with the highest byte, and Polars' integers with the lowest.
  return { kind: stored.kind === 'integer' && width > 0 ? integer : CellKind.bigEndian, width };
}

/** Refuses a column that cannot be used. `hint` is the type that its writer noted. */
export function parquetCells(field: SchemaTree, name: string, hint?: StoredType): StoredCells {
  const stored = storedTypeOf(field, name, hint);
  return { ...cellsOf(field.element, stored), stored };
}
