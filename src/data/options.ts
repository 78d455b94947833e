import {
  checkOptions,
  flag,
  isRecord,
  isTextList,
  names,
  oneOf,
  RUN_RULES,
  type Rules,
  type RunOptions,
  wholeNumber,
} from '../core/options';
import type { CellFormat, DateOrder } from './frame';

export type ColumnType = 'number' | 'text' | 'boolean' | 'date';

const FORMATS = ['csv', 'arrow', 'parquet', 'json', 'jsonl', 'xlsx'] as const;

export type FileFormat = (typeof FORMATS)[number];

export interface ReadOptions extends RunOptions {
  /** The kind of file. Detected. Of a URL that Spark reads, also `orc`, `delta` or any other that it knows. */
  format?: FileFormat | (string & {});
  /** The encoding of a text file, as a label that `TextDecoder` knows. By default UTF-8, or what a byte order mark says. */
  encoding?: string;
  /** The sheet of a workbook: its name, or its number from 1. */
  sheet?: string | number;
  /** Read only these columns, in this order. */
  columns?: readonly string[];
  /** Leave these columns unread. */
  ignore?: readonly string[];
  /** Types by column name, in place of the detected ones. */
  types?: Readonly<Record<string, ColumnType>>;
  /** The character between cells. Detected among comma, semicolon, tab, pipe and spaces. */
  separator?: string;
  /** What stands before a quote within a quoted cell: another quote, or a backslash. Detected. */
  escape?: '"' | '\\';
  /** Whether the first row holds the column names. Detected. */
  header?: boolean;
  /** The number of lines above the table. Detected. */
  skipLines?: number;
  /** The decimal mark. Detected. */
  decimal?: '.' | ',';
  /** Whether 01/02/2024 has the day or the month first. Detected for each column. */
  dateOrder?: DateOrder;
  /** The cells that mean a missing value, besides an empty one, in columns of every type. */
  missing?: readonly string[];
}

export interface BatchOptions extends ReadOptions {
  /** Whether a row of nothing but missing values counts, where a whole read would skip it. */
  keepEmptyRows?: boolean;
  /**
   * Whether a column is given as text where its words would otherwise be an error, or its dates
   * would lose their offsets from UTC. The caller then settles its type, by `judgeText`.
   */
  keepText?: boolean;
  /** Columns to give in `verbatim` as well, whether or not they are in `columns`. */
  verbatim?: readonly string[];
  /** By column name: how to read the cells, in place of a guess from the file's other rows. */
  readings?: Readonly<Record<string, CellFormat>>;
}

const TYPES: unknown[] = ['number', 'text', 'boolean', 'date'] satisfies ColumnType[];

function isEncoding(label: unknown): boolean {
  try {
    return typeof label === 'string' && Boolean(new TextDecoder(label));
  } catch {
    return false;
  }
}

const READ_RULES: Rules<ReadOptions> = {
  format: oneOf(FORMATS),
  encoding: ['an encoding such as "utf-8", "utf-16le" or "windows-1252"', isEncoding],
  sheet: [
    'a name, or a number from 1',
    (value) =>
      typeof value === 'string' ? value !== '' : Number.isInteger(value) && Number(value) >= 1,
  ],
  ignore: names,
  columns: ['a list of one or more names', (value) => isTextList(value) && value.length > 0],
  types: [
    'an object that maps column names to "number", "text", "boolean" or "date"',
    (value) => isRecord(value) && Object.values(value).every((type) => TYPES.includes(type)),
  ],
  separator: [
    'one ASCII character that is no letter, digit, sign, point, quote or line ending',
    (value) => typeof value === 'string' && /^[^a-zA-Z\d+\-."\r\n\u0080-\uffff]$/.test(value),
  ],
  escape: ['a double quote or a backslash', (value) => value === '"' || value === '\\'],
  header: flag,
  skipLines: wholeNumber(0, 1_000_000),
  decimal: ['"." or ","', (value) => value === '.' || value === ','],
  dateOrder: oneOf(['dmy', 'mdy']),
  missing: ['a list of strings', isTextList],
  ...RUN_RULES,
};

type CheckedOptions = ReadOptions & Pick<BatchOptions, 'readings' | 'keepText'>;

export function checkReadOptions(options: CheckedOptions): void {
  checkOptions<CheckedOptions>(options, {
    ...READ_RULES,
    readings: ['an object', isRecord],
    keepText: flag,
  });
}

/** The reading given for a column, if any, under the caller's own options, which win. */
export function givenReading(name: string, options: BatchOptions): CellFormat | undefined {
  const { readings, decimal, dateOrder, missing } = options;
  if (!readings) return undefined;
  const key = Object.hasOwn(readings, name)
    ? name
    : Object.keys(readings).find((known) => known.toLowerCase() === name.toLowerCase());
  if (key === undefined) return undefined;
  const own = readings[key];
  return {
    ...own,
    decimal: decimal ?? own.decimal,
    dateOrder: dateOrder ?? own.dateOrder,
    missing: missing ?? own.missing,
  };
}

/** The column's given reading; or else the options', under which a number declared a date is one. */
export function readingFor(name: string, options: BatchOptions): CellFormat {
  const { decimal, dateOrder, missing } = options;
  return givenReading(name, options) ?? { decimal, dateOrder, missing, dateUnit: 'any' };
}
