// The decoders and encoders in native/formats.
import { allocate, nativeFunction } from './call';
import { nativeJob } from './job';

/** How a stored value is laid out. Integers begin with their lowest byte, unless `bigEndian`. */
export const CellKind = {
  bytes: 0,
  float: 1,
  signed: 2,
  unsigned: 3,
  bigEndian: 4,
  int96: 5,
  bit: 6,
  null: 7,
} as const;

export interface CellLayout {
  kind: number;
  /** In bytes, or 0 where it varies. */
  width: number;
  /** A decimal's digits after the point. */
  scale: number;
  /** An integer is divided by `ticks` and multiplied by `unit` to count milliseconds. */
  ticks: number;
  unit: number;
}

/** The compression that the engine undoes by itself. */
export const Codec = { UNCOMPRESSED: 0, SNAPPY: 1, LZ4_RAW: 2, LZ4: 3 } as const;

declare const builderBrand: unique symbol;
export type ColumnBuilder = { readonly [builderBrand]: true };

export interface BuiltColumn {
  missing: number;
  /** The values that are there, but NaN. */
  nans: number;
  values: Float64Array;
  /** Level i lies between `offsets` i and i + 1 of `bytes`. A float is a double there. */
  codes: Int32Array;
  bytes: Uint8Array;
  offsets: Uint32Array;
}

export interface ArrowArray {
  length: number;
  /** Of a slice, in its bitmaps. Its other buffers are already cut. */
  bitOffset: number;
  validity: Uint8Array;
  values: Uint8Array;
  offsets: Uint8Array;
  /** Text without offsets is in views, which may point into `viewBuffers`. */
  offsetWidth: number;
  viewBuffers: Uint8Array[];
  /** Where the values are indices into a dictionary. */
  indexWidth: number;
}

/** Bytes that jobs read without a copy. They are not zeroed. */
export const allocateBytes = (length: number): Buffer<ArrayBuffer> => Buffer.from(allocate(length));

export const openColumn = nativeFunction<
  [layout: CellLayout, rows: number, asCodes: boolean],
  ColumnBuilder
>('columnOpen');
export const finishColumn = nativeFunction<[ColumnBuilder], BuiltColumn>('columnFinish');

export const setArrowDictionary = nativeJob<{ builder: ColumnBuilder; parts: ArrowArray[] }, void>(
  'arrowDictionary',
);
export const readArrowRows = nativeFunction<
  [ColumnBuilder, ArrowArray, begin: number, end: number],
  void
>('arrowRead');
export const decompressLz4Frame = nativeJob<{ packed: Uint8Array; size: number }, Uint8Array>(
  'decompressLz4Frame',
);

/** Where each page's body lies in the chunk, and its `size` once it is decompressed. */
export const parquetPages = nativeFunction<
  [chunk: Uint8Array, rows: number],
  { start: number; length: number; size: number; compressed: boolean }[]
>('parquetPages');

/** `bodies`, if there are any, stand in for those of the pages. */
export const readParquetChunk = nativeJob<
  {
    builder: ColumnBuilder;
    chunk: Uint8Array;
    bodies: Uint8Array[];
    rows: number;
    codec: number;
    optional: boolean;
  },
  void
>('parquetRead');

export type WrittenColumn =
  | { type: 'number' | 'boolean' | 'date'; values: Float64Array }
  | { type: 'text'; codes: Int32Array; levels: string[]; missingWords?: readonly string[] }
  | { type: 'indices'; codes: Int32Array }
  | { type: 'text'; codes: Int32Array; packed: Uint8Array; width: number };

/** Quoted where it must be. An apostrophe keeps a spreadsheet from running text as a formula. */
export const csvCell = nativeFunction<[string], string>('csvCell');
export const writeCsvRows = nativeJob<{ columns: WrittenColumn[]; separator: string }, Uint8Array>(
  'csvWrite',
);

/** Doubles get no `data`, since they serve as they are. */
export const writeArrowArray = nativeFunction<
  [WrittenColumn],
  { nullCount: number; nullBitmap: Uint8Array; valueOffsets: Uint8Array; data: Uint8Array }
>('arrowWrite');

export interface ParquetChunk {
  bytes: Uint8Array;
  plainSize: number;
  /** Above 0 where a dictionary comes first. */
  dataOffset: number;
  missing: number;
  least: number;
  most: number;
}

export const writeParquetChunks = nativeJob<WrittenColumn[], ParquetChunk[]>('parquetWrite');
