import type * as Arrow from 'apache-arrow';
import { FoldraceError } from '../../core/errors';
import { writeArrowArray } from '../../core/native/formats';
import { inTurns, takeBreak } from '../../core/turns';
import type { Column, Frame, TextColumn } from '../frame';
import { DECIMAL_DIGITS, type StoredType, writtenType } from './stored';
import { writtenColumn } from './written';

type Library = typeof Arrow;
type TextLayout = 'dictionary' | 'plain';

function arrowType(arrow: Library, type: StoredType): Arrow.DataType {
  switch (type.kind) {
    case 'null':
      return new arrow.Null();
    case 'boolean':
      return new arrow.Bool();
    case 'text':
      return new arrow.Utf8();
    case 'float':
      return type.bits === 64 ? new arrow.Float64() : new arrow.Float32();
    case 'integer':
      return new arrow.Int(type.signed, type.bits as 64);
    case 'decimal':
      return new arrow.Decimal(
        type.scale,
        type.precision,
        type.precision > DECIMAL_DIGITS ? 256 : 128,
      );
    case 'date':
      return type.inMilliseconds ? new arrow.DateMillisecond() : new arrow.DateDay();
    case 'time':
      return new arrow.Time(type.scale / 3, type.scale > 3 ? 64 : 32);
    case 'duration':
      return new arrow.Duration(type.scale / 3);
    case 'timestamp':
      return new arrow.Timestamp(type.scale / 3, type.zone);
  }
}

/** The bytes of one value, for the types that have a fixed number. */
function widthOf(type: Arrow.DataType): number {
  return 'bitWidth' in type ? Number(type.bitWidth) / 8 : type.ArrayType.BYTES_PER_ELEMENT;
}

async function toData(arrow: Library, column: Column, signal?: AbortSignal): Promise<Arrow.Data> {
  const stored = writtenType(column);
  const type = arrowType(arrow, stored) as Arrow.Float;
  const length = (column.type === 'text' ? column.codes : column.values).length;
  if (stored.kind === 'null') return arrow.makeData({ type: new arrow.Null(), length });
  if (column.type === 'number' && column.complete)
    return arrow.makeData({ type, length, data: column.values });
  const buffers = writeArrowArray(
    await writtenColumn(column, stored, widthOf(type), 'little', signal),
  );
  const data = column.type === 'number' ? column.values : buffers.data;
  return arrow.makeData({ ...buffers, type, length, data });
}

async function dictionaryData(
  arrow: Library,
  column: TextColumn,
  signal?: AbortSignal,
): Promise<Arrow.Data> {
  const { codes, levels } = column;
  const valueOffsets = new Int32Array(levels.length + 1);
  const parts: Buffer[] = [];
  const addLevels = (begin: number, end: number): void => {
    const encoded = levels.slice(begin, end).map((level) => Buffer.from(level));
    for (const [at, { length }] of encoded.entries())
      valueOffsets[begin + at + 1] = valueOffsets[begin + at] + length;
    parts.push(Buffer.concat(encoded));
  };
  await inTurns(levels.length, signal, addLevels);
  const text = Buffer.concat(parts);
  if (text.length >= 2 ** 31)
    throw new FoldraceError(
      'LIMIT_EXCEEDED',
      'A column of an Arrow batch holds under 2 GiB of text.',
    );
  const entries = arrow.makeData({ type: new arrow.Utf8(), valueOffsets, data: text });
  const { nullCount, nullBitmap, data } = writeArrowArray({ type: 'indices', codes });
  const type = new arrow.Dictionary(new arrow.Utf8(), new arrow.Int32());
  const dictionary = new arrow.Vector([entries]);
  return arrow.makeData({ type, length: codes.length, nullCount, nullBitmap, data, dictionary });
}

/** The batch's number columns are the frame's own arrays. */
export async function toRecordBatch(
  frame: Frame,
  text: TextLayout,
  signal?: AbortSignal,
): Promise<Arrow.RecordBatch> {
  const arrow: Library = require('apache-arrow');
  const children: Arrow.Data[] = [];
  for (const column of frame.columns) {
    const isCoded =
      column.type === 'text' && text === 'dictionary' && writtenType(column).kind === 'text';
    children.push(
      await (isCoded ? dictionaryData(arrow, column, signal) : toData(arrow, column, signal)),
    );
    await takeBreak(signal);
  }
  const fields = frame.columns.map(
    ({ name }, at) => new arrow.Field(name, children[at].type, true),
  );
  const struct = arrow.makeData({ type: new arrow.Struct(fields), length: frame.rows, children });
  return new arrow.RecordBatch(new arrow.Schema(fields), struct);
}

/** The message that begins a stream of these columns. */
export function schemaMessage(columns: [name: string, type: StoredType][]): Buffer {
  const arrow: Library = require('apache-arrow');
  const fields = columns.map(([name, type]) => new arrow.Field(name, arrowType(arrow, type), true));
  const writer = new arrow.RecordBatchStreamWriter().reset(undefined, new arrow.Schema(fields));
  return Buffer.from(writer.toUint8Array(true));
}

export async function toArrow(frame: Frame, signal?: AbortSignal): Promise<Arrow.Table> {
  const arrow: Library = require('apache-arrow');
  return new arrow.Table(await toRecordBatch(frame, 'dictionary', signal));
}
