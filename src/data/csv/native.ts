// The scanner in native/csv.
import { nativeFunction } from '../../core/native/call';
import { nativeJob } from '../../core/native/job';

export interface SampleRow {
  line: number;
  cells: string[];
  /** One of DecimalMarks for each cell. */
  readings: string;
  /** For each cell, `q` if it was quoted, else `-`. */
  quoted: string;
  /** How the row breaks the rules of quoting. */
  fault?: string;
}

/** The decimal marks with which a cell is a number. */
export const DecimalMarks = { none: 'n', point: 'p', comma: 'c', either: 'e', same: 's' } as const;

/** A category is text in which the `missingInText` are missing values, unless they are quoted. */
export const Mode = { skip: 0, number: 1, text: 2, category: 3 } as const;

export type Escape = '"' | '\\';

export interface Layout {
  separator: string;
  escape: Escape;
  firstLine: number;
  /** The indices of the rows to leave out, ascending. */
  skippedRows: number[];
  /** A Mode for each cell of a row. */
  modes: Uint8Array;
  marks: Uint8Array;
  startLine: number;
  padded: boolean;
  missingInText: readonly string[];
  missing: readonly string[];
  /** For the columns that have their own in place of `missing`. */
  ownMissing: (readonly string[] | undefined)[];
  expectedBytes: number;
  keepEmptyRows: boolean;
}

/** The cells of a number column that were no numbers. */
export interface Misfits {
  missing: number;
  words: number;
  /** Those of the words that are numbers with another decimal mark, or with either. */
  doubts: number;
  firstIsDoubt: boolean;
  firstWord: string;
  firstWordLine: number;
}

/** Missing values and words are both NaN. */
export interface ScannedNumbers extends Misfits {
  values: Float64Array;
}

/** Level i lies between `offsets` i and i + 1 of `bytes`, and first appears on `lines[i]`. */
export interface ScannedText {
  codes: Int32Array;
  bytes: Uint8Array;
  offsets: Uint32Array;
  lines: Float64Array;
}

export interface Scanned {
  rows: number;
  /** Those not skipped, in the file's order. */
  columns: (ScannedNumbers | ScannedText)[];
  /** The latest row that is not empty, as it was written. */
  lastRow: Uint8Array;
}

declare const scannerBrand: unique symbol;
export type Scanner = { readonly [scannerBrand]: true };

/** The first whole rows of `bytes`, empty ones left out. */
export const sampleRows = nativeFunction<
  [
    bytes: Uint8Array,
    separator: string,
    isWholeFile: boolean,
    maxRows: number,
    maxCells: number,
    escape: Escape,
  ],
  SampleRow[]
>('csvSample');

export const openScanner = nativeFunction<[Layout], Scanner>('csvOpen');

/** One chunk at a time. `take` brings the rows since the last take. */
export const feedScanner = nativeJob<
  { scanner: Scanner; bytes: Uint8Array; last: boolean; take: boolean },
  Scanned | undefined
>('csvFeed');

export const closeScanner = nativeFunction<[Scanner], void>('csvClose');

/** Scans the bytes from `begin` to `end` of an open file. Not on Windows. */
export const scanFile = nativeJob<
  { scanner: Scanner; descriptor: number; begin: number; end: number },
  Scanned
>('csvScanFile');
