// What a cell means. The engine decides it, for a file, an array of objects and a single row alike.

import { allocateFloat64, allocateInt32, nativeFunction } from '../core/native/call';
import { gather, rowsByCode } from '../core/native/columns';
import { nativeJob } from '../core/native/job';
import type { RunOptions } from '../core/options';
import { isDate } from '../core/platform/host';
import { show } from '../core/text/show';
import { inTurns, takeBreak } from '../core/turns';
import type { CellFormat, DateOrder, NumericColumn } from './frame';
import type { ColumnType } from './options';

/** What programs write for a missing value, and spreadsheets for a failed formula. */
export const MISSING_UNLESS_QUOTED: readonly string[] = [
  ...['NA', 'N/A', 'n/a', '<NA>', 'NaN', 'nan', 'null', 'NULL', '\\N'],
  ...['#N/A', '#DIV/0!', '#VALUE!', '#REF!', '#NAME?', '#NUM!', '#NULL!', '#SPILL!', '#CALC!'],
];

/** Missing values among text, quoted or not. */
export const MISSING_IN_TEXT: readonly string[] = ['?'];

/** Missing values among numbers, booleans and dates. Among text, None may be an answer. */
export const MISSING: readonly string[] = [
  ...MISSING_UNLESS_QUOTED,
  ...MISSING_IN_TEXT,
  ...['na', 'NAN', '-nan', 'NaT', 'Null', 'None'],
];

/** Gives undefined for text that is not of its type. */
type Parser = (cell: string) => number | undefined;

export const parseNumber: Parser = nativeFunction('parseNumber');
export const parseTrueOrFalse: Parser = nativeFunction('parseTrueOrFalse');
/** A month or a quarter stands for its first day. */
export const parsePeriod: Parser = nativeFunction('parsePeriod');

/** Without an `order`, a date that could be read in two ways is refused. */
export const parseDate = nativeFunction<[cell: string, order?: DateOrder], number | undefined>(
  'parseDate',
);

/** How many milliseconds a date's own clock is ahead of UTC. */
export const utcOffset = nativeFunction<[cell: string], number>('utcOffset');

export function isDateInSomeOrder(cell: string): boolean {
  return (parseDate(cell, 'dmy') ?? parseDate(cell, 'mdy')) !== undefined;
}

/** A column's decimal mark. Where it is only likely, a cell such as 1,234 is refused. */
export const Mark = { point: 0, likelyPoint: 1, comma: 2, likelyComma: 3 } as const;

/** The types that JavaScript values may have, other than text, in the order that the engine counts them. */
export const KINDS = ['number', 'boolean', 'date'] as const;

/** A column of JavaScript values. */
export interface CellList {
  rows: number;
  at(row: number): unknown;
}

export const listOf = (cells: ArrayLike<unknown>): CellList => ({
  rows: cells.length,
  at: (row) => cells[row],
});

/**
 * Gives the engine a batch at a time. Numbers go in `values`, from which it takes them several times
 * faster, and it writes its results there. `take` returns the place of a cell that it refuses, or -1.
 */
async function feed(
  { rows, at }: CellList,
  run: RunOptions,
  refuse: (row: number) => Error,
  take: (others: unknown[], values: Float64Array, begin: number) => number,
): Promise<Float64Array> {
  const values = allocateFloat64(rows);
  await inTurns(rows, run.signal, (begin, end) => {
    const others = new Array<unknown>(end - begin);
    for (let row = begin; row < end; row++) {
      const cell = at(row);
      values[row] = typeof cell === 'number' ? cell : NaN;
      if (typeof cell !== 'number') others[row - begin] = cell;
    }
    const refused = take(others, values.subarray(begin, end), begin);
    if (refused >= 0) throw refuse(begin + refused);
  });
  return values;
}

const newReader = nativeFunction<
  [type: string, CellFormat, missing: readonly string[]],
  { handle: object; marksNumbers: boolean }
>('newValueReader');
const readCell = nativeFunction<[reader: object, cell: unknown], number | undefined>('readCell');
const readCells = nativeFunction<
  [reader: object, cells: unknown[], values: Float64Array, kinds: Float64Array],
  number
>('readCells');
const readNumbers = nativeFunction<
  [reader: object, Float64Array],
  { values: Float64Array; refused: number }
>('readNumbers');

/** Making a reader takes longer than reading a few rows with it. */
const readers = new Map<string, ReturnType<typeof newReader>>();
const READERS_KEPT = 100;

/** Reads cells as one type. Each is read by itself, so it means the same whatever its neighbours are. */
export class ValueReader {
  private readonly handle: object;
  /** Whether a marker of a missing value is a number, such as -999. */
  readonly marksNumbers: boolean;

  constructor(type: NumericColumn['type'], format: CellFormat) {
    const { decimal, dateOrder, dateUnit, clock, localTime, missing } = format;
    const key = JSON.stringify([type, decimal, dateOrder, dateUnit, clock, localTime, missing]);
    const reader = readers.get(key) ?? newReader(type, format, missing ?? MISSING);
    if (readers.size >= READERS_KEPT) readers.clear();
    readers.set(key, reader);
    this.handle = reader.handle;
    this.marksNumbers = reader.marksNumbers;
  }

