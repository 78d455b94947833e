import type { Warning } from '../core/errors';

/** Day first, or month first. */
export type DateOrder = 'dmy' | 'mdy';

/** How a column's cells were spelt. A model keeps it, and reads new rows by it without guessing. */
export interface CellFormat {
  /** The decimal mark. The other of the two separates thousands. */
  decimal?: '.' | ',';
  dateOrder?: DateOrder;
  /**
   * Set where dates were given as milliseconds since 1970. A reader that is given `any` takes
   * numbers for those too, unless the whole column is in seconds or spells its days.
   */
  dateUnit?: 'ms' | 'any';
  /** Set where numbers were written as times such as 13:45. They count milliseconds. */
  clock?: true;
  /** Set where a date is the time on its own place's clock, whatever its offset from UTC. */
  localTime?: true;
  /** Set where a category matches only as it was spelt, and each file decides whether NA is one. */
  exact?: true;
  /** The cells that mean a missing value, besides an empty one, where not the usual ones. */
  missing?: readonly string[];
}

/** Numbers, booleans (0 and 1) or dates (milliseconds since 1970, UTC). A missing value is NaN. */
export interface NumericColumn {
  name: string;
  type: 'number' | 'boolean' | 'date';
  values: Float64Array;
  /** Set by a reader that saw no missing value, to spare a search for them. */
  complete?: boolean;
  reading?: CellFormat;
}

/** Text as indices into `levels`, which are distinct, in no set order. A missing value is -1. */
export interface TextColumn {
  name: string;
  type: 'text';
  codes: Int32Array;
  levels: string[];
  /** Cells copied as they were spelt, so that a word such as NA may stand for a missing value. */
  spelt?: boolean;
  reading?: CellFormat;
}

export type Column = NumericColumn | TextColumn;

export const cellsOf = (column: Column): Float64Array | Int32Array =>
  column.type === 'text' ? column.codes : column.values;

/** The one form that data takes inside the package. Column names are distinct. */
export interface Frame {
  rows: number;
  columns: Column[];
  /** What the reader left out or doubts. */
  warnings?: Warning[];
}

/** Consecutive rows of a file. The batches of a file agree in names and types, not in levels. */
export interface Batch extends Frame {
  /**
   * The columns asked for as the file has them: from CSV, text in which only '' is a missing value.
   */
  verbatim: Column[];
}
