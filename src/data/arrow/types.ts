// Arrow's types (https://arrow.apache.org/docs/format/Columnar.html), as apache-arrow describes
// them, without loading that library.
import { FoldraceError } from '../../core/errors';
import { CellKind } from '../../core/native/formats';
import { show } from '../../core/text/show';
import type { StoredCells } from './decoder';
import type { StoredType } from './stored';

/** The ids of apache-arrow's `Type`, which follow the format's. */
export const TypeId = {
  dictionary: -1,
  null: 1,
  int: 2,
  float: 3,
  utf8: 5,
  bool: 6,
  decimal: 7,
  date: 8,
  time: 9,
  timestamp: 10,
  union: 14,
  duration: 18,
  largeUtf8: 20,
  binaryView: 23,
  utf8View: 24,
} as const;

export interface ArrowType {
  typeId: number;
  precision?: number;
  scale?: number;
  unit?: number;
  bitWidth?: number;
  isSigned?: boolean;
  timezone?: string | null;
  /** The type of a dictionary's values. */
  dictionary?: ArrowType;
  indices?: ArrowType;
}

/** Undefined for a type that cannot be used. Units of time go from seconds, 0, to nanoseconds. */
export function storedType(type: ArrowType): StoredType | undefined {
  const { unit = 1, precision = 0, scale = 0, bitWidth: bits = 64 } = type;
  switch (type.typeId) {
    case TypeId.dictionary:
      return storedType(type.dictionary as ArrowType);
    case TypeId.null:
      return { kind: 'null' };
    case TypeId.int:
      return { kind: 'integer', bits, signed: type.isSigned !== false };
    case TypeId.float:
      return { kind: 'float', bits: precision === 2 ? 64 : 32 };
    case TypeId.decimal:
      return { kind: 'decimal', precision, scale };
    case TypeId.time:
      return { kind: 'time', scale: unit * 3 };
    case TypeId.duration:
      return { kind: 'duration', scale: unit * 3 };
    case TypeId.bool:
      return { kind: 'boolean' };
    case TypeId.date:
      return unit === 0 ? { kind: 'date' } : { kind: 'date', inMilliseconds: true };
    case TypeId.timestamp:
      return { kind: 'timestamp', scale: unit * 3, zone: type.timezone || undefined };
    case TypeId.utf8:
    case TypeId.largeUtf8:
    case TypeId.utf8View:
      return { kind: 'text' };
    default:
      return undefined;
  }
}

function cellsOf(type: ArrowType, stored: StoredType): Omit<StoredCells, 'stored'> {
  const { precision = 0, unit, bitWidth = 64, isSigned } = type;
  if (stored.kind === 'null') return { kind: CellKind.null, width: 0 };
  if (stored.kind === 'text') return { kind: CellKind.bytes, width: 0 };
  if (stored.kind === 'boolean') return { kind: CellKind.bit, width: 1 };
  if (stored.kind === 'float') return { kind: CellKind.float, width: [2, 4, 8][precision] };
  const width = stored.kind === 'date' && unit === 0 ? 4 : bitWidth / 8;
  return { kind: isSigned === false ? CellKind.unsigned : CellKind.signed, width };
}

/** Refuses a column that cannot be used. */
export function arrowCells(type: ArrowType, name: string): StoredCells {
  const stored = storedType(type);
  const cells = stored && { ...cellsOf(type.dictionary ?? type, stored), stored };
  if (cells && [0, 1, 2, 4, 8, 16, 32].includes(cells.width)) return cells;
  throw new FoldraceError(
    'INVALID_DATA',
    `Column ${show(name)} has the Arrow type ${type}; expected numbers, text, ` +
      'booleans or dates. Leave it out with the `ignore` option.',
  );
}

/** The widths in bytes of a column's offsets into its text, and of its indices into a dictionary. */
export function widthsOf({ typeId, indices }: ArrowType): {
  offsetWidth: number;
  indexWidth: number;
} {
  const offsetWidth = typeId === TypeId.utf8 ? 4 : typeId === TypeId.largeUtf8 ? 8 : 0;
  return { offsetWidth, indexWidth: (indices?.bitWidth ?? 0) / 8 };
}