  /** NaN for a missing value, and undefined for a cell that is not of the type. */
  one(cell: unknown): number | undefined {
    return readCell(this.handle, cell);
  }

  isMissing(cell: string): boolean {
    return Number.isNaN(this.one(cell));
  }

  /** `refused` is the first row that is not of the type, or -1. Such rows are NaN. */
  numbers(cells: Float64Array): { values: Float64Array; refused: number } {
    return readNumbers(this.handle, cells);
  }

  /** Throws what `refuse` gives for the first cell that is not of the type. */
  async all(
    cells: CellList,
    run: RunOptions,
    refuse: (row: number) => Error,
  ): Promise<{ values: Float64Array; hadNumbers: boolean }> {
    const kinds = new Float64Array(KINDS.length);
    const values = await feed(cells, run, refuse, (others, own) =>
      readCells(this.handle, others, own, kinds),
    );
    return { values, hadNumbers: kinds[0] > 0 };
  }
}

/** JavaScript values as they are: the strings as codes into their levels, and the others as numbers. */
export interface SplitCells {
  values: Float64Array;
  codes: Int32Array;
  levels: string[];
  /** The engine's copy of the levels. */
  dictionary: object;
  /** How many there are of each of the `KINDS`. */
  kinds: Float64Array;
}

const newDictionary = nativeFunction<[], object>('newDictionary');
const splitBatch = nativeFunction<
  [dictionary: object, cells: unknown[], Float64Array, Int32Array, string[], Float64Array],
  number
>('splitCells');

/** Throws what `refuse` gives for the first value that is no cell, such as an object. */
export async function splitCells(
  cells: CellList,
  run: RunOptions,
  refuse: (row: number) => Error = () => new TypeError('Expected text.'),
): Promise<SplitCells> {
  const codes = allocateInt32(cells.rows);
  const [dictionary, kinds] = [newDictionary(), new Float64Array(KINDS.length)];
  const levels: string[] = [];
  const values = await feed(cells, run, refuse, (others, own, begin) =>
    splitBatch(dictionary, others, own, codes.subarray(begin, begin + own.length), levels, kinds),
  );
  return { values, codes, levels, dictionary, kinds };
}

const rankTexts = nativeJob<object, Uint32Array>('rankTexts');

/** The places of the texts in the order of `sortLabels`, found without holding up the event loop. */
export async function orderOf(texts: string[], run: RunOptions): Promise<Uint32Array> {
  const { codes, dictionary } = await splitCells(listOf(texts), run);
  const ranks = await rankTexts(dictionary, { signal: run.signal, threads: 1 });
  const order = rowsByCode(gather(ranks, codes), ranks.length);
  await takeBreak(run.signal, order.length);
  return order;
}

/** Whether a JavaScript value can be a cell. */
export function isCell(value: unknown): boolean {
  if (typeof value === 'object') return value === null || isDate(value);
  return typeof value !== 'function' && typeof value !== 'symbol';
}

const EXPECTED = {
  number: 'a number',
  boolean: 'true or false',
  date: 'a date such as 2024-01-31',
};

/** Words among numbers are slips, rather than signs of text, when alone or at most 1 in 20. */
export function areStrays(words: number, numbers: number): boolean {
  return words > 0 && numbers > words && (words === 1 || words * 20 <= words + numbers);
}

export function misfitMessage(
  name: string,
  type: ColumnType,
  cell: unknown,
  { clock, localTime }: CellFormat = {},
): string {
  if (type === 'text' || !isCell(cell))
    return `expected a number, string, boolean, Date or null in column ${show(name)}, found ${show(cell)}.`;
  if (localTime && typeof cell !== 'string') {
    return (
      `the model uses the local time in column ${show(name)}, which a timestamp does not keep. ` +
      'Give it as text with its offset from UTC, such as 2024-01-31T09:00:00+09:00.'
    );
  }
  if (type === 'date' && (typeof cell === 'number' || typeof cell === 'bigint')) {
    return (
      `expected a date such as 2024-01-31 in column ${show(name)}, found the number ${cell}, whose ` +
      'unit is unknown. Write it as a date; or, if it counts milliseconds since 1970, say so with ' +
      `the \`types\` option: { ${show(name)}: "number" }.`
    );
  }
  if (type === 'date' && typeof cell === 'string' && isDateInSomeOrder(cell)) {
    const fault =
      parseDate(cell) === undefined
        ? 'could have the day or the month first'
        : 'has its day and month in another order than the column was given or trained with';
    return `${show(cell)} in column ${show(name)} ${fault}. Set the \`dateOrder\` option to "dmy" or "mdy".`;
  }
  return (
    `expected ${clock ? 'a time such as 13:45' : EXPECTED[type]} in column ${show(name)}, found ${show(cell)}. Correct the cell, ` +
    `list it in the \`missing\` option, or read the column as text with the \`types\` option: ` +
    `{ ${show(name)}: "text" }.`
  );
}
